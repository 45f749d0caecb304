"""The timings that need a process of their own: whole commands, and large networks' memory."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[1]
# Each kind's sizes, with the number of networks of that size.
SIZES = {
    "wide MICAz": {5_000: 1, 15_000: 1, 50_000: 1},
    "dense MICAz": {1_000: 1, 2_000: 1, 4_000: 1},
    "first-order": {1_000: 3, 2_000: 3, 4_000: 3},
    "constant": {5_000: 3, 10_000: 3, 20_000: 3},
}
_LINE = ["data/networks/line.csv", "--precision=8", "--field=10", "--tolerance=0.1"]
_ORCHARD = ["data/networks/orchard.xlsx", "--precision=6", "--tolerance=0.7", "--voltage=3"]


def run(cache: Path, *arguments: object) -> tuple[float, str]:
    """Python, with the library's compiled kernels in `cache`."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command, began = [sys.executable, *map(str, arguments)], time.perf_counter()
    done = subprocess.run(command, env=environment, cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - began, done.stdout.decode()


def commands(scratch: Path) -> dict[str, float]:
    """The median of three runs. A first solve starts with nothing compiled."""

    def median(cold: bool, *arguments: object) -> float:
        times = []
        for _ in range(3):
            with TemporaryDirectory() as empty:
                times.append(
                    run(Path(empty) if cold else scratch, "-m", "mplc_planner", *arguments)[0]
                )
        return statistics.median(times)

    line = ["solve", *_LINE, "--radio=micaz-10m"]
    run(scratch, "-m", "mplc_planner", *line)
    return {
        **{
            f"first solve, {method}": median(True, *line, f"--method={method}")
            for method in ("exact", "paper-heuristic", "lookahead")
        },
        "a later solve": median(False, *line),
        "report on the orchard": median(False, "report", *_ORCHARD, f"--output={scratch}/a.html"),
    }


def large(scratch: Path, **case: Any) -> dict[str, Any]:
    _seconds, printed = run(scratch, "-m", "benchmarks.hard_case", *case.values())
    row = {"version": "now", **case, **json.loads(printed)}
    print(row, flush=True)
    return row


def in_new_processes() -> dict[str, Any]:
    """The figures, under the keys that the chapter on performance reads."""
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        waits = commands(scratch)
        print(waits, flush=True)
        rows = [
            large(scratch, kind=kind, nodes=nodes, seed=seed)
            for kind, sizes in SIZES.items()
            for nodes, seeds in sizes.items()
            for seed in range(seeds)
        ]
    return {"commands": {"now": waits}, "large": rows}
