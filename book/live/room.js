/** Where to put one more thing among others. */

import { cross, greatest, min, range, sort } from "d3-array";

/** @type {(a: number[], b: number[]) => number} */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/**
 * The first place with enough room around it, or else the one with the most.
 * @param {number[][]} places
 * @param {number[][]} taken
 * @param {number} enough
 */
export function roomiest(places, taken, enough) {
  /** @param {number[]} place */
  const room = (place) => Math.min(enough, min(taken, (at) => distance(place, at)) ?? enough);
  return greatest(places, room) ?? places[0];
}

/**
 * A place for a new node, as near to the middle as the others allow.
 * @param {import("./types").Scene} scene
 */
export function freePlace({ size, nodes, sink }) {
  const steps = size.length === 1 ? 400 : 20; // Either gives more places than there can be nodes.
  const [xs, ys = [0]] = size.map((side) => range(steps + 1).map((step) => (side * step) / steps));
  const middle = [size[0] / 2, (size[1] ?? 0) / 2];
  const places = sort(cross(xs, ys), (place) => distance(place, middle));
  return roomiest(places, [sink, ...nodes.map(({ x, y }) => [x, y])], Math.max(...size) / 10);
}
