/** The explorer's sliders and buttons. */

/** @import { Session } from "./session.js" */
import { html, nothing } from "lit-html";
import { button, choice, slider } from "./controls.js";
import { highestPrecision, MAX_NODES } from "./problem.js";
import { redrawn, rounded } from "./scenes.js";
import { SINK } from "./tree.js";

/** @param {Session} session */
export function levelControls(session) {
  const { scene } = session;
  const longest = Math.max(Math.ceil(4 * scene.size[0]), scene.reach);
  return [
    slider("Start at precision K₀", scene.precision, [1, highestPrecision(scene), 1], (precision) =>
      session.edit({ precision }),
    ),
    slider("Lowest precision", scene.lowest, [1, highestPrecision(scene), 1], (lowest) =>
      session.edit({ lowest }),
    ),
    slider("Tolerance ε", scene.tolerance, [0.05, 1, 0.01], (tolerance) =>
      session.edit({ tolerance }),
    ),
    slider(
      "Radio's reach",
      scene.reach,
      [0.5, longest, 0.5],
      (reach) => session.edit({ reach }),
      `${scene.reach} m`,
    ),
    slider("Heuristic's δ", scene.delta, [0, 1, 0.01], (delta) => session.edit({ delta })),
  ];
}

/** @param {Session} session */
export function nodeControls(session) {
  const { nodes, radio } = session.scene;
  const node = nodes[session.selected];
  const options = [[String(SINK), "the sink"], ...nodes.map(({ id }, row) => [String(row), id])];
  const range = LIBRARY.radios[radio].named ? [0.1, 10, 0.1] : [5, 300, 5];
  return [
    choice("Selected", String(session.selected), options, (row) =>
      session.show({ selected: Number(row) }),
    ),
    node
      ? slider(
          "Battery",
          node.energy,
          range,
          (energy) => session.editNode({ energy }),
          `${node.energy} J`,
        )
      : nothing,
  ];
}

/** @param {Session} session */
export function networkControls(session) {
  const { scene } = session;
  const count = Math.min(scene.nodes.length, MAX_NODES);
  /** @param {string} shape */
  const reshape = (shape) => {
    const size = shape === "line" ? [scene.size[0]] : [scene.size[0], scene.size[0]];
    const precision = Math.min(scene.precision, shape === "line" ? Infinity : 3);
    const tolerance = rounded(Math.max(scene.tolerance, shape === "line" ? 0 : 0.4));
    const lowest = shape === "line" ? scene.lowest : 1;
    session.open(redrawn({ ...scene, size, sink: [0, 0], precision, lowest, tolerance }, count));
  };
  return [
    choice(
      "Shape",
      scene.size.length === 1 ? "line" : "field",
      [
        ["line", "a line"],
        ["field", "a field"],
      ],
      reshape,
    ),
    slider("Nodes", count, [1, MAX_NODES, 1], (nodes) => {
      session.open(redrawn(scene, nodes));
      session.moving = true;
    }),
    button("Add a node", () => session.addNode(), scene.nodes.length >= MAX_NODES),
    button(
      "Remove the selected node",
      () => session.removeNode(),
      session.selected === SINK || count === 1,
    ),
    button("Draw a new network", () => session.open(redrawn(scene, count))),
    html`<p class="radio">The radio is ${LIBRARY.radios[scene.radio].label}.</p>`,
  ];
}
