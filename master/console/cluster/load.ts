import type { Status, Usage } from "../api/documents";

/** A chart of load spans this many polls. */
export const HISTORY_LENGTH = 40;

/** Between two polls. `cpu` is a share of all the node's cores, and the rest are per second. */
export interface Rates {
  cpu: number;
  queries: number;
  sentBytes: number;
}

/** One node's recent load, from the changes in its running totals. */
export class NodeLoad {
  readonly history: Rates[] = [];
  private last?: { usage: Usage; time: number };

  get current(): Rates | undefined {
    return this.history[this.history.length - 1];
  }

  /** `usage` is undefined for a node that is down. `time` is in milliseconds. */
  record(usage: Usage | undefined, time: number): void {
    const last = this.last;
    // Two polls close together would divide one tick of the CPU's clock by almost nothing.
    if (usage && last && time - last.time < 500) return;
    this.last = usage && { usage, time };
    if (!usage || !last || usage.uptime_seconds < last.usage.uptime_seconds) {
      this.history.length = 0;
      return;
    }
    const rate = (total: "cpu_seconds" | "queries" | "sent_bytes") =>
      Math.max(0, usage[total] - last.usage[total]) / ((time - last.time) / 1000);
    this.history.push({
      cpu: Math.min(1, rate("cpu_seconds") / Math.max(1, usage.cores)),
      queries: rate("queries"),
      sentBytes: rate("sent_bytes"),
    });
    if (this.history.length > HISTORY_LENGTH) this.history.shift();
  }
}

export class ClusterLoad {
  readonly master = new NodeLoad();
  readonly slaves: NodeLoad[] = [];

  record(status: Status): void {
    const time = performance.now();
    this.master.record(status.master, time);
    status.slaves.forEach((slave, index) => {
      this.slaves[index] ??= new NodeLoad();
      this.slaves[index].record(slave.up ? slave : undefined, time);
    });
  }
}
