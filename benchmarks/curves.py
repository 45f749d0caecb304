"""Time whole curves for each radio, layout, sink and size that papers in this field use."""

import signal
import time
from functools import cache
from itertools import product
from typing import Any, NoReturn

import pandas as pd

import mplc_lib as mplc
from benchmarks.record import save_record
from testbed.literature import FIELD_PRECISIONS, RADIOS, SHAPES, SINKS, literature_problem

SEEDS = range(100, 110)  # The solver was tuned on seeds below 5.
LIMIT = 60  # Seconds, after which a solve is stopped.
_FAMILY = ["radio", "shape", "sink", "nodes"]


def _stop(*_: object) -> NoReturn:
    raise TimeoutError


@cache
def _load_the_compiled_code() -> None:
    for radio in RADIOS:
        mplc.solve(literature_problem(radio, "field", "corner", 100, seed=0))


def timed_curve(radio: str, shape: str, sink: str, nodes: int, seed: int) -> dict[str, Any]:
    """The time is the processor's, on which a neighbouring process has little effect."""
    _load_the_compiled_code()
    problem = literature_problem(radio, shape, sink, nodes, seed)
    row = {"radio": radio, "shape": shape, "sink": sink, "nodes": nodes, "seed": seed}
    signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, LIMIT)
    began = time.process_time()
    try:
        curve = mplc.solve(problem)
    except TimeoutError:
        return row | {"seconds": LIMIT, "stopped": True, "optimal": False}
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    seconds = time.process_time() - began
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    return row | {"seconds": seconds, "stopped": False, "optimal": verdict.optimal}


def cases() -> list[dict[str, Any]]:
    settings = product(FIELD_PRECISIONS, SEEDS, RADIOS, SHAPES, SINKS)
    names = ("nodes", "seed", "radio", "shape", "sink")
    return [dict(zip(names, setting, strict=True)) for setting in settings]


def save(rows: pd.DataFrame) -> None:
    families = rows.groupby(_FAMILY, sort=False).agg(
        seconds=("seconds", lambda times: [round(each, 3) for each in times]),
        stopped=("stopped", "sum"),
        optimal=("optimal", "sum"),
    )
    record = {"first_seed": SEEDS.start, "limit": LIMIT}
    save_record("curves", record | {"families": families.reset_index().to_dict("records")})


if __name__ == "__main__":
    save(mplc.sweep(timed_curve, cases()))
