import { selectQuietly } from "../rdf/result";
import { Term, keyOf, writeIri } from "../rdf/term";
import { inScope } from "../store/catalog";

export const MOST_STATEMENTS = 500;

export type Direction = "outgoing" | "incoming";

/** A triple, seen from one of its ends. */
export interface Statement {
  predicate: Term;
  other: Term;
  graphs: Term[];
}

export interface Statements {
  list: Statement[];
  complete: boolean;
}

export function statementsQuery(iri: string, direction: Direction): string {
  const [variables, pattern] =
    direction === "outgoing"
      ? ["?predicate ?object", `${writeIri(iri)} ?predicate ?object`]
      : ["?predicate ?subject", `?subject ?predicate ${writeIri(iri)}`];
  return `SELECT ${variables} ?graph\nWHERE {\n  ${inScope("both", pattern)}\n}\n`;
}

/** A triple that is in several graphs is listed once. */
export async function readStatements(iri: string, direction: Direction, signal: AbortSignal) {
  const rows = await selectQuietly(
    `${statementsQuery(iri, direction)}LIMIT ${MOST_STATEMENTS + 1}`,
    signal,
  );
  const byKey = new Map<string, Statement>();
  for (const [predicate, other, graph] of rows.slice(0, MOST_STATEMENTS)) {
    if (predicate === undefined || other === undefined) continue;
    const key = `${predicate.value} ${keyOf(other)}`;
    const statement = byKey.get(key) ?? { predicate, other, graphs: [] };
    if (graph !== undefined) statement.graphs.push(graph);
    byKey.set(key, statement);
  }
  const collator = new Intl.Collator("en", { numeric: true });
  const list = [...byKey.values()].sort(
    (first, second) =>
      collator.compare(first.predicate.value, second.predicate.value) ||
      collator.compare(first.other.value, second.other.value),
  );
  const statements: Statements = { list, complete: rows.length <= MOST_STATEMENTS };
  return statements;
}
