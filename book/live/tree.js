/** Shortest paths to the sink on the lengths of equation (14), for any weights or prices. */

/** @import { Graph, Path } from "./types" */
/** @typedef {{ cost: Float64Array, parent: Int32Array, transmit: Float64Array }} Tree */

export const SINK = -1;

/**
 * Dijkstra's algorithm, which breaks ties as the library's does. An infinite price is a dead node.
 * @param {Graph} graph
 * @param {Float64Array} price
 * @param {Uint8Array} [wanted] the search may stop once these nodes are settled
 * @returns {Tree}
 */
export function cheapestTree(graph, price, wanted) {
  const count = price.length;
  const { first, sender, receive } = graph;
  const cost = new Float64Array(count);
  const parent = new Int32Array(count).fill(SINK);
  const transmit = graph.toSink.slice();
  // Nodes leave the heap by what they charge a sender: their path plus their own reception.
  const [heap, slot, charge] = [
    new Int32Array(count),
    new Int32Array(count),
    new Float64Array(count),
  ];
  let [size, waiting] = [0, 0];
  for (let node = 0; node < count; node++) {
    const alive = price[node] < Infinity;
    cost[node] = alive && transmit[node] < Infinity ? transmit[node] * price[node] : Infinity;
    if (alive) waiting += wanted?.[node] ?? 1;
    if (cost[node] < Infinity) {
      charge[node] = cost[node] + receive * price[node];
      siftUp(heap, slot, charge, node, size++);
    }
  }
  while (size && waiting) {
    const receiver = heap[0];
    size--;
    siftDown(heap, slot, charge, heap[size], size);
    waiting -= wanted?.[receiver] ?? 1;
    const toll = charge[receiver];
    for (let link = first[receiver], end = first[receiver + 1]; link < end; link++) {
      const node = sender[link];
      const offer = toll + graph.transmit[link] * price[node];
      if (offer < cost[node]) {
        if (cost[node] === Infinity) slot[node] = size++;
        cost[node] = offer;
        parent[node] = receiver;
        transmit[node] = graph.transmit[link];
        charge[node] = offer + receive * price[node];
        siftUp(heap, slot, charge, node, slot[node]);
      }
    }
  }
  return { cost, parent, transmit };
}

/** @typedef {(heap: Int32Array, slot: Int32Array, key: Float64Array, node: number, n: number) => void} Sift */

/** @type {Sift} */
const siftUp = (heap, slot, key, node, at) => {
  for (; at > 0 && key[heap[(at - 1) >> 1]] > key[node]; at = (at - 1) >> 1) {
    slot[(heap[at] = heap[(at - 1) >> 1])] = at;
  }
  slot[(heap[at] = node)] = at;
};

/** @type {Sift} */
const siftDown = (heap, slot, key, node, size) => {
  let at = 0;
  for (let child = 1; child < size; at = child, child = 2 * child + 1) {
    if (child + 1 < size && key[heap[child + 1]] < key[heap[child]]) child++;
    if (key[heap[child]] >= key[node]) break;
    slot[(heap[at] = heap[child])] = at;
  }
  slot[(heap[at] = node)] = at;
};

/**
 * A point's best candidate and its cost, sensing included; an infinite cost if it has none.
 * @param {Graph} graph
 * @param {Tree} tree
 * @param {Float64Array} price
 * @param {number[]} candidates
 */
export function cheapestSensor(graph, tree, price, candidates) {
  let [sensor, cost] = [SINK, Infinity];
  for (const node of candidates) {
    const offer = tree.cost[node] + graph.sense * price[node];
    if (offer < cost) [sensor, cost] = [node, offer];
  }
  return { sensor, cost };
}

/**
 * @param {Graph} graph
 * @param {Tree} tree
 * @param {number} sensor
 * @param {number} rate
 * @returns {Path}
 */
export function pathFrom(graph, tree, sensor, rate) {
  /** @type {Path} */
  const path = { nodes: [], power: [] };
  for (let node = sensor; node !== SINK; node = tree.parent[node]) {
    path.nodes.push(node);
    path.power.push(rate * ((node === sensor ? graph.sense : graph.receive) + tree.transmit[node]));
  }
  return path;
}
