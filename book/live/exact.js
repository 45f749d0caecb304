/** The best curve by column generation. Each period is checked against its prices, or refused. */

/** @import { Highs } from "highs" */
/** @import { Level, Path, Period, Problem } from "./types" */
/** @import { Stage } from "./master.js" */
/** @typedef {{ level: Level, prices: Float64Array, earlier: Stage[], atMost: number }} Claim */
import { lostInRounding, Master } from "./master.js";
import { Refusal, shortestPeriod } from "./problem.js";
import { cheapestSensor, cheapestTree } from "./tree.js";

const SLACKS = [1e-9, 1e-8, 1e-7];
const MAX_GAP = 1e-5;
const MAX_ROUNDS = 500;

/**
 * @param {Highs} highs
 * @param {Problem} problem
 * @returns {Period[]}
 */
export function solveExact(highs, problem) {
  for (const slack of SLACKS) {
    const master = new Master(highs, problem);
    try {
      return scan(master, slack);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    } finally {
      master.model.dispose();
    }
  }
  throw lostInRounding();
}

/**
 * @param {Master} master
 * @param {number} slack
 */
function scan(master, slack) {
  const { problem } = master;
  /** @type {Claim[]} */
  const claims = [];
  let [now, plan] = [0, master.plan()];
  for (const level of problem.levels.filter(({ holes }) => !holes.length)) {
    const [earlier, shortest] = [[...master.stages], shortestPeriod(now)];
    const claim = { level, prices: master.prices, earlier, atMost: shortest * (1 + MAX_GAP) };
    claims.push(claim);
    if (bound(problem, claim, problem.energy) < shortest) continue;
    const stage = master.open(level);
    const longest = maximise(master, stage);
    claim.prices = master.prices;
    master.fix(stage, longest < shortest ? 0 : Math.max(shortest, longest * (1 - slack)));
    if (stage.duration) {
      claim.atMost = stage.duration / (1 - MAX_GAP);
      [now, plan] = [now + stage.duration, master.plan()];
    }
  }

  // As in the library's verifier, the bounds are for batteries that hold all that the plan takes.
  const needed = problem.energy.map((joules, node) =>
    Math.max(
      joules,
      plan.reduce((sum, usage) => sum + usage.spent[node], 0),
    ),
  );
  const possible = needed.every((joules, node) => joules <= problem.energy[node] * (1 + 1e-9));
  if (!possible || !claims.every((claim) => bound(problem, claim, needed) <= claim.atMost)) {
    throw lostInRounding();
  }
  let start = 0;
  return master.stages.flatMap(({ level, duration }, at) => {
    if (!duration) return [];
    const { prices } = /** @type {Claim} */ (claims.find((claim) => claim.level === level));
    const period = plan[at].period(level.precision, start, duration);
    start += duration;
    return [{ ...period, prices: inTimeUnits(problem, level, prices) }];
  });
}

/**
 * @param {Master} master
 * @param {Stage} stage
 */
function maximise(master, stage) {
  const { energy } = master.problem;
  /** @param {Float64Array} prices */
  const worth = (prices) => prices.reduce((sum, price, node) => sum + price * energy[node], 0);
  // Most prices are zero, and paths through free nodes wander. So a running average guides the
  // search, and the bare prices come last, to show that nothing is left.
  let average = energy.map((joules) => 1 / joules / energy.length);
  master.price(average);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const longest = master.solve(stage);
    const [{ prices }, known] = [master, master.paths.size];
    const total = worth(prices);
    average = average.map(
      (old, node) => 0.6 * old + (0.4 * prices[node]) / total + 1e-12 / energy[node],
    );
    for (const blend of [1, 0.03, 1e-4, 1e-9, 0]) {
      if (blend < 1e-4 && master.paths.size > known) break;
      master.price(prices.map((price, node) => price + blend * total * average[node]));
    }
    if (master.paths.size === known) return longest;
  }
  throw lostInRounding();
}

/**
 * The least that a time unit of each level costs at these prices.
 * @param {Problem} problem
 * @param {Level[]} levels
 * @param {Float64Array} prices
 */
function costs({ graph, rate }, levels, prices) {
  const tree = cheapestTree(graph, prices);
  return levels.map(({ sets }) =>
    sets.reduce((sum, set) => sum + rate * cheapestSensor(graph, tree, prices, set).cost, 0),
  );
}

/**
 * @param {Problem} problem
 * @param {Claim} claim
 * @param {Float64Array} energy
 */
function bound(problem, { level, prices, earlier }, energy) {
  const [cost, ...before] = costs(problem, [level, ...earlier.map((stage) => stage.level)], prices);
  const worth = prices.reduce((sum, price, node) => sum + price * energy[node], 0);
  const spent = earlier.reduce((sum, stage, at) => sum + stage.duration * before[at], 0);
  return cost > 0 ? (worth - spent + 4e-15 * worth) / cost : Infinity;
}

/**
 * @param {Problem} problem
 * @param {Level} level
 * @param {Float64Array} prices
 */
function inTimeUnits(problem, level, prices) {
  const [cost] = costs(problem, [level], prices);
  return Array.from(prices, (price) => price / cost);
}

/**
 * The first level after each round of plain pricing, as the chapter does it.
 * @param {Highs} highs
 * @param {Problem} problem
 * @param {Path[]} start a path for each point, or none for the cheapest at one over the batteries
 * @returns {Period[]}
 */
export function pricingRounds(highs, problem, start) {
  const [master, level] = [new Master(highs, problem), problem.levels[0]];
  const rounds = [];
  const stage = master.open(level);
  start.forEach((path, point) => master.add(stage, point, path));
  if (!start.length) master.price(problem.energy.map((joules) => 1 / joules));
  for (let known = 0; master.paths.size > known;) {
    known = master.paths.size;
    stage.duration = master.solve(stage);
    const { prices } = master;
    const period = master.plan()[0].period(level.precision, 0, stage.duration);
    const worth = prices.reduce((sum, price, node) => sum + price * problem.energy[node], 0);
    rounds.push({
      ...period,
      prices: Array.from(prices, (price) => (price * stage.duration) / worth),
    });
    master.price(prices.map((price, node) => price + (1e-9 * worth) / problem.energy[node]));
  }
  master.model.dispose();
  return rounds;
}
