/** Small live figures. Each takes the place of a still one, in the cell that has its tag. */

/** @import { Answer, Scene } from "./types" */
/** @typedef {(draw: (content: unknown) => void) => void} Figure */
import { html, render } from "lit-html";
import { amount, drawChart, score } from "./chart.js";
import { button, choice, slider } from "./controls.js";
import { drawMap, projection, SIDE } from "./map.js";
import { buildProblem } from "./problem.js";
import { Solver } from "./solver.js";

const SIX = LIBRARY.presets.six.scene;
// The chapter's poor start: B, C > A, D > B and G > D > B.
const POOR_START = [[1], [2, 0], [3, 1], [4, 3, 1]];

/** @type {(scene: Scene, view: import("./map.js").View, label: string) => unknown} */
const map = (scene, view, label) =>
  html`<svg class="map" viewBox="0 0 ${SIDE} ${projection(scene).height}" role="img" aria-label=${label}>${drawMap(scene, view)}</svg>`;

/** @param {Scene} scene */
const topLevel = (scene) => buildProblem(scene, LIBRARY.radios[scene.radio]).levels[0];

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
    draw(html`${map(scene, { level, blocked: [level] }, words)}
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
      const priced = (period.prices ?? []).flatMap((price, row) =>
        price > 1e-9 ? [`${scene.nodes[row].id} ${amount(price)}`] : [],
      );
      const words = `${round ? `After pricing ${round}` : "At the start"}, the period lasts ${amount(period.duration)}. ${
        last ? "No path is worth adding, so this is the optimum." : "Some point has a cheaper path."
      }`;
      const left = scene.nodes.map(
        ({ energy }, row) => energy - period.power[row] * period.duration,
      );
      draw(html`${map(scene, { level: topLevel(scene), period, left }, words)}
        <div class="bar">
          ${choice(
            "Network",
            key,
            [
              ["six", "the six nodes"],
              ["relays", "a larger field"],
            ],
            open,
          )}
          ${button(last ? "Start again" : "Next round", () => show(last ? 0 : round + 1))}
        </div>
        <p aria-live="polite">${words} Prices: ${priced.slice(0, 6).join(", ")}${priced.length > 6 ? " and more" : ""}.
          Each disc shows what its battery has left at the end.</p>`);
    };
    show(0);
  };
  open("six");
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
    draw(html`${drawChart({ optimum, heuristic })}
      <div class="bar">
        ${slider("δ", scene.delta, [0, 2, 0.05], (delta) => change({ delta }))}
        ${slider("Time between updates", scene.interval, [1, 15, 1], (interval) => change({ interval }))}
      </div>
      <p aria-live="polite">${heuristic && `The heuristic scores ${((100 * score(heuristic)) / score(optimum)).toFixed(1)}% of the optimum.`}</p>`);
  };
  /** @param {Partial<Scene>} changes */
  const change = async (changes) => {
    scene = { ...scene, ...changes };
    answer = (await solver.solve(scene)) ?? answer;
    show();
  };
  change({});
};

export function mountFigures() {
  for (const [name, figure] of Object.entries({ holes, pricing, delta })) {
    const still = document.querySelector(`.tag_live-${name} img`);
    if (!still) continue;
    const root = Object.assign(document.createElement("div"), { className: "live figure" });
    figure((content) => {
      if (!root.isConnected) (still.closest("a") ?? still).replaceWith(root);
      render(content, root);
    });
  }
}
