// Places a plan's operators as a tree, with the root on top and its branches as close as they fit.
// An operator that feeds several others stands once, below all of them.

import type { Operator } from "../api/documents";

export interface Placed {
  operator: Operator;
  row: number;
  /** May be a fraction: an operator is centred over its inputs. */
  column: number;
}

/** Each operator's longest distance from the root. */
function rowsOf(operators: Operator[]): Map<number, number> {
  const rows = new Map<number, number>();
  for (const { id, inputs } of [...operators].reverse()) {
    const below = (rows.get(id) ?? 0) + 1;
    for (const input of inputs) rows.set(input, Math.max(rows.get(input) ?? 0, below));
  }
  return rows;
}

/** Moves `branch` to the right until, in each row, it is clear of `others`. */
function moveClear(branch: Placed[], others: Placed[]): void {
  const firstFree = new Map<number, number>();
  for (const { row, column } of others) {
    firstFree.set(row, Math.max(firstFree.get(row) ?? -Infinity, column + 1));
  }
  const shifts = branch.map(({ row, column }) => (firstFree.get(row) ?? -Infinity) - column);
  const shift = Math.max(0, ...shifts);
  for (const placed of branch) placed.column += shift;
}

/** `operators` are in the profile's order, with the root last. The result has the root first. */
export function placeOperators(operators: Operator[]): Placed[] {
  const rows = rowsOf(operators);
  const unplaced = new Map(operators.map((operator) => [operator.id, operator]));

  const placeBranch = (operator: Operator): Placed[] => {
    unplaced.delete(operator.id);
    const below: Placed[] = [];
    const heads: number[] = [];
    for (const id of operator.inputs) {
      const input = unplaced.get(id);
      if (input === undefined) continue;
      const branch = placeBranch(input);
      moveClear(branch, below);
      heads.push(branch[0].column);
      below.push(...branch);
    }
    const column = heads.length === 0 ? 0 : (heads[0] + heads[heads.length - 1]) / 2;
    return [{ operator, row: rows.get(operator.id) ?? 0, column }, ...below];
  };
  return placeBranch(operators[operators.length - 1]);
}
