/** The explorer's state: a scene, its two curves, and the moment that is shown. */

/** @import { Answer, Period, Scene } from "./types" */
import { lifetime } from "./chart.js";
import { highestPrecision } from "./problem.js";
import { freePlace } from "./room.js";
import { exampleOf, rounded } from "./scenes.js";
import { Solver } from "./solver.js";
import { SINK } from "./tree.js";

const PLAYING_TIME = 12_000; // Milliseconds for a whole life.

export class Session {
  /** @type {Record<string, Solver>} */
  solvers = { optimum: new Solver("exact") };
  /** @type {Pick<Session, "scene" | "selected">[]} what each move or new network replaced */
  past = [];
  /** @type {Record<string, (Answer & { scene: Scene }) | undefined>} */
  answers = {};
  /** @type {Period[] | undefined} the optimum before the reader's last move */
  ghost;
  notice = "";
  method = "optimum";
  selected = 0;
  moment = 0; // A fraction of the longer life.
  moving = false; // A drag or a slide is under way, and counts as one move.
  held = false; // The pointer has picked up the selected node.
  /** @type {{ selected: number, x: number, y: number, timer: number } | undefined} resting on a node */
  finger;
  playing = false;
  #opened = false;

  /**
   * @param {Scene} scene
   * @param {() => void} draw
   */
  constructor(scene, draw) {
    this.scene = scene;
    this.draw = draw;
  }

  get solving() {
    return Object.keys(this.solvers).some((method) => this.answers[method]?.scene !== this.scene);
  }

  get time() {
    return (
      this.moment *
      Math.max(0, ...Object.values(this.answers).map((each) => lifetime(each?.periods ?? [])))
    );
  }

  /**
   * Start again from another network.
   * @param {Scene} scene
   */
  open(scene) {
    if (this.#opened && !this.moving) this.#remember();
    this.#opened = true;
    const wanted = LIBRARY.presets[exampleOf(scene)]?.selected;
    const selected = Math.max(
      0,
      scene.nodes.findIndex(({ id }) => id === wanted),
    );
    Object.assign(this, { scene, selected });
    this.#solveAfresh();
  }

  undo() {
    if (!this.past.length) return;
    Object.assign(this, this.past.pop());
    this.#solveAfresh();
  }

  /**
   * Until the move ends, the ghost stays the curve from before it began.
   * @param {Partial<Scene>} changes
   */
  edit(changes) {
    if (!this.moving) {
      this.#remember();
      this.ghost = this.answers.optimum?.periods;
    }
    const scene = { ...this.scene, ...changes };
    scene.precision = Math.min(scene.precision, highestPrecision(scene));
    scene.lowest = Math.min(scene.lowest, scene.precision);
    Object.assign(this, { scene, moving: true, notice: "" });
    this.#solve();
  }

  /** @param {Partial<Scene["nodes"][0]>} changes */
  editNode(changes) {
    this.edit({
      nodes: this.scene.nodes.map((node, row) =>
        row === this.selected ? { ...node, ...changes } : node,
      ),
    });
  }

  /** @param {number[]} place for the selected node or the sink, which stays on the field */
  moveTo(place) {
    const [x, y] = this.#onField(place);
    if (this.selected === SINK) this.edit({ sink: [x, y] });
    else this.editNode({ x, y });
  }

  addNode() {
    const { nodes } = this.scene;
    let number = nodes.length + 1;
    while (nodes.some(({ id }) => id === `n${number}`)) number++;
    const energy = rounded(nodes.reduce((sum, node) => sum + node.energy, 0) / nodes.length);
    const [x, y] = this.#onField(freePlace(this.scene));
    this.edit({ nodes: [...nodes, { id: `n${number}`, x, y, energy }] });
    this.show({ selected: nodes.length });
  }

  removeNode() {
    const nodes = this.scene.nodes.filter((_, row) => row !== this.selected);
    if (!nodes.length || this.selected === SINK) return;
    this.edit({ nodes });
    this.show({ selected: Math.min(this.selected, nodes.length - 1) });
  }

  /** @param {Partial<Pick<Session, "selected" | "held" | "moment" | "method" | "notice" | "playing">>} changes */
  show(changes) {
    Object.assign(this, changes);
    this.draw();
  }

  togglePlay() {
    this.show({ playing: !this.playing, moment: this.moment < 1 ? this.moment : 0 });
    let last = performance.now();
    const step = () => {
      if (!this.playing) return;
      const moment = Math.min(1, this.moment + (performance.now() - last) / PLAYING_TIME);
      last = performance.now();
      this.show({ moment, playing: moment < 1 });
      requestAnimationFrame(step);
    };
    requestAnimationFrame(step);
  }

  /** @param {number[]} place */
  #onField(place) {
    return place.map((at, axis) => Math.max(0, Math.min(rounded(at), this.scene.size[axis] ?? 0)));
  }

  #remember() {
    const { scene, selected } = this;
    this.past.push({ scene, selected });
  }

  #solveAfresh() {
    Object.assign(this, { answers: {}, ghost: undefined, moment: 0, notice: "" });
    this.#solve();
  }

  #solve() {
    const { scene } = this;
    for (const [method, solver] of Object.entries(this.solvers)) {
      const { answers } = this; // After `open`, a late answer goes to the old network's record.
      solver.solve(scene).then((answer) => {
        if (answer) answers[method] = { ...answer, scene };
        this.draw();
      });
    }
    this.draw();
  }
}
