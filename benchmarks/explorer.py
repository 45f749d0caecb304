"""Time the built explorer in Chromium, from a key that moves a node to both new curves."""

import statistics
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.record import save_record
from companion.site.presets import Scene, random_scene
from testbed.browser import SITE, chromium

DESIGNS: dict[str, dict[str, Any]] = {
    "line": {"size": [10], "reach": 30, "precision": 8, "lowest": 3, "tolerance": 0.3},
    "field": {"size": [10, 10], "reach": 10, "precision": 3, "tolerance": 0.5},
}
_SEEDS, _MOVES = 5, 12
_MOVE = """async (key) => {
  const root = document.getElementById("explorer");
  const began = performance.now();
  root.querySelector(".map").dispatchEvent(new KeyboardEvent("keydown", { key }));
  await new Promise((done) => new MutationObserver((_, observer) => {
    if (root.ariaBusy === "false") done(observer.disconnect());
  }).observe(root, { attributes: true }));
  return performance.now() - began;
}"""


def _address(scene: Scene) -> str:
    def text(value: Any) -> str:
        return ",".join(map(str, value)) if isinstance(value, list) else str(value)

    nodes = ";".join(text(list(node.values())) for node in scene["nodes"])
    return "&".join(f"{name}={text(value)}" for name, value in (scene | {"nodes": nodes}).items())


def main() -> None:
    rows = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        for nodes in (30, 100):
            for name, design in DESIGNS.items():
                times = []
                for seed in range(_SEEDS):
                    address = _address(random_scene(nodes, seed=seed, **design))
                    page = browser.new_page()
                    page.goto(f"{(SITE / 'book' / 'explorer.html').as_uri()}#{address}")
                    page.wait_for_selector("#explorer[aria-busy=false] .summary b")
                    keys = ["ArrowRight", "ArrowLeft"] * (_MOVES // 2)
                    times += [page.evaluate(_MOVE, key) for key in keys]
                    page.close()
                slow = statistics.quantiles(times, n=10)[-1]
                rows.append(
                    {
                        "nodes": nodes,
                        "shape": name,
                        "median": statistics.median(times),
                        "slow": slow,
                    }
                )
                print(rows[-1], flush=True)
        save_record("explorer", {"browser": f"Chromium {browser.version}", "milliseconds": rows})


if __name__ == "__main__":
    main()
