import type { Spare, SpareStructure } from "../api/documents";
import { may } from "../api/session";
import { html } from "../ui/dom";
import * as format from "../ui/format";
import { badge, card, emptyState, tableHead } from "../ui/parts";

function row(structure: SpareStructure): HTMLElement {
  const { id, kind, description, bytes, uses, saved_seconds, pinned } = structure;
  return html(
    "tr",
    html("td.number.muted", id === 0 ? "–" : String(id)),
    html(
      "td",
      html("div.legend", html("span", { "data-kind": kind }, kind)),
      pinned && badge("pinned", "plain"),
    ),
    html("td.number", format.bytes(bytes)),
    html("td.number", format.count(uses)),
    html("td.number", format.duration(saved_seconds * 1000)),
    html("td.description", html("code", description)),
  );
}

function whyNone({ used_bytes }: Spare): HTMLElement {
  if (!may("admin") || used_bytes > 0) {
    return emptyState(
      "info",
      "The structures are not listed",
      "They quote queries and data, so only an admin who may read all of it sees them.",
    );
  }
  return emptyState(
    "spare",
    "Nothing is built yet",
    "A structure appears once queries repeat work that it would save.",
  );
}

export function structuresCard(spare: Spare): HTMLElement {
  if (spare.structures.length === 0) return card("Structures", undefined, whyNone(spare));
  return card(
    "Structures",
    html("span.muted", "Those that have saved most come first"),
    html(
      "div.scroller.structures",
      { tabindex: 0, role: "group", "aria-label": "Table of structures" },
      html(
        "table",
        tableHead(">ID", "Kind", ">Size", ">Uses", ">Saved", "Description"),
        html("tbody", spare.structures.map(row)),
      ),
    ),
  );
}
