/** Solves one job at a time, away from the page. */

/** @import { Highs } from "highs" */
/** @import { Job, Period } from "./types" */
import loadHighs from "highs";
import { pricingRounds, solveExact } from "./exact.js";
import { solveHeuristic } from "./heuristic.js";
import { buildProblem, MAX_NODES, Refusal, sendCost } from "./problem.js";

/** @type {Promise<Highs> | undefined} */
let highs;

/**
 * @param {Job} job
 * @returns {Promise<Period[]>}
 */
async function solve({ method, scene, radio, start = [], wasm }) {
  // A page opened from file:// may fetch no file, but it may fetch its own bytes.
  if (wasm) highs = loadHighs({ locateFile: () => `data:application/wasm;base64,${wasm}` });
  if (scene.nodes.length > MAX_NODES) throw new Refusal(`the page solves up to ${MAX_NODES} nodes`);
  const problem = buildProblem(scene, radio);
  if (method === "heuristic") return solveHeuristic(problem, scene.delta, scene.interval);
  const solver = await /** @type {Promise<Highs>} */ (highs);
  if (method === "exact") return solveExact(solver, problem);

  const paths = start.map((nodes) => ({
    nodes,
    power: nodes.map((row, hop) => {
      const [from, to] = [
        scene.nodes[row],
        scene.nodes[nodes[hop + 1]] ?? { x: scene.sink[0], y: scene.sink[1] },
      ];
      const send = sendCost(scene, radio, Math.hypot(from.x - to.x, from.y - to.y));
      return scene.rate * ((hop ? radio.receive : radio.sense) + send);
    }),
  }));
  return pricingRounds(solver, problem, paths);
}

onmessage = ({ data }) =>
  solve(data).then(
    (periods) => postMessage({ periods }),
    (error) =>
      postMessage({
        refusal: error instanceof Refusal ? error.message : `the page's solver failed (${error})`,
      }),
  );
