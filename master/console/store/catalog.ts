// What the store holds: its graphs, classes and predicates, found by plain SPARQL.

import * as api from "../api/client";
import { Prefixes } from "../rdf/prefixes";
import { selectQuietly } from "../rdf/result";
import { Row, Term, writeIri } from "../rdf/term";
import { contact, refreshStatus } from "./status";
import { Watched } from "./watched";

/** Each list keeps this many entries, the largest first. */
export const MOST_ENTRIES = 1000;

/** A count scans the store, so the next one waits this many times as long as the last one took. */
const REST_FACTOR = 20;
const RETRY_MS = 3000;

export interface Counted {
  term: Term;
  count: number;
}

/** A predicate that instances of a class have, and one of its values. */
export interface Trait {
  predicate: string;
  sample: Term;
}

/** Whether a pattern must be matched in the default graph, the named graphs or both, to see all. */
export type Scope = "default" | "named" | "both";

export interface Catalog {
  version: number;
  scope: Scope;
  defaultGraphTriples: number;
  graphs: Counted[];
  classes: Counted[];
  predicates: Counted[];
  /** The class that example queries are about. */
  showcase?: { iri: string; traits: Trait[] };
  prefixes: Prefixes;
}

export interface CatalogState {
  catalog?: Catalog;
  counting: boolean;
  problem?: string;
}

export const catalogState = new Watched<CatalogState>({ counting: false });

const STANDARD_PREFIXES = new Prefixes();
let restUntil = 0;
let recountWanted = false;

export function knownPrefixes(): Prefixes {
  return catalogState.value.catalog?.prefixes ?? STANDARD_PREFIXES;
}

/** `pattern`, matched wherever the store has triples. It may bind ?graph. */
export function inScope(scope: Scope, pattern: string): string {
  if (scope === "default") return pattern;
  const named = `GRAPH ?graph { ${pattern} }`;
  return scope === "named" ? named : `{ ${pattern} } UNION { ${named} }`;
}

function countedOf(rows: Row[]): Counted[] {
  return rows.flatMap(([term, count]) => (term ? [{ term, count: Number(count?.value) }] : []));
}

async function countBy(variable: string, pattern: string): Promise<Counted[]> {
  return countedOf(
    await selectQuietly(`SELECT ${variable} (COUNT(*) AS ?count) { ${pattern} }
    GROUP BY ${variable} ORDER BY DESC(?count) ${variable} LIMIT ${MOST_ENTRIES}`),
  );
}

async function countMatches(pattern: string): Promise<number> {
  const [[count]] = await selectQuietly(`SELECT (COUNT(*) AS ?count) { ${pattern} }`);
  return Number(count?.value);
}

async function countNamedTriples(graphs: Counted[]): Promise<number> {
  if (graphs.length === MOST_ENTRIES) return countMatches("GRAPH ?graph { ?s ?p ?o }");
  return graphs.reduce((sum, graph) => sum + graph.count, 0);
}

async function findScope(graphs: Counted[], defaultGraphTriples: number): Promise<Scope> {
  if (graphs.length === 0) return "default";
  // Under --union-default-graph, a query sees more there than the default graph holds.
  if ((await countMatches("?s ?p ?o")) > defaultGraphTriples) return "default";
  return defaultGraphTriples === 0 ? "named" : "both";
}

async function findShowcase(classes: Counted[], scope: Scope): Promise<Catalog["showcase"]> {
  const iri = classes.find(({ term }) => term.kind === "iri")?.term.value;
  if (iri === undefined) return undefined;
  const rows = await selectQuietly(`SELECT ?p (SAMPLE(?o) AS ?sample) {
      { SELECT ?s { ${inScope(scope, `?s a ${writeIri(iri)}`)} } LIMIT 100 }
      ${inScope(scope, "?s ?p ?o")}
    } GROUP BY ?p ORDER BY DESC(COUNT(DISTINCT ?s)) ?p LIMIT 20`);
  const traits = rows.flatMap(([predicate, sample]) =>
    predicate && sample ? [{ predicate: predicate.value, sample }] : [],
  );
  return { iri, traits };
}

async function readCatalog(): Promise<Catalog> {
  const { version, triples } = await api.getStatus();
  const graphs = await countBy("?graph", "GRAPH ?graph { ?s ?p ?o }");
  const defaultGraphTriples = Math.max(0, triples - (await countNamedTriples(graphs)));
  const scope = await findScope(graphs, defaultGraphTriples);
  const classes = await countBy("?class", inScope(scope, "?s a ?class"));
  const predicates = await countBy("?p", inScope(scope, "?s ?p ?o"));
  const showcase = await findShowcase(classes, scope);
  const prefixes = new Prefixes(Object.entries(await api.getPrefixes()));
  for (const { term } of [...predicates, ...classes]) {
    if (term.kind === "iri") prefixes.derive(term.value);
  }
  return { version, scope, defaultGraphTriples, graphs, classes, predicates, showcase, prefixes };
}

export async function recount(): Promise<void> {
  recountWanted = true;
  if (catalogState.value.counting) return;
  while (recountWanted) {
    recountWanted = false;
    const start = performance.now();
    let state = { ...catalogState.value, counting: true };
    catalogState.set(state);
    try {
      state = { catalog: await readCatalog(), counting: true };
    } catch (failure) {
      state.problem = api.messageOf(failure);
    }
    const end = performance.now();
    restUntil = end + Math.max((end - start) * REST_FACTOR, state.problem ? RETRY_MS : 0);
    catalogState.set({ ...state, counting: false });
  }
}

export function catalogIsStale(): boolean {
  const { catalog, problem } = catalogState.value;
  const version = contact.value.status?.version ?? 0;
  return catalog === undefined || problem !== undefined || catalog.version < version;
}

/** For a page that shows the catalog, to call as often as it likes. */
export function keepCatalogFresh(): void {
  const rested = performance.now() >= restUntil;
  if (rested && catalogIsStale() && !catalogState.value.counting) void recount();
}

/** To be called after each write of the console's own. */
export function storeChanged(): void {
  void refreshStatus();
  void recount();
}
