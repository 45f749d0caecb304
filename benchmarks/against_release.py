"""Today's code beside the first release, on the same machine and in processes of their own."""

import json
import math
import os
import statistics
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[1]
RELEASE = "7dc814e"
# Each kind's sizes, with the number of networks of that size.
SIZES = {
    "wide MICAz": {5_000: 1, 15_000: 1, 50_000: 1},
    "dense MICAz": {1_000: 1, 2_000: 1, 4_000: 1},
    "first-order": {1_000: 3, 2_000: 3, 4_000: 3},
    "constant": {5_000: 3, 10_000: 3, 20_000: 3},
}
_LINE = ["data/networks/line.csv", "--precision=8", "--field=10", "--tolerance=0.1"]
_ORCHARD = ["data/networks/orchard.xlsx", "--precision=6", "--tolerance=0.7", "--voltage=3"]


def run(code: Path, cache: Path, *arguments: object) -> tuple[float, str]:
    """Python with the library in `code`, and with its compiled kernels in `cache`."""
    environment = os.environ | {"PYTHONPATH": str(code), "NUMBA_CACHE_DIR": str(cache)}
    command, began = [sys.executable, "-P", *map(str, arguments)], time.perf_counter()
    done = subprocess.run(command, env=environment, cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - began, done.stdout.decode()


def commands(code: Path, scratch: Path) -> dict[str, float]:
    """The median of three runs. A first solve starts with nothing compiled."""

    def median(cold: bool, *arguments: object) -> float:
        times = []
        for _ in range(3):
            with TemporaryDirectory() as empty:
                times.append(
                    run(code, Path(empty) if cold else scratch, "-m", "mplc_lib", *arguments)[0]
                )
        return statistics.median(times)

    line = ["solve", *_LINE, "--radio=micaz-10m"]
    run(code, scratch, "-m", "mplc_lib", *line)
    return {
        **{
            f"first solve, {method}": median(True, *line, f"--method={method}")
            for method in ("exact", "paper-heuristic", "lookahead")
        },
        "a later solve": median(False, *line),
        "report on the orchard": median(False, "report", *_ORCHARD, f"--output={scratch}/a.html"),
    }


def large(versions: dict[str, Path], scratch: Path, **case: Any) -> list[dict[str, Any]]:
    script, rows = ROOT / "benchmarks" / "hard_case.py", []
    for name, code in versions.items():
        measured = json.loads(run(code, scratch / name, script, *case.values())[1])
        rows.append({"version": name, **case, **measured})
        print(rows[-1], flush=True)
    if not math.isclose(*(row["first period"] for row in rows), rel_tol=1e-5):
        raise AssertionError(f"the two versions disagree on {case}")
    return rows


def compare() -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        subprocess.run(["git", "archive", "-o", scratch / "old.tar", RELEASE], cwd=ROOT, check=True)
        with tarfile.open(scratch / "old.tar") as archive:
            archive.extractall(scratch / "old", filter="data")
        versions = {"release": scratch / "old", "now": ROOT}
        waits = {name: commands(code, scratch / name) for name, code in versions.items()}
        print(waits, flush=True)
        rows = [
            row
            for kind, sizes in SIZES.items()
            for nodes, seeds in sizes.items()
            for seed in range(seeds)
            for row in large(versions, scratch, kind=kind, nodes=nodes, seed=seed)
        ]
    return {"release": RELEASE, "commands": waits, "large": rows}
