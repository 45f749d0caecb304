/** The explorer's page, and its small version on the front page. */

import { html, render } from "lit-html";
import { followAddress, keepInAddress } from "./address.js";
import { amount, drawChart } from "./chart.js";
import { explain, summary, surprise, viewOf } from "./commentary.js";
import { button, choice, refusal, slider } from "./controls.js";
import { editableMap } from "./editable-map.js";
import { mapKey } from "./map.js";
import { exampleOf, toAddress, toFiles } from "./scenes.js";
import { Session } from "./session.js";
import { levelControls, networkControls, nodeControls } from "./settings.js";
import { Solver } from "./solver.js";

const HOW_TO_DRAG = matchMedia("(pointer: coarse)").matches
  ? "Hold a node, then drag it"
  : "Drag a node";

/**
 * @param {HTMLElement} root
 * @param {(session: Session) => unknown} page
 */
function mount(root, page) {
  const session = new Session(LIBRARY.presets.six.scene, () => {
    render(page(session), root);
    root.setAttribute("aria-busy", String(session.solving));
  });
  for (const end of ["pointerup", "pointercancel", "change", "keyup", "click"]) {
    root.addEventListener(end, () => (session.moving = false));
  }
  root.addEventListener("keydown", (event) => {
    if (event.key === "z" && (event.ctrlKey || event.metaKey)) session.undo();
  });
  root.classList.add("live");
  root.replaceChildren();
  return session;
}

/** @param {Session} session */
const undoButton = (session) => button("Undo", () => session.undo(), !session.past.length);

/** @param {HTMLElement} root */
export function mountTeaser(root) {
  const session = mount(root, (session) => {
    const { answers, ghost } = session;
    return html`<div class="bar">
        <p class="lesson"><b>${HOW_TO_DRAG}</b>. Try H, or the square sink.
          <a href="../book/explorer.html#${toAddress(session.scene)}">Open the explorer</a></p>
        ${undoButton(session)}
      </div>
      <div class="views">
      <div>${editableMap(session, viewOf(session))}</div>
      <div>
        ${drawChart({ before: ghost, optimum: answers.optimum?.periods })}
        <p class="summary" aria-live="polite">${summary(session)} Precision K is a map of K × K circles.</p>
      </div>
      </div>
      ${mapKey(["needs a reading", "sensor", "not sensing", "traffic", "sink", "limiting battery", "coverage hole"])}`;
  });
  session.open(session.scene);
}

/** @param {HTMLElement} root */
export function mountExplorer(root) {
  const session = mount(root, (session) => {
    keepInAddress(session);
    return page(session);
  });
  session.solvers.heuristic = new Solver("heuristic");
  followAddress(session);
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
  const example = exampleOf(scene);
  const hint = session.ghost
    ? "The wide grey curve is the optimum before your last change, which Undo takes back."
    : `${HOW_TO_DRAG}, or move a slider.`;
  const { command, files } = toFiles(scene);
  return html`
    ${session.notice && html`<p class="refusal" role="alert">${session.notice}</p>`}
    <div class="views">
      <p class="lesson" aria-live="polite">
        ${surprise(session) ?? LIBRARY.presets[example]?.lesson ?? hint}
      </p>
      <div class="bar node-bar">${nodeControls(session)}${undoButton(session)}</div>
      <div class="result">
        <div class="on-the-map">${editableMap(session, view)}</div>
        <div class="answers">${drawChart({ before: session.ghost, optimum, heuristic }, time)}</div>
      </div>
      <div class="map-key">${mapKey()}</div>
      <div class="words">
        <p class="summary" aria-live="polite">${summary(session)}</p>
        ${refusal("optimum", answers.optimum?.refusal)}${refusal("heuristic", answers.heuristic?.refusal)}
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
      </div>
    </div>
    <div class="bar">
      ${choice(
        "Example",
        example,
        example ? presets : [["", "Your own network"], ...presets],
        (key) => {
          if (!key) return;
          session.open(LIBRARY.presets[key].scene);
          document.getElementById("explorer")?.scrollIntoView({ block: "start" });
        },
      )}
    </div>
    <fieldset><legend>What to measure</legend>${levelControls(session)}</fieldset>
    <fieldset><legend>The network</legend>${networkControls(session)}</fieldset>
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
