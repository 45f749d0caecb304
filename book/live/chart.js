/** Precision against time. */

/** @import { Period } from "./types" */
import { ticks } from "d3-array";
import { html, nothing, svg } from "lit-html";
import { colour } from "./map.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [400, 220, 40, 380, 10, 178];

/** @param {Period[]} periods */
export const lifetime = (periods) => periods.reduce((sum, period) => sum + period.duration, 0);

/** @param {Period[]} periods */
export const score = (periods) =>
  periods.reduce((sum, period) => sum + 2 ** period.precision * period.duration, 0);

/** @param {number} value */
export const amount = (value) =>
  value.toLocaleString(
    "en",
    value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );

/**
 * @param {Record<string, Period[] | undefined>} curves by their class, which is also their name
 * @param {number} [time] of the cursor
 */
export function drawChart(curves, time) {
  const shown = Object.entries(curves).flatMap(([name, periods]) =>
    periods ? [{ name, periods }] : [],
  );
  const end = 1.03 * Math.max(1, ...shown.map(({ periods }) => lifetime(periods)));
  const top = Math.max(1, ...shown.map(({ periods }) => periods[0]?.precision ?? 0));
  const x = (/** @type {number} */ at) => LEFT + (at / end) * (RIGHT - LEFT);
  const y = (/** @type {number} */ precision) =>
    BOTTOM - (precision / (top + 0.3)) * (BOTTOM - TOP);
  /** @param {Period[]} periods */
  const stairs = (periods) =>
    `M${LEFT} ${y(periods[0]?.precision ?? 0)}${periods.map((p) => `V${y(p.precision)}H${x(p.start + p.duration)}`).join("")}V${BOTTOM}`;
  const words = shown.map(({ name, periods }) => `${name}: lifetime ${amount(lifetime(periods))}`);
  return html`
    <svg class="chart" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Precision against time. ${words.join("; ")}">
      ${curves.optimum?.map(
        (
          p,
        ) => svg`<rect class="period" x=${x(p.start)} y=${y(p.precision)} width=${x(p.duration) - LEFT}
          height=${BOTTOM - y(p.precision)} fill=${colour(p.precision)} />`,
      )}
      <path class="axis" d="M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}" />
      ${ticks(0, end, 4).map((at) => svg`<text x=${x(at)} y=${BOTTOM + 17} text-anchor="middle">${amount(at)}</text>`)}
      ${ticks(1, top, top)
        .filter(Number.isInteger)
        .map((k) => svg`<text x=${LEFT - 7} y=${y(k) + 4} text-anchor="end">${k}</text>`)}
      <text x=${(LEFT + RIGHT) / 2} y=${HEIGHT - 5} text-anchor="middle">time (time units)</text>
      <text transform="translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)" text-anchor="middle">precision K</text>
      ${shown.map(({ name, periods }) => svg`<path class="curve ${name}" d=${stairs(periods)} />`)}
      ${time === undefined ? nothing : svg`<path class="cursor" d="M${x(time)} ${TOP}V${BOTTOM}" />`}
    </svg>
    <p class="key">
      ${shown.map(({ name }) => html`<span><svg viewBox="0 0 28 8"><path class="curve ${name}" d="M0 4H28" /></svg> ${name}</span> `)}
    </p>`;
}
