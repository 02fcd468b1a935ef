// Places a plan's operators as a tree, with the root on top. An operator that feeds several others
// stands once, below all of them.

import type { Operator } from "../api/documents";

export interface Place {
  row: number;
  /** May be a fraction: an operator is centred over its inputs. */
  column: number;
}

/** `operators` are in the profile's order: inputs before their consumers, and the root last. */
export function placeOperators(operators: Operator[]): Map<number, Place> {
  const byId = new Map(operators.map((operator) => [operator.id, operator]));
  const rows = new Map<number, number>();
  for (const { id, inputs } of [...operators].reverse()) {
    const below = (rows.get(id) ?? 0) + 1;
    for (const input of inputs) rows.set(input, Math.max(rows.get(input) ?? 0, below));
  }

  const places = new Map<number, Place>();
  let nextColumn = 0;
  const place = (id: number): number => {
    const columns: number[] = [];
    for (const input of byId.get(id)?.inputs ?? []) {
      if (!places.has(input)) columns.push(place(input));
    }
    const column =
      columns.length === 0 ? nextColumn++ : (columns[0] + columns[columns.length - 1]) / 2;
    places.set(id, { row: rows.get(id) ?? 0, column });
    return column;
  };
  for (const { id } of [...operators].reverse()) {
    if (!places.has(id)) place(id);
  }
  return places;
}
