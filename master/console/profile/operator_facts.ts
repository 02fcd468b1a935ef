// What several views say of an operator.

import type { Operator, Profile } from "../api/documents";
import type { Prefixes } from "../rdf/prefixes";
import * as format from "../ui/format";

/** An estimate is pointed out if it is off by this factor, and by this many rows. */
const NOTABLE_FACTOR = 10;
const NOTABLE_ROWS = 100;

export function shortDetail({ detail }: Operator, prefixes: Prefixes): string {
  return detail.replace(/<([^\s<>]+)>/g, (_, iri: string) => prefixes.write(iri));
}

export function totalWork({ operators }: Profile): number {
  return operators.reduce((sum, operator) => sum + (operator.work_ms ?? 0), 0);
}

/** As in "40× more", if the rows were far from their estimate. */
export function misestimate({ rows, estimated_rows: estimate }: Operator): string | undefined {
  if (rows === undefined || Math.abs(rows - estimate) < NOTABLE_ROWS) return undefined;
  const factor = Math.max(rows, estimate) / Math.max(1, Math.min(rows, estimate));
  if (factor < NOTABLE_FACTOR) return undefined;
  return `${format.shortCount(factor)}× ${rows > estimate ? "more" : "fewer"}`;
}

export function capitalize(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
