/** Adds up the paths of one period, to what the map shows of it. */

/** @import { Path, Period } from "./types" */
import { SINK } from "./tree.js";

export class Usage {
  /** @param {number} count of nodes */
  constructor(count) {
    this.spent = new Float64Array(count);
    /** @type {Map<number, number>} the time on each link, by sender and receiver */
    this.links = new Map();
    this.sensing = new Float64Array(count);
  }

  /**
   * @param {Path} path
   * @param {number} time
   */
  add({ nodes, power }, time) {
    this.sensing[nodes[0]] += time;
    for (let hop = 0; hop < nodes.length; hop++) {
      const link = nodes[hop] * (this.spent.length + 1) + (nodes[hop + 1] ?? SINK) + 1;
      this.links.set(link, (this.links.get(link) ?? 0) + time);
      this.spent[nodes[hop]] += power[hop] * time;
    }
  }

  /**
   * @param {number} precision
   * @param {number} start
   * @param {number} duration
   * @returns {Period}
   */
  period(precision, start, duration) {
    const width = this.spent.length + 1;
    return {
      precision,
      start,
      duration,
      power: Array.from(this.spent, (joules) => joules / duration),
      links: Array.from(this.links, ([link, time]) => [
        Math.floor(link / width),
        (link % width) - 1,
        time / duration,
      ]),
      sensors: [...this.sensing.keys()].filter((node) => this.sensing[node] > 1e-6 * duration),
    };
  }
}
