"""How long a report takes, and how many solves it makes: `python -m benchmarks.report`."""

import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mplc_planner as mplc
from benchmarks.record import save_record
from mplc_planner.output.report import report_on
from testbed.sites import SLOTTED_RADIO, orchard


def large_mesh() -> mplc.Problem:
    """Five hundred nodes of a mesh in turns, which must drop to fewer zones to last nine years."""
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 400, (2, 500))
    return mplc.read_problem(
        {"x": x, "y": y, "battery (mAh)": random.uniform(1250, 2500, 500)},
        zones=[64, 16, 4],
        sink=(200, 200),
        voltage=3,
        radio=SLOTTED_RADIO,
        every="10s",
        packet_size="50B",
        turns=True,
        last="9y",
    )


CASES: dict[str, Callable[[], mplc.Problem]] = {
    "the orchard": orchard,
    "the orchard, in turns": lambda: orchard(turns=True),
    "the orchard, in turns for 12 years": lambda: orchard(turns=True, last="12y"),
    "a mesh of 500 nodes, in turns for 9 years": large_mesh,
}


def measure(problem: mplc.Problem, path: Path) -> dict[str, object]:
    began = time.perf_counter()
    mplc.solve(problem)
    solved = time.perf_counter()
    assessment = report_on(problem, path, "Benchmark", mplc.solve)
    return {
        "plan": solved - began,
        "report": time.perf_counter() - solved,
        "solves": assessment.solves,
        "left out": [part.name.lower().replace("_", " ") for part in assessment.left_out],
    }


def main() -> None:
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        mplc.write_report(orchard(), path)  # Load the compiled loops before the clock starts.
        for name, build in CASES.items():
            rows.append({"problem": name} | measure(build(), path))
            print(rows[-1], flush=True)
    save_record("report", {"reports": rows})


if __name__ == "__main__":
    main()
