import "./graph.css";

import type { Prefixes } from "../rdf/prefixes";
import { Term, localName, plainText } from "../rdf/term";
import { openResource } from "../shell/router";
import { html, svg, uniqueId } from "../ui/dom";
import * as format from "../ui/format";
import { emptyState } from "../ui/parts";
import { layOut } from "./graph_layout";
import type { Graph, GraphEdge, GraphNode } from "./graph_model";
import { Point, Viewport } from "./viewport";

const LONGEST_LABEL = 26;
const HUB_DEGREE = 5;
const LABEL_HEIGHT = 14;
const CHARACTER_WIDTH = 6.4;
/** The commonest kinds of edge each get one of this many colours, which graph.css defines. */
const EDGE_COLOURS = 5;

function kindOf(edge: GraphEdge): string {
  return format.clip([...edge.labels].join(", "), 2 * LONGEST_LABEL);
}

function commonestKinds({ edges }: Graph): string[] {
  const counts = new Map<string, number>();
  for (const kind of edges.map(kindOf)) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const ranked = [...counts].sort(([, first], [, second]) => second - first);
  return ranked.slice(0, EDGE_COLOURS).map(([kind]) => kind);
}

function radiusOf(node: GraphNode): number {
  return Math.min(11, 4 + Math.sqrt(node.degree));
}

function labelOf(term: Term, prefixes: Prefixes): string {
  if (term.kind !== "iri") return format.clip(plainText(term), LONGEST_LABEL);
  const name = prefixes.shorten(term.value);
  const short =
    name.length <= LONGEST_LABEL ? name : localName(term.value) || name.replace(/^\w+:\/\//, "");
  return format.clip(short, LONGEST_LABEL);
}

/** Gives out room for labels, so that no two overlap. Those that get none show when pointed at. */
class LabelRoom {
  private readonly taken: (Point & { width: number })[] = [];

  claim({ x, y }: Point, width: number): boolean {
    const clashes = this.taken.some(
      (other) =>
        Math.abs(other.y - y) < LABEL_HEIGHT && Math.abs(other.x - x) < (other.width + width) / 2,
    );
    if (!clashes) this.taken.push({ x, y, width });
    return !clashes;
  }

  /** Puts the label at the first free one of `drops`, which are distances below `anchor`. */
  place(label: SVGElement, anchor: Point, drops: number[]): void {
    const width = (label.textContent ?? "").length * CHARACTER_WIDTH + 6;
    const drop = drops.find((candidate) =>
      this.claim({ x: anchor.x, y: anchor.y + candidate }, width),
    );
    label.setAttribute("y", String(drop ?? drops[0]));
    label.classList.toggle("crowded", drop === undefined);
  }
}

interface NodeView {
  node: GraphNode;
  group: SVGElement;
  label: SVGElement;
}

interface EdgeView {
  edge: GraphEdge;
  group: SVGElement;
  line: SVGElement;
  label: SVGElement;
}

class GraphPicture {
  readonly viewport: Viewport;
  private readonly arrowId = uniqueId();
  private readonly nodes: NodeView[];
  private readonly edges: EdgeView[];

  constructor(
    private readonly graph: Graph,
    private readonly prefixes: Prefixes,
    private readonly colouredKinds: string[],
  ) {
    layOut(graph);
    this.viewport = new Viewport(graph.nodes, () => this.draw());
    // The best connected nodes have the first claim on room for a label.
    this.nodes = graph.nodes
      .sort((first, second) => second.degree - first.degree)
      .map((node) => this.nodeView(node));
    this.edges = graph.edges.map((edge) => this.edgeView(edge));
    const arrow = { id: this.arrowId, viewBox: "0 0 8 8", refX: 8, refY: 4, orient: "auto" };
    this.viewport.canvas.append(
      svg(
        "marker",
        arrow,
        { markerWidth: 4.5, markerHeight: 4.5 },
        svg("path", { d: "M0 0l8 4-8 4z" }),
      ),
      ...this.edges.map(({ group }) => group),
      ...this.nodes.map(({ group }) => group).reverse(),
    );
  }

  private nodeView(node: GraphNode): NodeView {
    const { term } = node;
    const label = svg("text", labelOf(term, this.prefixes));
    const group = svg(
      "g.graph-node",
      { class: term.kind },
      svg("title", format.clip(plainText(term), 500)),
      svg("circle", { r: radiusOf(node) }),
      label,
    );
    if (term.kind === "iri") {
      group.setAttribute("tabindex", "0");
      group.setAttribute("role", "button");
      group.addEventListener("click", () => openResource(term.value));
      group.addEventListener(
        "keydown",
        (event) => event.key === "Enter" && openResource(term.value),
      );
    }
    for (const name of ["pointerenter", "focus"])
      group.addEventListener(name, () => this.spotlight(node));
    for (const name of ["pointerleave", "blur"])
      group.addEventListener(name, () => this.spotlight());
    this.viewport.makeDraggable(group, (x, y) => {
      node.x += x / this.viewport.scale;
      node.y += y / this.viewport.scale;
      this.draw();
    });
    return { node, group, label };
  }

  private edgeView(edge: GraphEdge): EdgeView {
    const line = svg("path", { "marker-end": `url(#${this.arrowId})` });
    const label = svg("text", kindOf(edge));
    const colour = `edge-colour-${this.colouredKinds.indexOf(kindOf(edge)) + 1}`;
    return { edge, line, label, group: svg("g.graph-edge", { class: colour }, line, label) };
  }

  /** Dims all but a node and its neighbours. */
  private spotlight(centre?: GraphNode): void {
    const near = new Set([centre]);
    for (const { edge, group } of this.edges) {
      const touches = edge.from === centre || edge.to === centre;
      if (touches) near.add(edge.from).add(edge.to);
      group.classList.toggle("lit", touches);
    }
    for (const { node, group } of this.nodes) group.classList.toggle("lit", near.has(node));
    this.viewport.canvas.classList.toggle("spotlight", centre !== undefined);
  }

  /** The edge's path, and the place of its label. */
  private route(edge: GraphEdge): [string, Point] {
    const [from, to] = [this.viewport.project(edge.from), this.viewport.project(edge.to)];
    const gap = radiusOf(edge.to) + 2;
    if (edge.from === edge.to) {
      return [
        `M${from.x} ${from.y}c-34 -44 34 -44 ${gap * 0.6} ${-gap * 0.8}`,
        { x: from.x, y: from.y - 42 },
      ];
    }
    const reach = 1 - gap / Math.max(gap, Math.hypot(to.x - from.x, to.y - from.y));
    const along = (share: number) => ({
      x: from.x + (to.x - from.x) * share,
      y: from.y + (to.y - from.y) * share,
    });
    // A label stands nearer the end with fewer edges, where there is more room.
    const middle = along(edge.from.degree > edge.to.degree ? 0.58 : 0.42);
    // Two edges between the same nodes bow apart.
    const bow = this.graph.hasReverse(edge) ? 0.12 : 0;
    const aside = { x: (to.y - from.y) * bow, y: (from.x - to.x) * bow };
    const [control, end] = [{ x: middle.x + 2 * aside.x, y: middle.y + 2 * aside.y }, along(reach)];
    return [
      `M${from.x} ${from.y}Q${control.x} ${control.y} ${end.x} ${end.y}`,
      { x: middle.x + aside.x, y: middle.y + aside.y },
    ];
  }

  private draw(): void {
    const room = new LabelRoom();
    const placeNode = ({ node, group, label }: NodeView) => {
      const { x, y } = this.viewport.project(node);
      const drop = Math.max(LABEL_HEIGHT + 1, radiusOf(node) + 9);
      group.setAttribute("transform", `translate(${x} ${y})`);
      room.place(label, { x, y }, [drop, -drop]);
    };
    // A hub's label may cover other nodes, which would else always crowd it out.
    this.nodes.filter(({ node }) => node.degree >= HUB_DEGREE).forEach(placeNode);
    for (const { node } of this.nodes) room.claim(this.viewport.project(node), 2 * radiusOf(node));
    this.nodes.filter(({ node }) => node.degree < HUB_DEGREE).forEach(placeNode);
    for (const { edge, line, label } of this.edges) {
      const [path, middle] = this.route(edge);
      line.setAttribute("d", path);
      label.setAttribute("transform", `translate(${middle.x} ${middle.y})`);
      room.place(label, middle, [0]);
    }
  }
}

export function graphView(graph: Graph, prefixes: Prefixes): HTMLElement {
  if (graph.nodes.length === 0) {
    return emptyState(
      "cluster",
      "There is nothing to draw",
      "A row's first column must have a value.",
    );
  }
  const nodes = format.plural(graph.nodes.length, "node");
  const edges = format.plural(graph.edges.length, "edge");
  const kinds = commonestKinds(graph);
  const legend = kinds.map((kind, index) =>
    html("span", { class: `edge-colour-${index + 1}` }, kind),
  );
  return html(
    "div.graph",
    new GraphPicture(graph, prefixes, kinds).viewport.element,
    html(
      "div.card-footer",
      html("p.legend", legend),
      html("p", `${nodes}, ${edges}. `, html("strong", graph.omission)),
    ),
  );
}
