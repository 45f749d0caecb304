"""The stress test: solve and verify thousands of awkward networks, with `make soak`."""

import argparse
import sys
from collections.abc import Iterable

import pandas as pd

import mplc_planner as mplc
from benchmarks.record import save_record
from mplc_lib.numerics import MAX_GAP
from mplc_lib.sweeps import Task
from mplc_planner.model.problem import idle_drain
from testbed.sites import site_problem
from testbed.stress import check, check_repairs, check_site, check_turns


def _stress_test(task: Task, seeds: Iterable[int]) -> tuple[pd.DataFrame, list[int]]:
    try:
        return mplc.sweep(task, [{"seed": seed} for seed in seeds]), []
    except mplc.SweepError as error:
        print(error, file=sys.stderr)
        return error.rows, [case["seed"] for case, _ in error.failures]


def _by_kind(sites: pd.DataFrame) -> pd.DataFrame:
    kinds = (
        sites.assign(wide=sites["gap"] > MAX_GAP)
        .groupby("kind")
        .agg(
            networks=("seed", "size"),
            refused=("refused", "sum"),
            wide=("wide", "sum"),
            slowest=("seconds", "max"),
        )
    )
    print(kinds.to_string())
    return kinds


def _in_turns(seeds: range) -> int:
    idling = [seed for seed in seeds if idle_drain(site_problem(seed)).any()]
    sites, failed = _stress_test(check_turns, idling)
    meshes, failed_meshes = _stress_test(check_repairs, seeds)
    failed += failed_meshes
    kinds = _by_kind(pd.concat([sites, meshes])).reset_index().to_dict("records")
    tried = len(idling) + len(seeds)
    record = {"first_seed": seeds.start, "sites": tried, "failed": failed, "kinds": kinds}
    save_record("soak_turns", record)
    return 1 if failed else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=300_000)
    parser.add_argument("--networks", type=int, default=6_000)
    parser.add_argument("--sites", type=int, default=1_500)
    parser.add_argument("--turns", type=int, help="in their place, so many sites in turns")
    arguments = parser.parse_args()
    first = arguments.first_seed
    if arguments.turns:
        return _in_turns(range(first, first + arguments.turns))
    rows, failed = _stress_test(check, range(first, first + arguments.networks))
    sites, failed_sites = _stress_test(check_site, range(first, first + arguments.sites))
    kinds = _by_kind(sites)
    summary = rows.groupby("family").agg(
        verified=("seed", "size"),
        optimal=("optimal", "sum"),
        empty=("empty", "sum"),
        fragile=("fragile", "sum"),
        worst_gap=("gap", "max"),
        worst_overdraft=("overdraft", "max"),
        slowest=("seconds", "max"),
    )
    print(summary.to_string(), "\nslowest seeds:", rows.nlargest(3, "seconds")["seed"].tolist())
    families = summary.reset_index().to_dict("records")
    rescues = rows["rescues"].explode().value_counts().to_dict()
    print(rescues)
    record = {
        "failed": failed,
        "families": families,
        "rescues": rescues,
        "failed_sites": failed_sites,
    }
    save_record(
        "soak", vars(arguments) | record | {"kinds": kinds.reset_index().to_dict("records")}
    )
    return 1 if failed or failed_sites else 0


if __name__ == "__main__":
    sys.exit(main())
