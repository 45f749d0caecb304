"""Time the methods side by side, warm: `make bench`. Run it on an otherwise idle machine."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import mplc_lib as mplc
from benchmarks.record import save_record
from benchmarks.whole_processes import in_new_processes
from companion.studies import STUDIES
from mplc_lib.show.published import published
from testbed.arc_lp import arc_lp_durations
from testbed.cases import case_problem

RACED = ("line-100", "square-350", "square-multihop", "path-loss-300")


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The median of as many runs as fit in two seconds, and of one at least."""
    times: list[float] = []
    while sum(times) < 2:
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return statistics.median(times), result


def race(name: str) -> dict[str, Any]:
    problem = case_problem(name)
    rivals: dict[str, Callable[[], dict[int, float]]] = {
        "exact": lambda: mplc.solve(problem).durations,
        "arc LP": partial(arc_lp_durations, problem),
        "pruned arc LP": partial(arc_lp_durations, problem, prune=True),
    }
    if name == "line-100":
        rivals["paper-lp"] = lambda: mplc.solve(problem, "paper-lp").durations
    curve = mplc.solve(problem)
    row: dict[str, Any] = {"case": name}
    for rival, work in rivals.items():
        row[rival], durations = timed(work)
        if any(
            abs(durations.get(k, 0) - q) > 1e-3 * curve.lifetime for k, q in curve.durations.items()
        ):
            raise AssertionError(f"{rival} finds another curve for {name}: {durations}")
    row["paper-heuristic"] = timed(partial(mplc.solve, problem, "paper-heuristic"))[0]
    print(row, flush=True)
    return row


def tables() -> None:
    for name in ("table1", "table2"):
        mplc.sweep(STUDIES[name].task, STUDIES[name].cases(published(name)))


def main() -> None:
    # A new process starts from its parent's peak memory, so these come before the races.
    processes = in_new_processes()
    for method in ("exact", "paper-heuristic", "paper-lp"):
        mplc.solve(case_problem("by-hand-replan"), method)
    whole = {"tables": timed(tables)[0]}
    print(whole)
    save_record("benchmark", {"races": [race(name) for name in RACED], **whole, **processes})


if __name__ == "__main__":
    main()
