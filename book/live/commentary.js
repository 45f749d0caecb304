/** What a session shows at this moment, and what the page says about it. */

/** @import { Level, Scene } from "./types" */
/** @import { Session } from "./session.js" */
import { html, nothing } from "lit-html";
import { amount, lifetime, score } from "./chart.js";
import { pricedRows } from "./map.js";
import { buildProblem } from "./problem.js";

const NOTICEABLE = 1.005; // A smaller ratio does not show in three digits.

/** @type {WeakMap<Scene, Level[]>} */
const knownLevels = new WeakMap();

/** @param {Scene} scene */
function levelsOf(scene) {
  const levels = knownLevels.get(scene) ?? buildProblem(scene, LIBRARY.radios[scene.radio]).levels;
  knownLevels.set(scene, levels);
  return levels;
}

/**
 * What the map shows now. While a change is being solved, it is the last answer that fits the nodes.
 * @param {Session} session
 */
export function viewOf({ scene, answers, method, time, selected }) {
  const levels = levelsOf(scene);
  const answer = answers[method];
  const periods = (answer?.scene.nodes.length === scene.nodes.length && answer?.periods) || [];
  const period = periods.find(({ start, duration }) => time < start + duration);
  const before =
    periods.findLast(({ start, duration }) => time >= start + duration)?.precision ?? Infinity;
  const left = scene.nodes.map(({ energy }, row) =>
    periods.reduce(
      (rest, p) => rest - p.power[row] * Math.max(0, Math.min(p.duration, time - p.start)),
      energy,
    ),
  );
  const passed = levels.filter(
    ({ precision }) => precision < before && precision > (period?.precision ?? 0),
  );
  // The crosses of one level are enough: the lowest is the nearest to being mended.
  const blocked = passed.filter(({ holes }) => holes.length).slice(-1);
  const level = levels.find(({ precision }) => precision === period?.precision) ?? blocked[0];
  const named = [selected, ...pricedRows(period).slice(0, 1)];
  return { level, blocked, period, left, selected, named };
}

/** @param {Scene} scene whose curve is empty */
function whyEmpty(scene) {
  const levels = levelsOf(scene);
  const whole = levels.findLast(({ holes }) => !holes.length);
  if (whole) return `the batteries cannot keep precision ${whole.precision} for one time unit`;
  const covered = levels.findLast(({ sets }) => sets.every((set) => set.length));
  return covered
    ? `precision ${covered.precision} has a point whose nodes have no route to the sink`
    : "each has a point with no node near enough to measure it";
}

/** @param {Session} session */
export function summary({ answers, ghost, solving }) {
  const [optimum, heuristic] = [answers.optimum?.periods, answers.heuristic?.periods];
  if (!answers.optimum || !optimum) return solving ? "Solving…" : nothing;
  if (!optimum.length) return `No level can run: ${whyEmpty(answers.optimum.scene)}.`;
  const steps = optimum.map(
    ({ precision, duration }) => `${amount(duration)} at precision ${precision}`,
  );
  const life = amount(lifetime(optimum));
  const earlierLife = ghost ? amount(lifetime(ghost)) : life;
  const change = earlierLife === life ? "" : ` (it was ${earlierLife})`;
  const best = html`With the best plan, this network lasts <b>${life}</b> time units${change}: ${steps.join(", then ")}.`;
  if (!heuristic) return best;
  const first = heuristic.find(({ precision }) => precision === optimum[0].precision);
  return html`${best} The heuristic gets ${percent(score(heuristic) / score(optimum))} of that plan's score, and
    ${percent((first?.duration ?? 0) / optimum[0].duration)} of its first period.`;
}

/** @param {number} share */
export const percent = (share) => `${(100 * share).toFixed(1)}%`;

/**
 * A better first period can cost life, which surprises everyone who sees it.
 * @param {Session} session
 */
export function surprise({ answers, ghost }) {
  const optimum = answers.optimum?.periods;
  if (!optimum?.length || !ghost?.length) return undefined;
  const [now, before] = [optimum[0], ghost[0]];
  const longer = now.precision === before.precision && now.duration > NOTICEABLE * before.duration;
  if (!longer || lifetime(optimum) * NOTICEABLE > lifetime(ghost)) return undefined;
  return html`<b>A better curve, and a shorter life.</b> The first period grew to ${amount(now.duration)} time units,
    and drained the ringed nodes, which the coarser grids needed. The finest grid always has priority.
    <a href="../notebooks/mp_ip.html#a-bigger-battery-a-shorter-life">See why</a>.`;
}

/**
 * @param {Session} session
 * @param {ReturnType<typeof viewOf>} view
 */
export function explain({ scene, answers, method }, { period, blocked }) {
  const answer = answers[method];
  if (!answer?.periods || answer.scene.nodes.length !== scene.nodes.length) return nothing;
  const holes = blocked.length ? ` Coverage holes rule out precision ${blocked[0].precision}.` : "";
  if (!period) return `No level can run now.${holes}`;
  const prices = period.prices ?? [];
  const highest = pricedRows(period)[0];
  const price =
    highest === undefined
      ? ""
      : ` ${scene.nodes[highest].id} has the highest shadow price: one more joule there would lengthen this period by up to ${amount(prices[highest])} time units.`;
  return `Running at precision ${period.precision}.${holes}${price}`;
}
