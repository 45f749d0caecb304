/** Scenes as text, for the address and for download, and new ones at random. */

/** @import { Scene } from "./types" */
import { buildProblem, highestPrecision } from "./problem.js";

const NUMBERS = /** @type {const} */ ([
  "reach",
  "precision",
  "lowest",
  "tolerance",
  "rate",
  "delta",
  "interval",
]);
const MOST_IN_AN_ADDRESS = 1000;
const [FIRST_DRAWS, MOST_DRAWS] = [40, 200];

/** @param {number} value */
export const rounded = (value) => Number(value.toPrecision(4));

/** @param {Scene} scene */
export function toAddress(scene) {
  const nodes = scene.nodes.map(({ id, x, y, energy }) => [id, x, y, energy].join(",")).join(";");
  const numbers = NUMBERS.map((name) => `${name}=${scene[name]}`);
  return [
    `size=${scene.size}`,
    `sink=${scene.sink}`,
    `radio=${scene.radio}`,
    ...numbers,
    `nodes=${nodes}`,
  ].join("&");
}

/**
 * The key of the example that this scene is, or "" if it differs from them all.
 * @param {Scene} scene
 */
export function exampleOf(scene) {
  const [address, keys] = [toAddress(scene), Object.keys(LIBRARY.presets)];
  return keys.find((key) => toAddress(LIBRARY.presets[key].scene) === address) ?? "";
}

/**
 * @param {string} address
 * @returns {Scene}
 * @throws {RangeError} naming the part that cannot be used
 */
export function fromAddress(address) {
  const given = new URLSearchParams(address.replaceAll("+", "%2B"));
  /** @type {(name: string, holds: boolean) => void} */
  const need = (name, holds) => {
    if (!holds) throw new RangeError(`its "${name}" is missing or not valid`);
  };
  /** @param {string[]} texts */
  const numbers = (texts) => texts.map((text) => (text.trim() ? Number(text) : NaN));
  /** @param {string} name */
  const list = (name) => numbers((given.get(name) ?? "").split(","));
  /** @param {number} value */
  const positive = (value) => value >= 1e-6 && value <= 1e9;

  const [size, sink, radio] = [list("size"), list("sink"), given.get("radio") ?? ""];
  need("size", size.length <= 2 && size.every(positive));
  /** @param {number[]} place */
  const inside = (place) =>
    place.length === 2 && place.every((at, axis) => at >= 0 && at <= (size[axis] ?? 0));
  need("sink", inside(sink));
  need("radio", Object.hasOwn(LIBRARY.radios, radio));
  const nodes = (given.get("nodes") ?? "").split(";").map((text) => {
    const [id, ...rest] = text.split(",");
    const [x, y, energy] = numbers(rest);
    need(
      "nodes",
      /^[A-Za-z]\w{0,7}$/.test(id) && rest.length === 3 && inside([x, y]) && positive(energy),
    );
    return { id, x, y, energy };
  });
  need(
    "nodes",
    nodes.length <= MOST_IN_AN_ADDRESS && new Set(nodes.map(({ id }) => id)).size === nodes.length,
  );
  const scene = /** @type {Scene} */ ({ size, sink, radio, nodes });
  for (const name of NUMBERS) {
    const values = list(name);
    need(
      name,
      values.length === 1 && (positive(values[0]) || (name === "delta" && values[0] === 0)),
    );
    scene[name] = values[0];
  }
  need(
    "precision",
    Number.isInteger(scene.precision) && scene.precision <= highestPrecision(scene),
  );
  need("lowest", Number.isInteger(scene.lowest) && scene.lowest <= scene.precision);
  return scene;
}

/**
 * The command that gives the same curve, and the files that it reads.
 * @param {Scene} scene
 */
export function toFiles(scene) {
  const [radio, axes] = [LIBRARY.radios[scene.radio], scene.size.length];
  const command = [
    "mplc solve nodes.csv",
    `--field=${scene.size.join("x")} --sink=${scene.sink.slice(0, axes)}`,
    `--precision=${scene.precision} --min-precision=${scene.lowest} --tolerance=${scene.tolerance}`,
    `--rate=${scene.rate} --radio=${radio.named ? `${scene.radio}-${scene.reach}m` : "radio.toml"}`,
  ].join(" ");
  const rows = scene.nodes.map(({ id, x, y, energy }) => [id, ...[x, y].slice(0, axes), energy]);
  const heading = ["id", ...["x", "y"].slice(0, axes), "energy"];
  /** @type {Record<string, string>} */
  const files = { "nodes.csv": [`# ${command}`, heading, ...rows, ""].join("\n") };
  if (!radio.named) {
    const levels = radio.levels.map(
      ([part, cost]) => `[[power_level]]\nreach = ${part * scene.reach}\ntransmit = ${cost}\n`,
    );
    files["radio.toml"] = [`sense = ${radio.sense}\nreceive = ${radio.receive}\n`, ...levels].join(
      "\n",
    );
  }
  return { command, files };
}

/**
 * Other nodes on the same field. Most sparse networks have coverage holes, so this is the best of
 * several draws: the one with the most levels that can run. If none has any, it goes on drawing.
 * @param {Scene} scene
 * @param {number} count
 * @returns {Scene}
 */
export function redrawn(scene, count) {
  let [best, most] = [scene, -1];
  for (let draw = 0; draw < (most > 0 ? FIRST_DRAWS : MOST_DRAWS); draw++) {
    const drawn = atRandom(scene, count);
    const { levels } = buildProblem(drawn, LIBRARY.radios[scene.radio]);
    const running = levels.filter(({ holes }) => !holes.length).length;
    if (running === levels.length) return drawn;
    if (running > most) [best, most] = [drawn, running];
  }
  return best;
}

/**
 * @param {Scene} scene
 * @param {number} count
 * @returns {Scene} with the paper's batteries for a mote
 */
function atRandom(scene, count) {
  const [least, most] = LIBRARY.radios[scene.radio].named ? [1.5, 3.3] : [50, 250];
  const nodes = Array.from({ length: count }, (_, row) => ({
    id: `n${row + 1}`,
    x: Math.min(scene.size[0], rounded(Math.random() * scene.size[0])),
    y: Math.min(scene.size[1] ?? 0, rounded(Math.random() * (scene.size[1] ?? 0))),
    energy: rounded(least + Math.random() * (most - least)),
  }));
  return { ...scene, nodes };
}
