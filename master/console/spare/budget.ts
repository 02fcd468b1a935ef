// A slave's budget as one bar, with a part for each kind of structure.

import type { Spare } from "../api/documents";
import { html } from "../ui/dom";
import * as format from "../ui/format";
import { badge, card } from "../ui/parts";

interface Part {
  name: string;
  bytes: number;
}

/**
 * Without the list of structures, all that is used is one part. The list has the indexes that every
 * slave chose itself, of which the fullest slave holds only what the other structures leave.
 */
function partsOf({ kinds, structures, used_bytes }: Spare): Part[] {
  const counted = structures.filter((structure) => !structure.pinned);
  if (counted.length === 0) return [{ name: "used", bytes: used_bytes }];
  const sizes = new Map(kinds.map((kind) => [kind, 0]));
  let left = used_bytes;
  for (const { kind, bytes } of counted.sort((one, other) => other.id - one.id)) {
    const part = Math.min(bytes, left);
    sizes.set(kind, (sizes.get(kind) ?? 0) + part);
    left -= part;
  }
  return [...sizes].map(([name, bytes]) => ({ name, bytes }));
}

function label({ name, bytes }: Part): string {
  return `${name} ${format.bytes(bytes)}`;
}

export function budgetCard(spare: Spare): HTMLElement {
  const parts = partsOf(spare);
  const segments = parts
    .filter((part) => part.bytes > 0)
    .map((part) =>
      html("span", {
        "data-kind": part.name,
        title: label(part),
        style: `width: ${format.cssPercent(part.bytes / spare.budget_bytes)}`,
      }),
    );
  const free = { name: "free", bytes: Math.max(0, spare.budget_bytes - spare.used_bytes) };
  const legend = [...parts, free].map((part) =>
    html("span", { "data-kind": part.name }, label(part)),
  );
  return card(
    "Budget",
    spare.settled ? badge("Settled", "good") : badge("Adapting", "plain"),
    html(
      "div.card-body.budget",
      html("div.budget-bar", { "aria-hidden": "true" }, segments),
      html("div.legend", legend),
    ),
  );
}
