"""Solve and verify thousands of awkward networks: `make soak`."""

import argparse
import sys
import time
from dataclasses import replace

import mplc_lib as mplc
from benchmarks.hard_networks import family, hard_problem
from benchmarks.record import save_record
from mplc_lib.model.periods import shortest_period


def lost_levels(curve: mplc.Curve) -> list[int]:
    """Skipped levels that the energy left at their turn can run. This reads no certificate."""
    lost = []
    for level in curve.skipped:
        start = sum(p.duration for p in curve.periods if p.precision > level.precision)
        alone = replace(curve.problem, levels=(curve.problem.level(level.precision),))
        rest = mplc.replan(alone, level.precision, curve.remaining_energy(start))
        if rest.lifetime > 1.001 * shortest_period(start):
            lost.append(level.precision)
    return lost


def check(seed: int) -> dict[str, object]:
    problem = hard_problem(seed)
    began = time.perf_counter()
    curve = mplc.solve(problem)
    seconds = time.perf_counter() - began
    verdict = mplc.verify(curve)
    if not verdict or verdict.gap is None:
        raise AssertionError(str(verdict))
    if lost := lost_levels(curve):
        raise AssertionError(f"the leftovers can run the skipped precisions {lost}")
    return {
        "seed": seed,
        "family": family(seed),
        "empty": not curve.periods,
        "fragile": any(period.fragile for period in curve.periods),
        "widened": any(period.slack != 1e-9 for period in curve.periods),
        "optimal": verdict.optimal,
        # Always false now, but released notebooks show the column.
        "on_loan": verdict.overdraft > 1e-11,
        "gap": verdict.gap,
        "overdraft": verdict.overdraft,
        "seconds": seconds,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=200_000)
    parser.add_argument("--networks", type=int, default=6_000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.networks)
    failed = []
    try:
        rows = mplc.sweep(check, [{"seed": seed} for seed in seeds])
    except mplc.SweepError as error:
        print(error, file=sys.stderr)
        rows, failed = error.rows, [case["seed"] for case, _ in error.failures]
    summary = rows.groupby("family").agg(
        verified=("seed", "size"),
        optimal=("optimal", "sum"),
        empty=("empty", "sum"),
        fragile=("fragile", "sum"),
        widened=("widened", "sum"),
        on_loan=("on_loan", "sum"),
        worst_gap=("gap", "max"),
        worst_overdraft=("overdraft", "max"),
        slowest=("seconds", "max"),
    )
    print(summary.to_string(), "\nslowest seeds:", rows.nlargest(3, "seconds")["seed"].tolist())
    families = summary.reset_index().to_dict("records")
    save_record("soak", {**vars(arguments), "failed": failed, "families": families})
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
