// The plan as a picture. Rows flow upwards, along lines that are thicker where there are more.

import type { Operator, Profile } from "../api/documents";
import type { Prefixes } from "../rdf/prefixes";
import type { Watched } from "../store/watched";
import { html, svg } from "../ui/dom";
import * as format from "../ui/format";
import { meter } from "../ui/parts";
import { misestimate, shortDetail, totalWork } from "./operator_facts";
import { Placed, placeOperators } from "./plan_layout";

const BOX = { width: 270, height: 52 };
const GAP = { x: 14, y: 26 };
const MARGIN = 16;
/** A wide plan shrinks to fit its pane, but no further than this. Then it scrolls. */
const SMALLEST_SCALE = 0.75;

function leftOf({ column }: Placed): number {
  return column * (BOX.width + GAP.x);
}

function topOf({ row }: Placed): number {
  return row * (BOX.height + GAP.y);
}

function flow(input: Placed, consumer: Placed): SVGElement {
  const { inputs, name } = consumer.operator;
  const { id, rows, estimated_rows: estimate } = input.operator;
  const start = { x: leftOf(input) + BOX.width / 2, y: topOf(input) };
  // Several inputs reach their consumer side by side.
  const slot = (inputs.indexOf(id) + 1) / (inputs.length + 1);
  const end = { x: leftOf(consumer) + BOX.width * slot, y: topOf(consumer) + BOX.height };
  const turn = end.y + GAP.y / 2;
  const bend = `C${start.x} ${turn - GAP.y / 4} ${end.x} ${turn + GAP.y / 4} ${end.x} ${end.y}`;
  return svg("path.flow", {
    class: name === "Exchange" && "network",
    d: `M${start.x} ${start.y}V${end.y + GAP.y}${bend}`,
    "stroke-width": 1.5 + Math.min(7, Math.log10(1 + (rows ?? estimate))),
  });
}

/** The rows that leave an operator. It stands on the side that their line does not bend to. */
function flowLabel(placed: Placed, consumer: Placed | undefined): SVGElement {
  const { operator } = placed;
  const onLeft = consumer !== undefined && consumer.column > placed.column;
  const position = {
    x: leftOf(placed) + BOX.width / 2 + (onLeft ? -10 : 10),
    y: topOf(placed) - 8,
    "text-anchor": onLeft && "end",
  };
  const rowCount = (rows: number) =>
    `${format.shortCount(rows)} row${Math.round(rows) === 1 ? "" : "s"}`;
  if (operator.rows === undefined)
    return svg("text", position, `est. ${rowCount(operator.estimated_rows)}`);
  const estimate = ` est. ${format.shortCount(operator.estimated_rows)}`;
  return svg(
    "text",
    position,
    svg("tspan.actual", rowCount(operator.rows)),
    svg("tspan", { class: misestimate(operator) !== undefined && "far-off" }, estimate),
  );
}

function box(placed: Placed, workShare: number, prefixes: Prefixes): HTMLElement {
  const { name, site, columns, work_ms: work } = placed.operator;
  const detail = shortDetail(placed.operator, prefixes);
  const position = `left: ${leftOf(placed)}px; top: ${topOf(placed)}px`;
  const size = `width: ${BOX.width}px; height: ${BOX.height}px`;
  const style = `${position}; ${size}; --share: ${workShare}`;
  return html(
    "button.operator",
    { type: "button", class: name === "Exchange" && "exchange", title: detail, style },
    html(
      "span.operator-head",
      html("strong", name),
      html("span.muted", site),
      work !== undefined && html("span.number", format.duration(work)),
    ),
    html("code", detail || columns.join(" ")),
    work !== undefined && meter(workShare),
  );
}

/** Scrolls the pane alone, and not the page, and only if `element` is out of its view. */
function reveal(pane: HTMLElement, element: Element | null): void {
  if (element === null) return;
  const [view, target] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  if (target.left < view.left || target.right > view.right) {
    pane.scrollLeft += (target.left + target.right - view.left - view.right) / 2;
  }
  if (target.top < view.top || target.bottom > view.bottom) {
    pane.scrollTop += (target.top + target.bottom - view.top - view.bottom) / 2;
  }
}

export function planView(
  profile: Profile,
  prefixes: Prefixes,
  selected: Watched<Operator>,
): HTMLElement {
  const all = placeOperators(profile.operators);
  const work = totalWork(profile) || 1;
  const consumersOf = ({ operator }: Placed) =>
    all.filter((other) => other.operator.inputs.includes(operator.id));
  const flows = all.map((input) => consumersOf(input).map((consumer) => flow(input, consumer)));
  const labels = all.map((placed) => flowLabel(placed, consumersOf(placed).pop()));
  const boxes = all.map((placed) => {
    const { operator } = placed;
    const element = box(placed, (operator.work_ms ?? 0) / work, prefixes);
    element.addEventListener("click", () => selected.set(operator));
    selected.watch((chosen) => element.setAttribute("aria-pressed", String(chosen === operator)));
    return element;
  });

  const width = Math.max(...all.map(leftOf)) + BOX.width;
  const height = Math.max(...all.map(topOf)) + BOX.height;
  const picture = html(
    "div.plan",
    { style: `width: ${width}px; height: ${height}px` },
    svg("svg", { width, height }, flows, labels),
    boxes,
  );
  const pane = html("div.plan-scroller", { style: `padding-inline: ${MARGIN}px` }, picture);
  const revealSelected = () => reveal(pane, picture.querySelector("[aria-pressed=true]"));
  selected.watch(revealSelected);
  new ResizeObserver(() =>
    requestAnimationFrame(() => {
      const scale = Math.max(
        SMALLEST_SCALE,
        Math.min(1, (pane.clientWidth - 2 * MARGIN - 1) / width),
      );
      picture.style.setProperty("zoom", String(scale));
      revealSelected();
    }),
  ).observe(pane);
  return pane;
}
