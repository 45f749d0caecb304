/** Small live figures. Each fills the element with its id, or replaces the still one in the cell with its tag. */

/** @import { Answer, Figure, Scene } from "./types" */
import { html, render } from "lit-html";
import { amount, drawChart, score } from "./chart.js";
import { percent } from "./commentary.js";
import { button, choice, slider } from "./controls.js";
import { pricedRows, stillMap, topLevel } from "./map.js";
import { Solver } from "./solver.js";
import { splitByHand } from "./split.js";

const SIX = LIBRARY.presets.six.scene;
// The chapter's poor start: B, C > A, D > B and G > D > B.
const POOR_START = [[1], [2, 0], [3, 1], [4, 3, 1]];

/** @type {Figure} */
const holes = (draw) => {
  /** @param {Scene} scene */
  const show = (scene) => {
    const level = topLevel(scene);
    const words = `Of ${level.points.length} ${level.points.length === 1 ? "point" : "points"}, ${
      level.holes.length
        ? `${level.holes.length} cannot be served, so this level is skipped`
        : "none is a hole, so this level can run"
    }.`;
    draw(html`${stillMap(scene, { level, blocked: [level] }, words)}
      <div class="bar">
        ${slider("Precision K", scene.precision, [1, 4, 1], (precision) => show({ ...scene, precision }))}
        ${slider("Tolerance ε", scene.tolerance, [0.05, 1, 0.01], (tolerance) => show({ ...scene, tolerance }))}
      </div>
      <p aria-live="polite">${words}</p>`);
  };
  show({ ...SIX, precision: 3 });
};

/** @type {Figure} */
const pricing = (draw) => {
  const solver = new Solver("rounds");
  /** @param {string} key */
  const open = async (key) => {
    const scene = { ...LIBRARY.presets[key].scene, precision: 2 };
    const rounds = (await solver.solve(scene, key === "six" ? POOR_START : []))?.periods;
    if (!rounds) return;
    /** @param {number} round */
    const show = (round) => {
      const [period, last] = [rounds[round], round === rounds.length - 1];
      const named = pricedRows(period);
      const prices = named.map(
        (row) => `${amount(period.prices?.[row] ?? 0)} at ${scene.nodes[row].id}`,
      );
      const words = `${round ? `After round ${round}` : "At the start"}, the period lasts ${amount(period.duration)} time units. ${
        last
          ? "No reduced cost is negative, so this is the optimum."
          : "Some path has a negative reduced cost."
      }`;
      const left = scene.nodes.map(
        ({ energy }, row) => energy - period.power[row] * period.duration,
      );
      draw(html`${stillMap(scene, { level: topLevel(scene), period, left, named }, words)}
        <div class="bar">
          ${choice(
            "Network",
            key,
            [
              ["relays", "40 nodes"],
              ["six", "the six nodes"],
            ],
            open,
          )}
          ${button(last ? "Start again" : "Next round", () => show(last ? 0 : round + 1))}
        </div>
        <p aria-live="polite">${words} Shadow prices, in time units per joule: ${prices.join(", ")}.</p>`);
    };
    show(0);
  };
  open("relays");
};

/** @type {Figure} */
const delta = async (draw) => {
  const [solver, optimum] = [
    new Solver("heuristic"),
    (await new Solver("exact").solve(SIX))?.periods,
  ];
  if (!optimum) return;
  /** @type {Answer | undefined} */
  let answer;
  let scene = SIX;
  const show = () => {
    const heuristic = answer?.periods;
    const first = heuristic?.find((p) => p.precision === optimum[0].precision)?.duration ?? 0;
    draw(html`${drawChart({ optimum, heuristic })}
      <div class="bar">
        ${slider("δ", scene.delta, [0, 2, 0.05], (delta) => change({ delta }))}
        ${slider("Time between updates", scene.interval, [1, 15, 1], (interval) => change({ interval }))}
      </div>
      <p aria-live="polite">${heuristic && `The heuristic gets ${percent(score(heuristic) / score(optimum))} of the optimum's score, and ${percent(first / optimum[0].duration)} of its first period.`}</p>`);
  };
  /** @param {Partial<Scene>} changes */
  const change = async (changes) => {
    scene = { ...scene, ...changes };
    answer = (await solver.solve(scene)) ?? answer;
    show();
  };
  change({});
};

// A still figure's caption describes one setting. These hold wherever the reader moves.
/** @type {Record<string, [Figure, string]>} */
const FIGURES = {
  holes: [
    holes,
    "A red cross marks a coverage hole. Move the sliders to find the levels that can run.",
  ],
  split: [
    splitByHand,
    "Split the traffic yourself, and try to beat the LP. On the map, a wider link carries more packets, and each disc shows what its battery has left when the period ends. Each bar shows how long a battery would last, and the shortest bar ends the period.",
  ],
  pricing: [
    pricing,
    "Step through the rounds of pricing yourself. A red ring marks a node with a shadow price, and each disc shows what its battery has left at the end of the period.",
  ],
  delta: [
    delta,
    "The heuristic against the optimum, on the six nodes. The sliders set δ and the update interval. Can any setting close the gap?",
  ],
};

export function mountFigures() {
  for (const [name, [figure, caption]] of Object.entries(FIGURES)) {
    const still = document.querySelector(`.tag_live-${name} figure, #live-${name}`);
    if (!still) continue;
    const root = Object.assign(document.createElement("figure"), {
      className: `live small ${name}`,
    });
    figure((content) => {
      if (!root.isConnected) still.replaceWith(root);
      render(html`${content}<figcaption>${caption}</figcaption>`, root);
    });
  }
}
