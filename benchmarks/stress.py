"""The stress test: solve and verify thousands of awkward networks, with `make soak`."""

import argparse
import math
import sys
import time
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

import mplc_planner as mplc
from benchmarks.hard_networks import family, hard_problem, repairing_mesh, site_problem
from benchmarks.record import save_record
from mplc_lib.model.periods import shortest_period
from mplc_lib.numerics import MAX_GAP
from mplc_lib.sweeps import Task
from mplc_planner.model.problem import idle_drain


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
        "gap": verdict.gap,
        "overdraft": verdict.overdraft,
        "seconds": seconds,
    }


def check_site(seed: int) -> dict[str, object]:
    problem, began = site_problem(seed), time.perf_counter()
    kind = (
        "required life" if problem.last else "idle drain" if idle_drain(problem).any() else "links"
    )
    row: dict[str, object] = {"seed": seed, "kind": kind, "refused": False, "gap": 0.0}
    if (curve := _solved_or_refused(problem)) is None:
        return row | {"refused": True, "seconds": time.perf_counter() - began}
    verdict = mplc.verify(curve)
    row |= {"gap": verdict.gap, "seconds": time.perf_counter() - began}
    if not verdict or verdict.gap is None:
        raise AssertionError(str(verdict))
    if kind == "idle drain":
        interval = max(1.0, curve.lifetime / 200)
        online = mplc.solve(
            problem, ("paper-heuristic", "lookahead")[seed % 2], update_interval=interval
        )
        if not (verdict := mplc.verify(online)):
            raise AssertionError(f"{online.method}: {verdict}")
    return row


def compare(ours: mplc.Curve, other: mplc.Curve) -> int:
    """1 if ours is the finer curve, -1 if the other is, and 0 if only their slack differs."""
    for precision in (level.precision for level in ours.problem.levels):
        mine, its = (curve.durations.get(precision, 0) for curve in (ours, other))
        if not math.isclose(mine, its, rel_tol=MAX_GAP):
            return 1 if mine > its else -1
    return 0


def check_turns(seed: int) -> dict[str, object]:
    """The same sites with nodes that take turns. Whatever steady shares can do, they must."""
    steady = site_problem(seed)
    kind = "turns, required life" if steady.last else "turns"
    row: dict[str, object] = {"seed": seed, "kind": kind, "refused": False, "gap": 0.0}
    rival = _solved_or_refused(steady)
    began, curve = time.perf_counter(), _solved_or_refused(replace(steady, turns=True))
    row |= {"refused": curve is None, "seconds": time.perf_counter() - began}
    if rival and (curve is None or compare(curve, rival) < 0):
        raise AssertionError("steady shares do better")
    if curve is None:
        return row
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    if not steady.last and (lost := lost_levels(curve)):
        raise AssertionError(f"the leftovers can run the skipped precisions {lost}")
    rows = curve.node_frame().dropna()
    if (rows["end_day"] > rows["empty_on_day"] * (1 + MAX_GAP)).any():
        raise AssertionError("the rota uses a node that is empty")
    return row | {"gap": verdict.gap or 0.0}


def check_repairs(seed: int) -> dict[str, object]:
    """A mesh that repairs its tree, by the exact method and by a routing rule."""
    problem = repairing_mesh(seed)
    began = time.perf_counter()
    curve = _solved_or_refused(problem)
    seconds = time.perf_counter() - began
    curves = [] if curve is None else [curve]
    if curve is not None and curve.periods and not problem.last:
        curves.append(mplc.solve(problem, "lookahead", update_interval=curve.lifetime / 200))
    for each in curves:
        if not (verdict := mplc.verify(each)):
            raise AssertionError(f"{each.method}: {verdict}")
        rows = each.node_frame().dropna()
        if (rows["end_day"] > rows["empty_on_day"] * (1 + MAX_GAP)).any():
            raise AssertionError(f"{each.method}: the plan uses a node that is empty")
    kind = "repaired tree"
    return {"seed": seed, "kind": kind, "refused": curve is None, "gap": 0.0, "seconds": seconds}


def _solved_or_refused(problem: mplc.Problem) -> mplc.Curve | None:
    """A refusal must be one of the two that a valid site can earn."""
    try:
        return mplc.solve(problem)
    except mplc.InputError as error:
        if not isinstance(error, mplc.InfeasibleError) and "for ever" not in str(error):
            raise
        return None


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
        widened=("widened", "sum"),
        worst_gap=("gap", "max"),
        worst_overdraft=("overdraft", "max"),
        slowest=("seconds", "max"),
    )
    print(summary.to_string(), "\nslowest seeds:", rows.nlargest(3, "seconds")["seed"].tolist())
    families = summary.reset_index().to_dict("records")
    record = {"failed": failed, "families": families, "failed_sites": failed_sites}
    save_record(
        "soak", vars(arguments) | record | {"kinds": kinds.reset_index().to_dict("records")}
    )
    return 1 if failed or failed_sites else 0


if __name__ == "__main__":
    sys.exit(main())
