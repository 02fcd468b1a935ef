import "./cluster.css";

import type { Repartition, Status } from "../api/documents";
import type { Page } from "../shell/router";
import { contact, toneOfSlaves } from "../store/status";
import { Child, html, patch } from "../ui/dom";
import * as format from "../ui/format";
import { badge, emptyState, figure, meter, notice, pageHeader, waiting } from "../ui/parts";
import { balanceCard } from "./balance";
import { ClusterLoad } from "./load";
import { masterCard, slaveCard } from "./node_card";

/** A Gini coefficient above this is shown as a warning. */
const UNEVEN = 0.2;

const COVER_NOTES: Record<string, string> = {
  hash: "by subject",
  hierarchical: "by IRI prefix",
  mincut: "by fewest cut edges",
};

function outage({ slaves }: Status): Child {
  const numbers = slaves.flatMap((slave, index) => (slave.up ? [] : [index + 1]));
  if (numbers.length === 0) return undefined;
  const title =
    numbers.length === 1 ? `Slave ${numbers[0]} is down` : `Slaves ${numbers.join(", ")} are down`;
  const tone = toneOfSlaves(slaves);
  const consequence =
    tone === "bad"
      ? "A request fails while a slave that it needs is down."
      : "Other replicas stand in, so queries and writes go on.";
  return notice(tone, title, html("p", consequence));
}

function repartitionNotice({ phase, statements, fraction }: Repartition): HTMLElement {
  const moved = format.plural(statements, "triple");
  const measured = phase === "moving" || phase === "indexing";
  return notice(
    "plain",
    `Repartitioning: ${phase}${measured ? `, ${format.percent(fraction)}` : ""}`,
    html("p", `${moved} moved. Until it ends, this page shows the old layout.`),
    measured && meter(fraction),
  );
}

function figures(status: Status, load: ClusterLoad): HTMLElement {
  const up = status.slaves.filter((slave) => slave.up).length;
  const allUp = up === status.slaves.length;
  const disk = status.slaves.reduce(
    (sum, slave) => sum + (slave.up ? slave.disk_bytes : 0),
    status.master.disk_bytes,
  );
  const rate = load.master.current?.queries;
  return html(
    "dl.figures",
    figure(
      "Slaves up",
      `${up} of ${status.slaves.length}`,
      allUp ? "all answer" : `${status.slaves.length - up} down`,
      toneOfSlaves(status.slaves),
    ),
    figure(
      "Triples",
      format.shortCount(status.triples),
      `at version ${format.count(status.version)}`,
    ),
    figure("On disk", format.bytes(disk), allUp ? "on all nodes" : "on live nodes"),
    figure("Cover", status.cover, COVER_NOTES[status.cover] ?? ""),
    figure(
      "Imbalance",
      status.imbalance.toFixed(3),
      "Gini; 0 is even",
      status.imbalance > UNEVEN ? "warning" : "plain",
    ),
    figure(
      "Queries",
      rate === undefined ? "–" : `${format.decimal(rate)}/s`,
      `${format.count(status.master.running_queries)} running`,
    ),
  );
}

export class ClusterPage implements Page {
  readonly name = "cluster";
  readonly title = "Cluster";
  readonly icon = "cluster";

  private readonly load = new ClusterLoad();
  private readonly replicas = html("span.replicas");
  private readonly release = html("span.muted");
  private readonly content = html("div.stack");
  readonly element = html(
    "div.page",
    pageHeader(this.title, this.replicas, this.release),
    this.content,
  );

  constructor() {
    // The load is followed from any page, so that its charts are full on arrival.
    contact.watch(({ status, problem }) => {
      if (status !== undefined && problem === undefined) this.load.record(status);
      if (!this.element.hidden) this.render();
    });
  }

  enter(): void {
    this.render();
  }

  private render(): void {
    const { status, problem } = contact.value;
    this.content.classList.toggle("stale", status !== undefined && problem !== undefined);
    if (status === undefined) {
      patch(
        this.content,
        problem === undefined
          ? waiting("Asking the master")
          : emptyState(
              "cluster",
              "No word from the cluster",
              "Its nodes appear once the master answers.",
            ),
      );
      return;
    }
    const { replicas, repartition } = status;
    patch(this.replicas, badge(`${format.plural(replicas, "replica")} of each shard`, "plain"));
    patch(this.release, `Atoll ${status.release}`);
    patch(
      this.content,
      html("div.stack", outage(status), repartition && repartitionNotice(repartition)),
      figures(status, this.load),
      html("div.overview", balanceCard(status), masterCard(status, this.load.master)),
      html(
        "div.slaves",
        status.slaves.map((slave, index) => slaveCard(slave, index, this.load.slaves[index])),
      ),
    );
  }
}
