/** Brings to life whatever this page has. */

import { mountExplorer, mountTeaser } from "./explorer.js";
import { mountFigures } from "./figures.js";

export { Solver } from "./solver.js";

addEventListener("DOMContentLoaded", () => {
  for (const [name, colour] of Object.entries(LIBRARY.palette)) {
    document.documentElement.style.setProperty(`--live-${name}`, colour);
  }
  const [explorer, teaser] = ["explorer", "live-teaser"].map((id) => document.getElementById(id));
  if (explorer) mountExplorer(explorer);
  if (teaser) mountTeaser(teaser);
  mountFigures();
});
