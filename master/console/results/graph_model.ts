import type { Prefixes } from "../rdf/prefixes";
import type { Result } from "../rdf/result";
import { Row, Term, keyOf } from "../rdf/term";
import * as format from "../ui/format";

/** More than this cannot be read in one picture. */
const MOST_NODES = 150;
const MOST_EDGES = 400;
const MOST_ROWS = 5000;

export interface GraphNode {
  term: Term;
  degree: number;
  x: number;
  y: number;
}

export interface GraphEdge {
  from: GraphNode;
  to: GraphNode;
  labels: Set<string>;
}

function edgeKey(source: Term, target: Term): string {
  return JSON.stringify([keyOf(source), keyOf(target)]);
}

/** The nodes and edges to draw. Links between the same two nodes, the same way, are one edge. */
export class Graph {
  /** Says what was left out, if anything was. */
  omission = "";

  private readonly nodesByKey = new Map<string, GraphNode>();
  private readonly edgesByKey = new Map<string, GraphEdge>();

  get nodes(): GraphNode[] {
    return [...this.nodesByKey.values()];
  }

  get edges(): GraphEdge[] {
    return [...this.edgesByKey.values()];
  }

  get full(): boolean {
    return this.nodesByKey.size >= MOST_NODES || this.edgesByKey.size >= MOST_EDGES;
  }

  hasReverse({ from, to }: GraphEdge): boolean {
    return this.edgesByKey.has(edgeKey(to.term, from.term));
  }

  addNode(term: Term): GraphNode {
    const node = this.nodesByKey.get(keyOf(term)) ?? { term, degree: 0, x: 0, y: 0 };
    this.nodesByKey.set(keyOf(term), node);
    return node;
  }

  addLink(source: Term, label: string, target: Term): void {
    const key = edgeKey(source, target);
    let edge = this.edgesByKey.get(key);
    if (edge === undefined) {
      edge = { from: this.addNode(source), to: this.addNode(target), labels: new Set() };
      edge.from.degree++;
      edge.to.degree++;
      this.edgesByKey.set(key, edge);
    }
    edge.labels.add(label);
  }
}

function holdsTriples(result: Result): boolean {
  if (result.kind === "triples") return true;
  const [, second = ""] = result.columns;
  return result.columns.length >= 3 && /^(p|pred|predicate|prop|property)$/i.test(second);
}

function addRow(graph: Graph, [first, ...others]: Row, columns: string[]): void {
  if (first === undefined) return;
  graph.addNode(first);
  others.forEach((term, index) => term && graph.addLink(first, columns[index + 1], term));
}

/** Triples are drawn as they are. In any other row, the first value points to the rest. */
export function graphOfRows(result: Result, prefixes: Prefixes): Graph {
  const graph = new Graph();
  const triples = holdsTriples(result);
  let drawn = 0;
  for (; drawn < Math.min(result.size, MOST_ROWS) && !graph.full; drawn++) {
    const row = result.row(drawn);
    const [subject, predicate, object] = row;
    if (!triples) addRow(graph, row, result.columns);
    else if (subject && predicate && object)
      graph.addLink(subject, prefixes.shorten(predicate.value), object);
  }
  if (drawn < result.size) {
    const rows = format.plural(result.size, "row");
    graph.omission = `Only the first ${format.count(drawn)} of ${rows} are drawn.`;
  }
  return graph;
}
