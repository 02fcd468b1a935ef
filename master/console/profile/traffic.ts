import type { Profile, Traffic } from "../api/documents";
import { choice } from "../ui/choice";
import { fill, html } from "../ui/dom";
import * as format from "../ui/format";
import { card } from "../ui/parts";
import { capitalize } from "./operator_facts";

const MEASURES = { bytes: "Bytes", rows: "Rows", batches: "Batches" };
type Measure = keyof typeof MEASURES;

/** The master is the last of the nodes. */
export function betweenSlaves({ nodes, traffic = [] }: Profile): Traffic[] {
  return traffic.filter(({ from, to }) => from !== to && Math.max(from, to) < nodes.length - 1);
}

export function sum(traffic: Traffic[], measure: Measure): number {
  return traffic.reduce((total, link) => total + link[measure], 0);
}

function matrix({ nodes, traffic = [] }: Profile, measure: Measure): HTMLElement {
  const show = measure === "bytes" ? format.bytes : format.shortCount;
  const most = Math.max(1, ...traffic.map((link) => link[measure]));
  const cell = (from: number, to: number) => {
    const link = traffic.find((candidate) => candidate.from === from && candidate.to === to);
    if (link === undefined)
      return html("td.silent", { class: from === to && "self" }, from === to ? "" : "0");
    const title =
      `${format.plural(link.rows, "row")} sent and ${format.count(link.received_rows)} received; ` +
      `batches: ${format.count(link.batches)}; ${format.bytes(link.bytes)}`;
    return html("td", { title, style: `--share: ${link[measure] / most}` }, show(link[measure]));
  };
  const names = nodes.map((node) => capitalize(node.name));
  return html(
    "table.matrix",
    { style: `--nodes: ${nodes.length}` },
    html(
      "thead",
      html(
        "tr",
        html("th", "From ↓"),
        names.map((name) => html("th", { scope: "col", "aria-label": `To ${name}` }, name)),
      ),
    ),
    html(
      "tbody",
      names.map((name, from) =>
        html(
          "tr",
          html("th", { scope: "row" }, name),
          nodes.map((_, to) => cell(from, to)),
        ),
      ),
    ),
  );
}

export function trafficCard(profile: Profile): HTMLElement {
  const body = html("div.matrix-scroller", matrix(profile, "bytes"));
  const crossing = betweenSlaves(profile);
  const [rows, bytes] = [sum(crossing, "rows"), sum(crossing, "bytes")];
  const verdict =
    rows === 0
      ? "No row passed between slaves."
      : `${format.plural(rows, "row")} passed between slaves, in ${format.bytes(bytes)}.`;
  return card(
    "Traffic",
    choice("Measure", MEASURES, "bytes", (measure) => fill(body, matrix(profile, measure))),
    body,
    html("p.card-footer", verdict),
  );
}
