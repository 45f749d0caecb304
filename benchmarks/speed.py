"""Time the methods side by side, warm: `make bench`. Run it on an otherwise idle machine."""

import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from typing import Any

import mplc_lib as mplc
from benchmarks.arc_lp import arc_lp_durations
from benchmarks.cases import CASES, case_problem, reference
from benchmarks.record import save_record
from companion.studies import STUDIES
from mplc_lib.show.parameters import published

RACED = ("line-100", "square-350", "square-multihop", "path-loss-300")
# Radio, the field's side in metres, K_0, and the sizes tried.
SCALING = {
    "constant": (1, 20, (1_250, 2_500, 5_000, 10_000, 20_000)),
    "micaz": (100, 10, (500, 1_000, 2_000, 4_000)),
}
_SEEDS = 3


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


def large(radio: str, nodes: int, seed: int) -> dict[str, Any]:
    """Run in a process of its own, whose peak memory is then this solve's."""
    side, precision, _ = SCALING[radio]
    field = mplc.Field((side, side))
    mplc.solve(case_problem("line-100"))
    network = mplc.random_network(nodes, field, mplc.read_radio(radio), seed=seed)
    began = time.perf_counter()
    curve = mplc.solve(mplc.Problem(network, mplc.grid_levels(field, precision)))
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    hops = max((len(route.path) for period in curve.periods for route in period.routes), default=0)
    row = {
        "radio": radio,
        "nodes": nodes,
        "seed": seed,
        "seconds": seconds,
        "megabytes": peak,
        "periods": len(curve.periods),
        "hops": hops,
    }
    print(row, flush=True)
    return row


def tables() -> None:
    for name in ("table1", "table2"):
        mplc.sweep(STUDIES[name].task, STUDIES[name].cases(published(name)))


def command_line() -> float:
    command = [sys.executable, "-m", "mplc_lib", "solve", *reference("line-sparse")["args"]]
    run = partial(subprocess.run, command, check=True, capture_output=True)
    with chdir(CASES / "line-sparse"):
        run()
        return timed(run)[0]


def main() -> None:
    # A new process starts from its parent's peak memory, so these come before the races.
    scaling = [
        mplc.sweep(large, [{"radio": radio, "nodes": nodes, "seed": seed}], workers=1)
        .iloc[0]
        .to_dict()
        for radio, (_, _, sizes) in SCALING.items()
        for nodes in sizes
        for seed in range(
            _SEEDS if (radio, nodes) in (("constant", 10_000), ("micaz", 2_000)) else 1
        )
    ]
    for method in ("exact", "paper-heuristic", "paper-lp"):
        mplc.solve(case_problem("by-hand-replan"), method)
    whole = {"tables": timed(tables)[0], "command_line": command_line()}
    print(whole)
    save_record("benchmark", {"races": [race(name) for name in RACED], "scaling": scaling, **whole})


if __name__ == "__main__":
    main()
