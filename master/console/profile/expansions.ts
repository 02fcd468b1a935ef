import type { Profile } from "../api/documents";
import { Child, html } from "../ui/dom";
import * as format from "../ui/format";
import { icon } from "../ui/icons";
import { card } from "../ui/parts";

/** A longer list starts folded. */
const MOST_ALTERNATIVES_SHOWN = 8;

/** What reasoning has made of each pattern. */
export function expansionsCard({ expansions = [] }: Profile): Child {
  if (expansions.length === 0) return undefined;
  const entries = expansions.map(({ pattern, alternatives }) =>
    html(
      "details",
      { open: alternatives.length <= MOST_ALTERNATIVES_SHOWN },
      html("summary", icon("chevron"), html("code", pattern)),
      html(
        "ul",
        alternatives.map((alternative) => html("li", html("code", alternative))),
      ),
    ),
  );
  return card(
    "Reasoning",
    html("span.muted", `${format.plural(expansions.length, "pattern")} expanded`),
    html("div.expansions", entries),
  );
}
