"""Time the reading of a year's log: 200 nodes, every ten minutes, a row for each reading.

The log is read as one file, as one gzipped file, and as a folder with a file for each logger.
"""

import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.record import save_record

_NODES, _TIMES = 200, 365 * 144
_READ = """
import json, resource, sys, time
began = time.perf_counter()
import mplc_planner
problem = mplc_planner.read_problem(sys.argv[1], zones=[16], energy=1, readings=sys.argv[2])
assert problem.readings.values.shape == (6000, 200)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(json.dumps({"seconds": time.perf_counter() - began, "peak (MB)": peak}))
"""


def write_log(path: Path) -> None:
    """Each node reports on its own second, so that few timestamps repeat."""
    random, start = np.random.default_rng(0), np.datetime64("2025-01-01T00:00:00")
    ids, late = [f"n{n + 1}" for n in range(_NODES)], random.integers(0, 200, _NODES)
    with path.open("w") as file:
        file.write("time,id,temperature\n")
        for step in range(_TIMES):
            stamps = np.datetime_as_string(start + 600 * step + late).tolist()
            values = (10 + 8 * np.sin(step / 23) + random.normal(0, 1, _NODES)).tolist()
            file.writelines(
                f"{t},{i},{v:.2f}\n" for t, i, v in zip(stamps, ids, values, strict=True)
            )


def write_loggers(folder: Path) -> None:
    """Each logger has its id in its file's name, and writes its dates with the day first."""
    folder.mkdir()
    random = np.random.default_rng(0)
    steps = np.arange(_TIMES)
    minutes = pd.date_range("2025-01-01", periods=_TIMES, freq="10min").strftime("%d/%m/%Y %H:%M")
    for node in range(_NODES):
        second = random.integers(0, 60)
        values = 10 + 8 * np.sin(steps / 23) + random.normal(0, 1, _TIMES)
        log = pd.DataFrame({"time": minutes + f":{second:02}", "temperature": values.round(2)})
        log.to_csv(folder / f"n{node + 1}_2025.csv", index=False)


def megabytes(path: Path) -> float:
    files = list(path.iterdir()) if path.is_dir() else [path]
    return sum(file.stat().st_size for file in files) / 2**20


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        nodes, log, packed = (Path(name, each) for each in ("nodes.csv", "log.csv", "log.csv.gz"))
        places = np.random.default_rng(0).uniform(0, 40, (_NODES, 2))
        pd.DataFrame(places, columns=["x", "y"]).to_csv(nodes, index=False)
        write_log(log)
        with log.open("rb") as plain, gzip.open(packed, "wb", compresslevel=1) as file:
            file.writelines(iter(lambda: plain.read(2**20), b""))
        loggers = Path(name, "loggers")
        write_loggers(loggers)
        for path in (log, packed, loggers):
            done = subprocess.run(
                [sys.executable, "-c", _READ, nodes, path], stdout=subprocess.PIPE, check=True
            )
            rows.append({"file": path.name, "size (MB)": megabytes(path)} | json.loads(done.stdout))
            print(rows[-1], flush=True)
    save_record("season", {"rows": _NODES * _TIMES, "files": rows})


if __name__ == "__main__":
    main()
