import type { Result } from "../rdf/result";
import { Term, isNumber } from "../rdf/term";

export interface Sorting {
  column: number;
  descending: boolean;
}

/** Unbound first, then blank nodes, IRIs, numbers and other literals, much as in ORDER BY. */
function sortKey(term: Term | undefined): [rank: number, value: number | string] {
  if (term === undefined) return [0, 0];
  if (isNumber(term)) return [3, Number(term.value)];
  return [{ blank: 1, iri: 2, literal: 4 }[term.kind], term.value.toLowerCase()];
}

/** The indexes of the result's rows. Equal rows keep their order. */
export function sortedRows(result: Result, { column, descending }: Sorting): number[] {
  const keys = result.lines.map((_, row) => sortKey(result.cell(row, column)));
  const direction = descending ? -1 : 1;
  return [...keys.keys()].sort((first, second) => {
    const [firstRank, firstValue] = keys[first];
    const [secondRank, secondValue] = keys[second];
    if (firstRank !== secondRank) return direction * (firstRank - secondRank);
    if (firstValue === secondValue) return 0;
    return firstValue < secondValue ? -direction : direction;
  });
}

/** A heading steps from ascending to descending, and then back to the query's own order. */
export function nextSorting(current: Sorting | undefined, column: number): Sorting | undefined {
  if (current?.column !== column) return { column, descending: false };
  return current.descending ? undefined : { column, descending: true };
}
