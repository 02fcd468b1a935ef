// Places a graph's nodes by forces: nodes repel, edges pull, and the centre holds loose parts near.
// Nothing is random, so a result always gives the same picture.

import type { Graph, GraphEdge, GraphNode } from "./graph_model";

const STEPS = 300;
const EDGE_LENGTH = 75;
const GRAVITY = 0.5;
/** Beyond this nodes do not repel, or a large graph would press its small parts far out. */
const REACH = 4 * EDGE_LENGTH;
/** Labels are wider than they are tall, and so is the picture. */
const STRETCH = 2.1;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

interface Force {
  x: number;
  y: number;
}

/** Pushes the two nodes apart by `strength` times their distance. */
function push(first: GraphNode, second: GraphNode, strength: number, on: [Force, Force]): void {
  const x = (first.x - second.x) * strength;
  const y = (first.y - second.y) * strength;
  on[0].x += x;
  on[0].y += y;
  on[1].x -= x;
  on[1].y -= y;
}

function distance(first: GraphNode, second: GraphNode): number {
  return Math.max(1, Math.sqrt((first.x - second.x) ** 2 + (first.y - second.y) ** 2));
}

function step(nodes: GraphNode[], edges: [GraphEdge, number, number][], longestMove: number): void {
  const forces = nodes.map((node) => ({ x: -node.x * GRAVITY * 0.5, y: -node.y * GRAVITY }));
  for (let first = 0; first < nodes.length; first++) {
    for (let second = 0; second < first; second++) {
      const apart = distance(nodes[first], nodes[second]);
      if (apart > REACH) continue;
      push(nodes[first], nodes[second], (EDGE_LENGTH / apart) ** 2, [
        forces[first],
        forces[second],
      ]);
    }
  }
  for (const [{ from, to }, fromIndex, toIndex] of edges) {
    // An edge between two hubs pulls less, or all the hubs would end in one heap.
    const slack = EDGE_LENGTH * Math.min(from.degree, to.degree);
    push(from, to, -distance(from, to) / slack, [forces[fromIndex], forces[toIndex]]);
  }
  nodes.forEach((node, index) => {
    const { x, y } = forces[index];
    const scale = Math.min(0.1, longestMove / Math.max(1, Math.hypot(x, y)));
    node.x += x * scale;
    node.y += y * scale;
  });
}

export function layOut(graph: Graph): void {
  const nodes = graph.nodes;
  const edges = graph.edges.map((edge): [GraphEdge, number, number] => [
    edge,
    nodes.indexOf(edge.from),
    nodes.indexOf(edge.to),
  ]);
  nodes.forEach((node, index) => {
    const radius = EDGE_LENGTH * Math.sqrt(index);
    node.x = radius * Math.cos(index * GOLDEN_ANGLE);
    node.y = radius * Math.sin(index * GOLDEN_ANGLE);
  });
  for (let left = STEPS; left > 0; left--) step(nodes, edges, (EDGE_LENGTH * left) / STEPS);
  for (const node of nodes) node.x *= STRETCH;
}
