/** Brings to life whatever this page has. */

import { mountExplorer } from "./explorer.js";
import { mountFigures } from "./figures.js";

export { Solver } from "./solver.js";

addEventListener("DOMContentLoaded", () => {
  const explorer = document.getElementById("explorer");
  if (explorer) mountExplorer(explorer);
  mountFigures();
});
