// When each operator was alive on each node. All nodes share one scale of time.

import type { Operator, OperatorShare, Profile, ProfileNode } from "../api/documents";
import type { Watched } from "../store/watched";
import { html } from "../ui/dom";
import * as format from "../ui/format";
import { icon } from "../ui/icons";
import { capitalize } from "./operator_facts";

/** With more bars than this, the nodes start folded, but for the busiest slave. */
const MOST_OPEN_BARS = 12;

interface Span {
  start_ms: number;
  end_ms: number;
  work_ms: number;
}

/** A round step that divides the time into at most five parts. */
function tickStep(total: number): number {
  const power = 10 ** Math.floor(Math.log10(total / 5));
  return power * ([1, 2, 5].find((factor) => total / (power * factor) <= 5) ?? 10);
}

function axis(total: number): HTMLElement {
  const step = tickStep(total);
  const ticks = Array.from({ length: Math.floor((total * 0.88) / step) + 1 }, (_, index) =>
    html(
      "span",
      { style: `left: ${format.cssPercent((index * step) / total)}` },
      index === 0 ? "0" : format.duration(index * step),
    ),
  );
  return html(
    "div.lane.axis",
    html("span"),
    html("span.lane-track", ticks),
    html("span.number", "Work"),
    html("span.number.idle", "Idle"),
  );
}

/** The solid part is the share of the span that was work. It does not say when that was. */
function bar({ start_ms: start, end_ms: end, work_ms: work }: Span, total: number): HTMLElement {
  const [left, width] = [start / total, (end - start) / total].map(format.cssPercent);
  const [from, to, worked] = [start, end, work].map(format.duration);
  const title = `From ${from} to ${to}, with ${worked} of work`;
  return html(
    "span.lane-track",
    html(
      "span.span",
      { style: `left: ${left}; width: ${width}`, title },
      html("span", { style: `width: ${format.cssPercent(work / (end - start))}` }),
    ),
  );
}

function times(work: number, idle: number): HTMLElement[] {
  return [
    html("span.number", format.duration(work)),
    html("span.number.muted.idle", format.duration(idle)),
  ];
}

function operatorLane(
  operator: Operator,
  share: OperatorShare,
  total: number,
  selected: Watched<Operator>,
) {
  const lane = html(
    "button.lane",
    { type: "button", title: operator.detail, onclick: () => selected.set(operator) },
    html("span.lane-name", operator.name),
    bar(share, total),
    times(share.work_ms, share.idle_ms),
  );
  selected.watch((chosen) => lane.setAttribute("aria-pressed", String(chosen === operator)));
  return lane;
}

function nodeLane(node: ProfileNode, shares: OperatorShare[], total: number): HTMLElement {
  const work = node.work_ms ?? 0;
  const start = Math.min(...shares.map((share) => share.start_ms));
  const end = Math.max(...shares.map((share) => share.end_ms));
  return html(
    "summary.lane",
    html(
      "span.lane-name",
      { title: node.address },
      icon("chevron"),
      html("strong", capitalize(node.name)),
    ),
    shares.length > 0
      ? bar({ start_ms: start, end_ms: end, work_ms: work }, total)
      : html("span.muted", "took no part"),
    times(work, node.idle_ms ?? 0),
  );
}

export function timeline(profile: Profile, selected: Watched<Operator>): HTMLElement {
  const entries = [...profile.operators]
    .reverse()
    .flatMap((operator) => (operator.nodes ?? []).map((share) => ({ operator, share })));
  const total = entries.reduce((latest, { share }) => Math.max(latest, share.end_ms), 0.001);
  const mostWork = Math.max(...profile.nodes.slice(0, -1).map((node) => node.work_ms ?? 0));
  const nodes = profile.nodes.map((node, index) => {
    const own = entries.filter(({ share }) => share.node === index);
    return html(
      "details",
      { open: entries.length <= MOST_OPEN_BARS || node.work_ms === mostWork },
      nodeLane(
        node,
        own.map(({ share }) => share),
        total,
      ),
      own.map(({ operator, share }) => operatorLane(operator, share, total, selected)),
    );
  });
  return html(
    "div.timeline",
    { style: `--step: ${format.cssPercent(tickStep(total) / total)}` },
    axis(total),
    nodes,
  );
}
