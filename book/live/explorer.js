/** The explorer's page. */

/** @import { Scene } from "./types" */
import { html, nothing, render } from "lit-html";
import { amount, drawChart, lifetime, score } from "./chart.js";
import { button, choice, refusal, slider } from "./controls.js";
import { editableMap } from "./editable-map.js";
import { buildProblem, highestPrecision, MAX_NODES } from "./problem.js";
import { fromAddress, redrawn, rounded, toAddress, toFiles } from "./scenes.js";
import { Session } from "./session.js";
import { SINK } from "./tree.js";

/** @type {WeakMap<Scene, import("./types").Level[]>} */
const levelsOf = new WeakMap();

/** @param {HTMLElement} root */
export function mountExplorer(root) {
  const [[firstKey, first]] = Object.entries(LIBRARY.presets);
  const session = new Session(first.scene, () => {
    render(page(session), root);
    root.setAttribute("aria-busy", String(session.solving));
  });
  const openAddress = () => {
    const address = location.hash.slice(1);
    const known = Object.entries(LIBRARY.presets).find(([key, { scene }]) =>
      [key, toAddress(scene)].includes(address),
    );
    try {
      if (known) session.open(known[1].scene, known[0]);
      else if (address.includes("=")) session.open(fromAddress(address));
      else if (!root.hasAttribute("aria-busy")) session.open(first.scene, firstKey);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      session.open(first.scene, firstKey);
      session.show({
        notice: `This address cannot be opened: ${error.message}. Here is the first example.`,
      });
    }
  };
  for (const end of ["pointerup", "pointercancel", "change", "keyup", "click"]) {
    root.addEventListener(end, () => (session.moving = false));
  }
  root.replaceChildren();
  addEventListener("hashchange", openAddress);
  openAddress();
}

/**
 * What the map shows now. While a change is being solved, it is the last answer that fits the nodes.
 * @param {Session} session
 */
function viewOf({ scene, answers, method, time, selected }) {
  const levels = levelsOf.get(scene) ?? buildProblem(scene, LIBRARY.radios[scene.radio]).levels;
  levelsOf.set(scene, levels);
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
  const blocked = passed.filter(({ holes }) => holes.length);
  const level = levels.find(({ precision }) => precision === period?.precision) ?? blocked[0];
  return { level, blocked, period, left, selected };
}

/** @param {Session} session */
function page(session) {
  const { scene, answers, time } = session;
  const [view, optimum, heuristic] = [
    viewOf(session),
    answers.optimum?.periods,
    answers.heuristic?.periods,
  ];
  const presets = Object.entries(LIBRARY.presets).map(([key, { name }]) => [key, name]);
  const { command, files } = toFiles(scene);
  return html`
    ${session.notice && html`<p class="refusal" role="alert">${session.notice}</p>`}
    <div class="bar">
      ${choice(
        "Example",
        session.preset,
        session.preset ? presets : [["", "Your own network"], ...presets],
        (key) => key && session.open(LIBRARY.presets[key].scene, key),
      )}
    </div>
    <p class="lesson">${LIBRARY.presets[session.preset]?.lesson}</p>
    <div class="views">
      <div>${editableMap(session, view)}</div>
      <div>
        <div class="answers">${drawChart({ before: session.ghost, optimum, heuristic }, time)}</div>
        <p class="summary" aria-live="polite">${summary(session)}</p>
        ${refusal("optimum", answers.optimum?.refusal)}${refusal("heuristic", answers.heuristic?.refusal)}
      </div>
    </div>
    <div class="bar">
      ${button(session.playing ? "Pause" : "Play", () => session.togglePlay())}
      ${slider("Time", session.moment, [0, 1, 0.002], (moment) => session.show({ moment }), amount(time))}
      ${choice(
        "Map shows",
        session.method,
        [
          ["optimum", "the optimum"],
          ["heuristic", "the heuristic"],
        ],
        (method) => session.show({ method }),
      )}
    </div>
    <p class="moment">${explain(session, view)}</p>
    <fieldset><legend>What to measure</legend>${settings(session)}</fieldset>
    <fieldset><legend>One node</legend>${nodeControls(session)}</fieldset>
    <fieldset><legend>The whole network</legend>${networkControls(session)}</fieldset>
    <p>
      ${Object.entries(files).map(
        ([name, text]) =>
          html`<a download=${name} href="data:text/plain;charset=utf-8,${encodeURIComponent(text)}">Download ${name}</a>. `,
      )}
      This command gives the same optimum:
    </p>
    <pre class="command">${command}</pre>
    <p>For the heuristic, add <code>--method=paper-heuristic --delta=${scene.delta} --update-interval=${scene.interval}</code>.</p>`;
}

/** @param {Session} session */
function summary({ answers, ghost, solving }) {
  const [optimum, heuristic] = [answers.optimum?.periods, answers.heuristic?.periods];
  if (!optimum) return solving ? "Solving…" : nothing;
  if (!optimum.length) return "No level can run.";
  const steps = optimum.map(
    ({ precision, duration }) => `${amount(duration)} at precision ${precision}`,
  );
  const was =
    ghost && amount(lifetime(ghost)) !== amount(lifetime(optimum))
      ? ` (before, ${amount(lifetime(ghost))})`
      : "";
  const share =
    heuristic &&
    html` The heuristic scores <b>${((100 * score(heuristic)) / score(optimum)).toFixed(1)}%</b> of it.`;
  return html`The optimum lives <b>${amount(lifetime(optimum))}</b>${was}: ${steps.join(", ")}.${share}`;
}

/**
 * @param {Session} session
 * @param {ReturnType<typeof viewOf>} view
 */
function explain({ scene, answers, method }, { period, blocked }) {
  if (!answers[method]?.periods) return nothing;
  const holes = blocked.length
    ? ` Holes rule out precision ${blocked.map((level) => level.precision).join(", ")}.`
    : "";
  if (!period) return `No level can run now.${holes}`;
  const prices = period.prices ?? [];
  const dearest = prices.indexOf(Math.max(...prices));
  const price =
    dearest < 0
      ? ""
      : ` The dearest battery is ${scene.nodes[dearest].id}'s: a joule there is worth up to ${amount(prices[dearest])} time units of this period.`;
  return `Running at precision ${period.precision}.${holes}${price}`;
}

/** @param {Session} session */
function settings(session) {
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
function nodeControls(session) {
  const { nodes, radio } = session.scene;
  const node = nodes[session.selected];
  const options = [[String(SINK), "the sink"], ...nodes.map(({ id }, row) => [String(row), id])];
  const range = LIBRARY.radios[radio].named ? [0.1, 10, 0.1] : [5, 500, 5];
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
    button("Remove it", () => session.removeNode(), !node || nodes.length === 1),
    button("Add a node", () => session.addNode(), nodes.length >= MAX_NODES),
  ];
}

/** @param {Session} session */
function networkControls(session) {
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
    slider("Nodes", count, [1, MAX_NODES, 1], (nodes) => session.open(redrawn(scene, nodes))),
    button("Draw a new network", () => session.open(redrawn(scene, count))),
    html`<p class="radio">The radio is ${LIBRARY.radios[scene.radio].label}.</p>`,
  ];
}
