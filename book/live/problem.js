/** The system model: from a scene to its links, candidate sets and holes. */

/** @import { Graph, Level, Problem, Radio, Scene } from "./types" */
import { cheapestTree } from "./tree.js";

export const MAX_NODES = 150;
// A distance this close to a reach or radius is inside it, as in the library.
const EDGE = 1 + 1e-9;

/** The page cannot give a curve that it trusts. The message says why. */
export class Refusal extends Error {}

/** @param {number} start */
export const shortestPeriod = (start) => Math.max(1, 1e-6 * start);

/** @param {Scene} scene */
export const highestPrecision = (scene) => (scene.size.length === 1 ? 10 : 5);

/**
 * What sending over this distance costs; infinite beyond the reach.
 * @param {Scene} scene
 * @param {Radio} radio
 * @param {number} distance
 */
export const sendCost = (scene, radio, distance) =>
  radio.levels.find(([part]) => distance <= part * scene.reach * EDGE)?.[1] ?? Infinity;

/**
 * @param {Scene} scene
 * @param {Radio} radio
 * @returns {Problem}
 */
export function buildProblem(scene, radio) {
  const graph = buildGraph(scene, radio);
  const connected = cheapestTree(graph, new Float64Array(scene.nodes.length).fill(1)).cost;
  const levels = [];
  for (let precision = scene.precision; precision >= scene.lowest; precision--) {
    levels.push(buildLevel(scene, precision, connected));
  }
  const energy = Float64Array.from(scene.nodes, (node) => node.energy);
  return { graph, energy, levels, rate: scene.rate };
}

/**
 * @param {Scene} scene
 * @param {Radio} radio
 * @returns {Graph}
 */
function buildGraph(scene, radio) {
  const { nodes, sink } = scene;
  const toSink = Float64Array.from(nodes, (node) =>
    sendCost(scene, radio, Math.hypot(node.x - sink[0], node.y - sink[1])),
  );
  const [first, sender, transmit] = [
    [0],
    /** @type {number[]} */ ([]),
    /** @type {number[]} */ ([]),
  ];
  for (const to of nodes) {
    nodes.forEach((from, row) => {
      const cost = sendCost(scene, radio, Math.hypot(from.x - to.x, from.y - to.y));
      // A link that costs its sender as much as the sink would is of no use.
      if (from !== to && cost < toSink[row]) {
        sender.push(row);
        transmit.push(cost);
      }
    });
    first.push(sender.length);
  }
  return {
    sense: radio.sense,
    receive: radio.receive,
    toSink,
    first: Int32Array.from(first),
    sender: Int32Array.from(sender),
    transmit: Float64Array.from(transmit),
  };
}

/**
 * @param {Scene} scene
 * @param {number} precision
 * @param {Float64Array} toSink finite for the nodes that have a route
 * @returns {Level}
 */
function buildLevel({ size, nodes, tolerance }, precision, toSink) {
  const [xs, ys = [0]] = size.map((side) =>
    Array.from({ length: precision }, (_, step) => (side * (step + 1)) / (precision + 1)),
  );
  const points = xs.flatMap((x) => ys.map((y) => [x, y]));
  const radius = (tolerance * Math.min(...size)) / (precision + 1);
  const sets = points.map(([x, y]) =>
    nodes.flatMap((node, row) =>
      Math.hypot(node.x - x, node.y - y) <= radius * EDGE ? [row] : [],
    ),
  );
  const holes = sets.flatMap((set, point) =>
    set.some((row) => toSink[row] < Infinity) ? [] : [point],
  );
  return { precision, points, radius, sets, holes };
}
