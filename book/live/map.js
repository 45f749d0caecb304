/** The map: circles, coverage holes, links, batteries and shadow prices at one moment. */

/** @import { Level, Period, Scene } from "./types" */
import { html, nothing, svg } from "lit-html";
import { buildProblem, sendCost } from "./problem.js";
import { roomiest } from "./room.js";
import { SINK } from "./tree.js";

export const SIDE = 400;
const MARGIN = 22;
const LANES = 9;
const FAINTEST_LINK = 0.02; // Of one point's traffic.
const FAINTEST_PRICE = 0.01; // Of the highest.
const NAME_ROOM = 26; // Between the middle of a name and a node or another name.

/** @param {number} precision */
export const colour = (precision) => LIBRARY.colours[(precision - 1) % LIBRARY.colours.length];

/**
 * Between metres and the picture. A line's nodes are spread over lanes, so that each can be picked.
 * @param {Scene} scene
 */
export function projection({ size, nodes, sink }) {
  const [onLine, scale] = [size.length === 1, (SIDE - 2 * MARGIN) / Math.max(...size)];
  const height = onLine ? 250 : size[1] * scale + 2 * MARGIN;
  /** @type {(x: number, y: number) => number[]} */
  const at = (x, y) => [MARGIN + x * scale, height - MARGIN - y * scale];
  /** @param {number} row */
  const place = (row) => {
    if (row === SINK) return at(sink[0], sink[1]);
    const lane = (1 + (parseInt(nodes[row].id.replace(/\D/g, "") || "0") % LANES)) * 22;
    return at(nodes[row].x, onLine ? lane / scale : nodes[row].y);
  };
  /** @type {(x: number, y: number) => number[]} */
  const metres = (x, y) => [(x - MARGIN) / scale, (height - MARGIN - y) / scale];
  return { onLine, scale, height, at, place, metres };
}

/**
 * The nodes that get a red ring, with the highest shadow price first.
 * @param {Period} [period]
 */
export function pricedRows(period) {
  const prices = period?.prices ?? [];
  const least = FAINTEST_PRICE * Math.max(0, ...prices);
  const rows = [...prices.keys()].filter((row) => prices[row] > least);
  return rows.sort((a, b) => prices[b] - prices[a]);
}

/**
 * Each name goes to its node's upper left, unless another corner has more room.
 * @param {Scene} scene
 * @param {number[]} rows
 * @param {(row: number) => number} radius
 */
function drawNames(scene, rows, radius) {
  const { height, place } = projection(scene);
  const taken = [...scene.nodes.keys(), SINK].map(place);
  return rows.map((row) => {
    const [[x, y], { id }] = [place(row), scene.nodes[row]];
    const [across, up] = [radius(row) + 7 + 4 * id.length, radius(row) + 11];
    const corners = [
      [x - across, y - up],
      [x + across, y + up],
      [x + across, y - up],
      [x - across, y + up],
    ].filter(([x, y]) => Math.min(x, SIDE - x) > 4 * id.length && Math.min(y, height - y) > 8);
    const others = taken.filter((_, other) => other !== row);
    const corner = roomiest(corners, others, NAME_ROOM) ?? [x, y];
    taken.push(corner);
    return svg`<text class="name" x=${corner[0]} y=${corner[1]}>${id}</text>`;
  });
}

/**
 * @typedef {object} View
 * @property {Level} [level] whose circles to draw
 * @property {Level[]} [blocked] whose holes to mark
 * @property {Period} [period]
 * @property {number[]} [left] joules in each battery
 * @property {number} [selected] a row, or the sink
 * @property {number[]} [named] the rows to label if there are too many nodes to label them all
 */

/**
 * @param {Scene} scene
 * @param {View} view
 */
export function drawMap(scene, { level, blocked = [], period, left, selected, named = [] }) {
  const { onLine, scale, height, at, place } = projection(scene);
  const { nodes, size } = scene;
  const few = nodes.length <= 12;
  const largest = Math.max(...nodes.map((node) => node.energy));
  const highest = Math.max(1e-300, ...(period?.prices ?? []));
  const busy = period ? period.sensors : (level?.sets.flat() ?? []);
  const [sinkX, sinkY] = place(SINK);

  /** @type {(i: number, j: number, kind: string, width: number) => unknown} */
  const link = (i, j, kind, width) =>
    svg`<path class=${kind} d="M${String(place(i))}L${String(place(j))}" stroke-width=${width} />`;
  const stops = [...nodes, { x: scene.sink[0], y: scene.sink[1] }];
  const possible = (few ? nodes : []).flatMap((from, i) =>
    stops.flatMap((to, j) => {
      const cost = sendCost(
        scene,
        LIBRARY.radios[scene.radio],
        Math.hypot(from.x - to.x, from.y - to.y),
      );
      return j > i && cost < Infinity ? [link(i, j < nodes.length ? j : SINK, "possible", 1)] : [];
    }),
  );
  const circles = level?.points.map(([x, y]) => {
    const [[cx, cy], r, fill] = [at(x, y), level.radius * scale, colour(level.precision)];
    return onLine
      ? svg`<rect class="region" x=${cx - r} y="0" width=${2 * r} height=${height - MARGIN} fill=${fill} />`
      : svg`<circle class="region" cx=${cx} cy=${cy} r=${r} fill=${fill} />`;
  });
  const holes = blocked.flatMap(({ holes, points, precision }) =>
    holes.map((point) => {
      const [x, y] = at(points[point][0], points[point][1]);
      return svg`<g class="hole" transform="translate(${x} ${y})">
        <path d="M-5-5l10 10m0-10l-10 10" /><text x="7" y="14">K=${precision}</text></g>`;
    }),
  );
  /** @param {number} row */
  const radius = (row) =>
    (few ? 13 : nodes.length <= 60 ? 8 : 6) * Math.max(0.5, Math.sqrt(nodes[row].energy / largest));
  const labelled = [...nodes.keys()].filter((row) => few || named.includes(row));
  const dots = nodes.map(({ energy }, row) => {
    const r = radius(row);
    const price = (period?.prices?.[row] ?? 0) / highest;
    const charge = r * Math.sqrt(Math.max(0, (left?.[row] ?? energy) / energy));
    return svg`<g class="node" transform="translate(${String(place(row))})">
      ${price > FAINTEST_PRICE ? svg`<circle class="price" r=${r + 4} stroke-width=${1 + 2.5 * price} />` : nothing}
      <circle class="shell ${charge < 1e-3 * r ? "empty" : ""}" r=${r} />
      <circle class="charge" r=${charge} style=${level && busy.includes(row) ? `fill:${colour(level.precision)}` : ""} /></g>`;
  });
  const traffic = period?.links
    .filter(([, , load]) => load >= FAINTEST_LINK)
    .map(([i, j, load]) => link(i, j, "link", 0.4 + 2.2 * Math.sqrt(load)));
  const marked = selected !== undefined && selected < nodes.length;
  const [markX, markY] = marked ? place(selected) : [];
  return svg`
    <rect class="field" x=${MARGIN} y=${onLine ? height - MARGIN : MARGIN} width=${size[0] * scale}
      height=${onLine ? 0.5 : size[1] * scale} />
    <text x=${SIDE - MARGIN} y=${height - 4} text-anchor="end">${size[0]} m</text>
    ${circles}${possible}${traffic}${dots}${holes}
    <rect class="sink" x=${sinkX - 7} y=${sinkY - 7} width="14" height="14" />
    ${marked ? svg`<circle class="selected" cx=${markX} cy=${markY} r=${selected === SINK ? 15 : radius(selected) + 8} />` : nothing}
    ${drawNames(scene, labelled, radius)}`;
}

/**
 * A map that the reader cannot edit.
 * @type {(scene: Scene, view: View, label: string) => unknown}
 */
export const stillMap = (scene, view, label) =>
  html`<svg class="map" viewBox="0 0 ${SIDE} ${projection(scene).height}" role="img" aria-label=${label}>${drawMap(scene, view)}</svg>`;

/** @param {Scene} scene */
export const topLevel = (scene) => buildProblem(scene, LIBRARY.radios[scene.radio]).levels[0];

/** @type {Record<string, unknown>} */
const MARKS = {
  sink: svg`<rect class="sink" x="-6" y="-6" width="12" height="12" />`,
  sensor: svg`<circle class="shell" r="8" /><circle r="8" fill=${colour(2)} />`,
  "not sensing": svg`<circle class="shell" r="8" /><circle class="charge" r="8" />`,
  empty: svg`<circle class="shell empty" r="8" />`,
  "limiting battery": svg`<circle class="price" r="8" stroke-width="3" />`,
  "coverage hole": svg`<g class="hole"><path d="M-5-5l10 10m0-10l-10 10" /></g>`,
  traffic: svg`<path class="link" d="M-9 0H9" stroke-width="3" />`,
  "needs a reading": svg`<circle class="region" r="10" fill=${colour(2)} />`,
};

/** @param {string[]} [names] of the marks to explain */
export const mapKey = (names = Object.keys(MARKS)) =>
  html`<p class="key">
    ${names.map((name) => html`<span><svg class="glyph" viewBox="-10 -10 20 20">${MARKS[name]}</svg> ${name}</span> `)}
  </p>`;
