// The plan as a picture. Rows flow upwards, along lines that are thicker where there are more.

import type { Operator, Profile } from "../api/documents";
import type { Prefixes } from "../rdf/prefixes";
import type { Watched } from "../store/watched";
import { html, svg } from "../ui/dom";
import * as format from "../ui/format";
import { meter } from "../ui/parts";
import { misestimate, shortDetail, totalWork } from "./operator_facts";
import { Place, placeOperators } from "./plan_layout";

const BOX = { width: 280, height: 66 };
const GAP = { x: 20, y: 30 };

function cornerOf({ row, column }: Place): { x: number; y: number } {
  return { x: column * (BOX.width + GAP.x), y: row * (BOX.height + GAP.y) };
}

function flowLabel(operator: Operator): SVGElement[] {
  const estimate = `est. ${format.shortCount(operator.estimated_rows)}`;
  if (operator.rows === undefined) return [svg("tspan", `${estimate} rows`)];
  const rows = `${format.shortCount(operator.rows)} ${operator.rows === 1 ? "row" : "rows"}`;
  return [
    svg("tspan.actual", rows),
    svg("tspan", { class: misestimate(operator) !== undefined && "far-off" }, ` ${estimate}`),
  ];
}

function flow(input: Operator, consumer: Operator, from: Place, to: Place): SVGElement {
  const start = { x: cornerOf(from).x + BOX.width / 2, y: cornerOf(from).y };
  // Several inputs reach their consumer side by side.
  const slot = (consumer.inputs.indexOf(input.id) + 1) / (consumer.inputs.length + 1);
  const end = { x: cornerOf(to).x + BOX.width * slot, y: cornerOf(to).y + BOX.height };
  const bend = end.y + Math.min(GAP.y, start.y - end.y) / 3;
  const thickness = 1.5 + Math.min(7, Math.log10(1 + (input.rows ?? input.estimated_rows)));
  return svg("path.flow", {
    class: consumer.name === "Exchange" && "network",
    d: `M${start.x} ${start.y}C${start.x} ${end.y} ${end.x} ${bend + GAP.y / 3} ${end.x} ${end.y}`,
    "stroke-width": thickness,
  });
}

function box(operator: Operator, place: Place, workShare: number, prefixes: Prefixes): HTMLElement {
  const { x, y } = cornerOf(place);
  const size = `width: ${BOX.width}px; height: ${BOX.height}px`;
  const detail = shortDetail(operator, prefixes);
  return html(
    "button.operator",
    {
      type: "button",
      class: operator.name === "Exchange" && "exchange",
      title: detail,
      style: `left: ${x}px; top: ${y}px; ${size}; --share: ${workShare}`,
    },
    html(
      "span.operator-head",
      html("strong", operator.name),
      html("span.muted", operator.site),
      operator.work_ms !== undefined && html("span.number", format.duration(operator.work_ms)),
    ),
    html("code", detail || operator.columns.join(" ")),
    operator.work_ms !== undefined && meter(workShare),
  );
}

export function planView(
  profile: Profile,
  prefixes: Prefixes,
  selected: Watched<Operator>,
): HTMLElement {
  const places = placeOperators(profile.operators);
  const placed = profile.operators.map((operator) => ({
    operator,
    place: places.get(operator.id) ?? { row: 0, column: 0 },
  }));
  const byId = new Map(placed.map((entry) => [entry.operator.id, entry]));
  const work = totalWork(profile);

  const flows = placed.flatMap(({ operator, place }) =>
    operator.inputs
      .flatMap((id) => byId.get(id) ?? [])
      .map((input) => flow(input.operator, operator, input.place, place)),
  );
  const labels = placed.map(({ operator, place }) =>
    svg(
      "text",
      { x: cornerOf(place).x + BOX.width / 2 + 10, y: cornerOf(place).y - 7 },
      flowLabel(operator),
    ),
  );
  const boxes = [...placed].reverse().map(({ operator, place }) => {
    const element = box(operator, place, work > 0 ? (operator.work_ms ?? 0) / work : 0, prefixes);
    element.addEventListener("click", () => selected.set(operator));
    selected.watch((chosen) => element.setAttribute("aria-pressed", String(chosen === operator)));
    return element;
  });

  const width = Math.max(...placed.map(({ place }) => cornerOf(place).x)) + BOX.width;
  const height = Math.max(...placed.map(({ place }) => cornerOf(place).y)) + BOX.height;
  const picture = html(
    "div.plan",
    { style: `width: ${width}px; height: ${height}px` },
    svg("svg", { width, height }, flows, labels),
    boxes,
  );
  const scroller = html("div.plan-scroller", picture);
  // A wide plan opens with its root in view.
  requestAnimationFrame(() => {
    scroller.scrollLeft =
      picture.offsetLeft + boxes[0].offsetLeft + (BOX.width - scroller.clientWidth) / 2;
  });
  return scroller;
}
