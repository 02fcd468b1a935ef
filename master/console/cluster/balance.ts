// How the triples are divided: a ring with an arc for each slave, and bars against an even share.

import type { Slave, Status } from "../api/documents";
import { toneOfSlaves } from "../store/status";
import { pageUrl } from "../shell/router";
import { html, svg } from "../ui/dom";
import * as format from "../ui/format";
import { card, emptyState, meter } from "../ui/parts";

const RING_RADIUS = 60;

function ring(slaves: Slave[], total: number, unit: string): SVGElement {
  const gap = slaves.length === 1 ? 0 : Math.min(0.015, 0.2 / slaves.length);
  let start = 0;
  const arcs = slaves.map((slave, index) => {
    const share = slave.triples / total;
    const arc = svg("circle", svg("title", `Slave ${index + 1}: ${format.percent(share)}`), {
      class: slave.up ? "up" : `down ${toneOfSlaves([slave])}`,
      r: RING_RADIUS,
      pathLength: 1,
      "stroke-dasharray": `${Math.max(0, share - gap)} 1`,
      "stroke-dashoffset": -(start + gap / 2),
    });
    start += share;
    return arc;
  });
  return svg(
    "svg.ring",
    { viewBox: "-72 -72 144 144", "aria-hidden": "true" },
    arcs,
    svg("text.total", { y: 3 }, format.shortCount(total)),
    svg("text", { y: 20 }, unit),
  );
}

function deviation(triples: number, even: number): string {
  const percent = Math.abs(triples / even - 1) * 100;
  return percent < 0.05 ? "even" : `${triples > even ? "+" : "−"}${percent.toFixed(1)}%`;
}

function bars(slaves: Slave[], total: number): HTMLElement {
  const even = total / slaves.length;
  const scale = 1.08 * Math.max(...slaves.map((slave) => slave.triples));
  const rows = slaves.map((slave, index) =>
    html(
      "li",
      html("span", `Slave ${index + 1}`),
      html(
        "span.track",
        { style: `--even: ${format.cssPercent(even / scale)}` },
        meter(slave.triples / scale, toneOfSlaves([slave])),
      ),
      html("span.number", format.count(slave.triples)),
      html("span.number.muted", slave.up ? deviation(slave.triples, even) : "down"),
    ),
  );
  return html("ul.shares", rows);
}

export function balanceCard({ slaves, triples, replicas }: Status): HTMLElement {
  const total = slaves.reduce((sum, slave) => sum + slave.triples, 0);
  if (triples === 0) {
    return card(
      "Balance",
      undefined,
      emptyState(
        "data",
        "The store is empty",
        ["Upload RDF files here, or run ", html("code", "atoll load FILE"), "."],
        html("a.button.primary", { href: pageUrl("data") }, "Upload data"),
      ),
    );
  }
  if (total === 0) {
    return card(
      "Balance",
      undefined,
      html("p.card-body.muted", "No slave has reported its triples."),
    );
  }
  const unit = replicas === 1 ? "triples" : "with replicas";
  return card(
    "Balance",
    html("span.muted", "The line marks an even share"),
    html("div.balance", ring(slaves, total, unit), bars(slaves, total)),
  );
}
