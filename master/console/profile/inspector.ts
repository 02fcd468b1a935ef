import type { Operator, Profile } from "../api/documents";
import type { Prefixes } from "../rdf/prefixes";
import { Child, html } from "../ui/dom";
import * as format from "../ui/format";
import { badge, highlight, tableHead } from "../ui/parts";
import { capitalize, misestimate, shortDetail, totalWork } from "./operator_facts";

function property(name: string, ...value: Child[]): Child {
  return [html("dt", name), html("dd", value)];
}

function nodeTable(operator: Operator, profile: Profile): Child {
  if (!operator.nodes?.length) return undefined;
  const rows = operator.nodes.map((share) =>
    html(
      "tr",
      html("th", { scope: "row" }, capitalize(profile.nodes[share.node].name)),
      [
        format.shortCount(share.estimated_rows),
        format.shortCount(share.rows),
        format.duration(share.work_ms),
        format.duration(share.idle_ms),
      ].map((text) => html("td.number", text)),
    ),
  );
  return html(
    "div.scroller",
    html("table", tableHead("Node", ">Est.", ">Rows", ">Work", ">Idle"), html("tbody", rows)),
  );
}

/** All that the profile says of one operator. */
export function inspector(operator: Operator, profile: Profile, prefixes: Prefixes): Child {
  const { rows, work_ms: work, idle_ms: idle } = operator;
  const surprise = misestimate(operator);
  const batches = operator.nodes?.reduce((sum, share) => sum + share.batches, 0) ?? 0;
  return [
    html(
      "div.inspector-facts",
      html("h3", operator.name),
      operator.detail !== "" && html("pre.sparql", highlight(shortDetail(operator, prefixes))),
      html(
        "dl",
        property("Runs on", `${operator.site}, in fragment ${operator.fragment}`),
        property(
          "Columns",
          operator.columns.length > 0 ? html("code", operator.columns.join(" ")) : "none",
        ),
        property("Estimate", format.plural(operator.estimated_rows, "row")),
        rows !== undefined &&
          property(
            "Actual",
            format.plural(rows, "row"),
            " ",
            surprise && badge(surprise, "warning"),
          ),
        batches > 0 && property("Batches", format.count(batches)),
        work !== undefined &&
          property(
            "Work",
            `${format.duration(work)}, ${format.percent(work / (totalWork(profile) || 1))} of all`,
          ),
        idle !== undefined && property("Idle", format.duration(idle)),
      ),
    ),
    nodeTable(operator, profile),
  ];
}
