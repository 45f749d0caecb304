/** The paper's heuristic, as the library runs it. */

/** @import { Level, Period, Problem } from "./types" */
import { Refusal, shortestPeriod } from "./problem.js";
import { cheapestSensor, cheapestTree, pathFrom, SINK } from "./tree.js";
import { Usage } from "./usage.js";

const MAX_UPDATES = 100_000;
const WIDEST_SPAN = 1200;

/**
 * @param {Problem} problem
 * @param {number} delta
 * @param {number} interval
 * @returns {Period[]}
 */
export function solveHeuristic(problem, delta, interval) {
  const periods = [];
  let [energy, now] = [problem.energy, 0];
  for (const level of problem.levels.filter(({ holes }) => !holes.length)) {
    const { left, usage, duration } = runLevel(problem, level, energy, delta, interval);
    if (duration >= shortestPeriod(now) * (1 - 1e-12)) {
      periods.push(usage.period(level.precision, now, duration));
      [energy, now] = [left, now + duration];
    }
  }
  return periods;
}

/**
 * @param {Problem} problem
 * @param {Level} level
 * @param {Float64Array} full
 * @param {number} delta
 * @param {number} interval
 */
function runLevel({ graph, rate }, level, full, delta, interval) {
  const [left, usage] = [full.slice(), new Usage(full.length)];
  const logWeight = full.map((joules) => -Math.log(joules || 1));
  const [wanted, draw] = [new Uint8Array(full.length), new Float64Array(full.length)];
  for (const node of level.sets.flat()) wanted[node] = 1;
  let [duration, untilUpdate] = [0, interval];
  for (let step = 0; step < MAX_UPDATES; step++) {
    const weight = weights(logWeight, left);
    const tree = cheapestTree(graph, weight, wanted);
    const sensors = level.sets.map((set) => cheapestSensor(graph, tree, weight, set).sensor);
    if (sensors.includes(SINK)) return { left, usage, duration };

    const paths = sensors.map((sensor) => pathFrom(graph, tree, sensor, rate));
    draw.fill(0);
    for (const { nodes, power } of paths) nodes.forEach((node, hop) => (draw[node] += power[hop]));
    let passed = untilUpdate;
    for (let node = 0; node < draw.length; node++) {
      if (draw[node]) passed = Math.min(passed, left[node] / draw[node]);
    }
    for (const path of paths) usage.add(path, passed);
    duration += passed;
    untilUpdate -= passed;
    for (let node = 0; node < draw.length; node++) {
      if (!draw[node]) continue;
      const rest = left[node] - draw[node] * passed;
      left[node] = rest > 1e-13 * left[node] ? rest : 0;
      if (untilUpdate <= 0) logWeight[node] += delta * (1 - left[node] / full[node]); // (15)
    }
    if (untilUpdate <= 0) untilUpdate = interval;
  }
  throw new Refusal(`it would need over ${MAX_UPDATES.toLocaleString("en")} updates at one level`);
}

/**
 * b from log b, up to a common factor. Where that would overflow, the widest gaps are narrowed.
 * @param {Float64Array} logWeight
 * @param {Float64Array} energy
 */
function weights(logWeight, energy) {
  const logs = logWeight.slice();
  let [least, most] = [Infinity, -Infinity];
  for (let node = 0; node < logs.length; node++) {
    if (energy[node] > 0) [least, most] = [Math.min(least, logs[node]), Math.max(most, logs[node])];
  }
  if (most - least > WIDEST_SPAN) {
    const order = [...logs.keys()]
      .filter((node) => energy[node] > 0)
      .sort((a, b) => logs[a] - logs[b]);
    const gaps = order.map((node, at) => (at ? logs[node] - logs[order[at - 1]] : 0));
    let widest = 100;
    while (gaps.reduce((sum, gap) => sum + Math.min(gap, widest), 0) > WIDEST_SPAN) widest *= 0.8;
    [least, most] = [0, 0];
    order.forEach((node, at) => (logs[node] = most += Math.min(gaps[at], widest)));
  }
  for (let node = 0; node < logs.length; node++) {
    logs[node] = energy[node] > 0 ? Math.exp(logs[node] - (most + least) / 2) : Infinity;
  }
  return logs;
}
