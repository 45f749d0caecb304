/** The linear programme over paths, kept warm in HiGHS. A stage is a level with its duration. */

/** @import { Highs } from "highs" */
/** @import { Level, Path, Problem } from "./types" */
/** @typedef {{ level: Level, column: number, firstRow: number, unit: number, duration: number }} Stage */
import { Refusal } from "./problem.js";
import { cheapestSensor, cheapestTree, pathFrom } from "./tree.js";
import { Usage } from "./usage.js";

// A full battery in the programme's units, which makes HiGHS's tolerance 1e-12 of it.
const FULL = 100;
const TOLERANCE = 1e-10;
const OPTIONS = {
  output_flag: false,
  presolve: "off",
  simplex_strategy: 4, // Primal, as new columns leave the basis feasible.
  simplex_scale_strategy: 0,
  simplex_iteration_limit: 20_000,
  primal_simplex_bound_perturbation_multiplier: 0,
  primal_feasibility_tolerance: TOLERANCE,
  dual_feasibility_tolerance: TOLERANCE,
};

export const lostInRounding = () => new Refusal("rounding errors hide it from the page's solver");

export class Master {
  /**
   * @param {Highs} highs
   * @param {Problem} problem
   */
  constructor(highs, problem) {
    this.highs = highs;
    this.problem = problem;
    this.model = highs.createModel();
    this.model.options.set(OPTIONS);
    problem.energy.forEach(() => this.model.addRow(-Infinity, FULL, { indices: [], values: [] }));
    this.rows = problem.energy.length;
    this.columns = 0;
    /** @type {Stage[]} */
    this.stages = [];
    /** @type {Map<string, { stage: Stage, point: number, path: Path, column: number }>} */
    this.paths = new Map();
    /** @type {Float64Array} */
    this.prices = problem.energy.map(() => 0);
    /** @type {{ colValue: Float64Array, rowDual: Float64Array }} */
    this.solution = { colValue: new Float64Array(), rowDual: new Float64Array() };
  }

  /**
   * Add a stage, and make its duration the objective.
   * @param {Level} level
   */
  open(level) {
    const { energy, graph, rate } = this.problem;
    const poorest = Math.min(
      ...level.sets.map((set) => set.reduce((sum, node) => sum + energy[node], 0)),
    );
    const unit = poorest / (rate * (graph.sense + graph.receive));
    const stage = { level, column: this.columns++, firstRow: this.rows, unit, duration: 0 };
    this.model.addCol(-FULL, 0, Infinity, { indices: [], values: [] });
    level.sets.forEach(() =>
      this.model.addRow(0, Infinity, { indices: [stage.column], values: [-1] }),
    );
    this.rows += level.sets.length;
    this.stages.push(stage);
    return stage;
  }

  /**
   * @param {Stage} stage
   * @param {number} duration
   */
  fix(stage, duration) {
    stage.duration = duration;
    this.model.changeColCost(stage.column, 0);
    this.model.changeColBounds(stage.column, (duration / stage.unit) * FULL, Infinity);
  }

  /**
   * @param {Stage} stage
   * @param {number} point
   * @param {Path} path
   */
  add(stage, point, path) {
    const key = `${stage.firstRow + point}:${path.nodes}`;
    if (this.paths.has(key)) return;
    const parts = path.nodes.map(
      (node, hop) => (path.power[hop] * stage.unit) / this.problem.energy[node],
    );
    this.model.addCol(0, 0, Infinity, {
      indices: [...path.nodes, stage.firstRow + point],
      values: [...parts, 1],
    });
    this.paths.set(key, { stage, point, path, column: this.columns++ });
  }

  /**
   * Sets the prices, and returns the stage's longest duration over the known paths.
   * @param {Stage} stage
   */
  solve(stage) {
    this.model.run();
    if (this.model.getModelStatus() !== this.highs.constants.modelStatus.optimal)
      throw lostInRounding();
    const { colValue, rowDual } = (this.solution = this.model.getSolution());
    this.prices = this.problem.energy.map((joules, node) => Math.max(0, -rowDual[node]) / joules);
    return (colValue[stage.column] * stage.unit) / FULL;
  }

  /**
   * Add each point's shortest path under `guide`, if it costs less than the point is worth.
   * @param {Float64Array} guide
   */
  price(guide) {
    const { graph, rate } = this.problem;
    const tree = cheapestTree(graph, guide);
    for (const stage of this.stages) {
      stage.level.sets.forEach((set, point) => {
        const worth = (this.solution.rowDual[stage.firstRow + point] ?? Infinity) - 2 * TOLERANCE;
        if (worth <= 0) return;
        const path = pathFrom(graph, tree, cheapestSensor(graph, tree, guide, set).sensor, rate);
        const cost = path.nodes.reduce(
          (sum, node, hop) => sum + path.power[hop] * this.prices[node],
          0,
        );
        if (cost * stage.unit < worth) this.add(stage, point, path);
      });
    }
  }

  /** The last solution's paths, stretched to the stages' durations: a usage for each stage. */
  plan() {
    const { colValue } = this.solution;
    const used = [...this.paths.values()].filter(({ column }) => colValue[column] > 1e-13);
    const served = new Float64Array(this.rows);
    for (const { stage, point, column } of used) served[stage.firstRow + point] += colValue[column];
    return this.stages.map((stage) => {
      const usage = new Usage(this.prices.length);
      if (!stage.duration) return usage;
      if (stage.level.sets.some((_, point) => !served[stage.firstRow + point]))
        throw lostInRounding();
      for (const { point, path, column } of used.filter((each) => each.stage === stage)) {
        usage.add(path, (stage.duration * colValue[column]) / served[stage.firstRow + point]);
      }
      return usage;
    });
  }
}
