import type { Slave, Status, Usage } from "../api/documents";
import { Child, html, svg } from "../ui/dom";
import * as format from "../ui/format";
import { Tone, badge, meter, serverMessage } from "../ui/parts";
import { HISTORY_LENGTH, NodeLoad } from "./load";

const CHART_HEIGHT = 40;
const TONE_OF_OUTAGE = { covered: "warning", down: "bad" } as const;

function toneOfShare(share: number): Tone {
  if (share >= 0.95) return "bad";
  return share >= 0.85 ? "warning" : "plain";
}

/** The newest value is at the right edge, and the top is all cores at work. */
function cpuChart(load: NodeLoad): SVGElement {
  const right = HISTORY_LENGTH - 1;
  const left = HISTORY_LENGTH - load.history.length;
  const points = load.history
    .map(
      (rates, index) => `${left + index},${((1 - rates.cpu) * (CHART_HEIGHT - 2) + 1).toFixed(1)}`,
    )
    .join(" ");
  const frame = { viewBox: `0 0 ${right} ${CHART_HEIGHT}`, preserveAspectRatio: "none" };
  return svg(
    "svg.cpu-chart",
    frame,
    { "aria-hidden": "true" },
    svg("polygon", { points: `${left},${CHART_HEIGHT} ${points} ${right},${CHART_HEIGHT}` }),
    svg("polyline", { points }),
  );
}

function gauge(label: string, value: string, limit: string, picture: Child): HTMLElement {
  return html(
    "div.gauge",
    html("dt", label),
    html("dd", value, " ", html("span.muted", limit)),
    html("dd.picture", picture),
  );
}

function fact(label: string, value: string): HTMLElement {
  return html("div", html("dt", label), html("dd", value));
}

function usageView(usage: Usage, load: NodeLoad, ownsProcess: boolean, firstFact: Child): Child {
  const rates = load.current;
  const scope = usage.shared_process ? ", with the slaves" : "";
  const memoryShare = usage.memory_bytes / usage.memory_limit_bytes;
  const diskShare = usage.disk_bytes / (usage.disk_bytes + usage.disk_free_bytes);
  const diskTone = usage.disk_free_bytes < 2 ** 30 ? "bad" : toneOfShare(diskShare);
  return [
    html(
      "dl.gauges",
      ownsProcess && [
        gauge(
          `CPU${scope}`,
          rates ? format.percent(rates.cpu) : "–",
          `of ${format.plural(usage.cores, "core")}`,
          cpuChart(load),
        ),
        gauge(
          `Memory${scope}`,
          format.bytes(usage.memory_bytes),
          `of ${format.bytes(usage.memory_limit_bytes)}`,
          meter(memoryShare, toneOfShare(memoryShare)),
        ),
      ],
      gauge(
        "Disk",
        format.bytes(usage.disk_bytes),
        `· ${format.bytes(usage.disk_free_bytes)} free`,
        meter(diskShare, diskTone),
      ),
    ),
    html(
      "dl.facts",
      firstFact,
      fact("Running", format.count(usage.running_queries)),
      fact("Queries", rates ? `${format.decimal(rates.queries)}/s` : "–"),
      fact("Sending", rates ? `${format.bytes(rates.sentBytes)}/s` : "–"),
    ),
  ];
}

function nodeCard(name: string, place: string, usage: Usage | "covered" | "down", content: Child) {
  const up = typeof usage === "object";
  const state = up
    ? badge(`Up ${format.longDuration(usage.uptime_seconds)}`, "good")
    : badge(usage === "covered" ? "Down, covered" : "Down", TONE_OF_OUTAGE[usage]);
  return html(
    "section.card.node",
    { class: up ? "up" : `down ${TONE_OF_OUTAGE[usage]}`, "aria-label": name },
    html("header", html("div", html("h2", name), html("code.muted", place)), state),
    content,
  );
}

/** Nodes that share a process each report all of its memory, but only their part of the limit. */
function processLimit({ master, slaves }: Status): number {
  return slaves.reduce(
    (sum, slave) => sum + (slave.up && slave.shared_process ? slave.memory_limit_bytes : 0),
    master.memory_limit_bytes,
  );
}

export function masterCard(status: Status, load: NodeLoad): HTMLElement {
  const usage = { ...status.master, memory_limit_bytes: processLimit(status) };
  const content = usageView(usage, load, true, fact("Terms", format.shortCount(status.terms)));
  return nodeCard("Master", location.host, usage, content);
}

export function slaveCard(slave: Slave, index: number, load: NodeLoad): HTMLElement {
  const name = `Slave ${index + 1}`;
  if (!slave.up) {
    return nodeCard(
      name,
      slave.address,
      slave.covered ? "covered" : "down",
      html(
        "div.card-body",
        serverMessage(slave.problem),
        html("p", "Start it again with the same data and address. It then catches up by itself."),
      ),
    );
  }
  const place = slave.shared_process ? `${slave.address}, in the master's process` : slave.address;
  const triples = fact("Triples", format.shortCount(slave.triples));
  return nodeCard(name, place, slave, usageView(slave, load, !slave.shared_process, triples));
}
