/** The page's side of a worker. While one job runs, only the newest of those that arrive waits. */

/** @import { Answer, Job, Scene } from "./types" */

const HERE = /** @type {HTMLScriptElement} */ (document.currentScript).src;
const [PATIENCE, LONGEST_WAIT_FOR_PAINT] = [20_000, 3_000]; // Milliseconds.

/** @type {Promise<string | undefined> | undefined} */
let wasm;

/** HiGHS is large, so it comes only when an optimum is first asked for, and the page has painted. */
function fetchHighs() {
  return (wasm ??= new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), {
      src: new URL("highs.js", HERE),
    });
    script.onload = script.onerror = () => resolve(globalThis.MPLC_HIGHS);
    new PerformanceObserver((paints, observer) => {
      if (!paints.getEntriesByName("first-contentful-paint").length) return;
      observer.disconnect();
      document.head.append(script);
    }).observe({ type: "paint", buffered: true });
    // A tab in the background never paints.
    setTimeout(() => script.isConnected || document.head.append(script), LONGEST_WAIT_FOR_PAINT);
  }));
}

export class Solver {
  /** @param {Job["method"]} method */
  constructor(method) {
    this.method = method;
    /** @type {Worker | undefined} */
    this.worker = undefined;
    /** @type {Promise<unknown>} */
    this.running = Promise.resolve();
    this.asked = 0;
  }

  /**
   * @param {Scene} scene
   * @param {number[][]} [start]
   * @returns {Promise<Answer | undefined>} nothing if a newer job took its place
   */
  solve(scene, start) {
    const ticket = ++this.asked;
    const job = { method: this.method, scene, radio: LIBRARY.radios[scene.radio], start };
    const answer = this.running.then(() => (ticket === this.asked ? this.#run(job) : undefined));
    this.running = answer;
    return answer;
  }

  /**
   * @param {Job} job
   * @returns {Promise<Answer>}
   */
  async #run(job) {
    if (!this.worker && job.method !== "heuristic") {
      job.wasm = await fetchHighs();
      if (!job.wasm) return { refusal: "the page's solver could not be loaded" };
    }
    const worker = (this.worker ??= new Worker(URL.createObjectURL(new Blob([WORKER_SOURCE]))));
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        worker.terminate();
        this.worker = undefined;
        resolve({ refusal: "it takes too long in the page" });
      }, PATIENCE);
      worker.onmessage = ({ data }) => {
        clearTimeout(timer);
        resolve(data);
      };
      worker.postMessage(job);
    });
  }
}
