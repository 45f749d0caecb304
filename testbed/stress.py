"""What the stress test checks on one seed. `make soak` runs thousands, and the tests a few."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from logging.handlers import BufferingHandler

import mplc_lib
import mplc_planner as mplc
from mplc_lib.model.periods import shortest_period
from mplc_lib.numerics import MAX_FRAGILE_GAP, MAX_GAP, log
from mplc_planner.model.problem import idle_drain
from testbed.hard_networks import family, hard_problem
from testbed.sites import repairing_mesh, site_problem

# What the solver logs when it goes on to a new pass, and when a step within a pass has helped.
_NEW_PASSES = ("starting again with more slack", "trying another scaling")
_STEPS = (
    *(f"fallback {number} succeeded" for number in (1, 2, 3, 4)),
    "asking for fewer digits of the duals",
)


@contextmanager
def _logged() -> Iterator[list[logging.LogRecord]]:
    handler, level = BufferingHandler(capacity=10**6), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield handler.buffer
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _rescues(records: list[logging.LogRecord]) -> list[str]:
    """Each kind of new pass that was needed, and the steps that the last pass needed."""
    passes: set[str] = set()
    steps: set[str] = set()
    for record in records:
        action = record.getMessage().rpartition(": ")[2]
        if action in _NEW_PASSES:
            passes.add(action)
            steps.clear()
        elif action in _STEPS:
            steps.add(action)
    return sorted(passes | steps)


def lost_levels(curve: mplc_lib.Curve) -> list[int]:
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
    with _logged() as records:
        curve = mplc_lib.solve(problem)
    seconds = time.perf_counter() - began
    verdict = mplc_lib.verify(curve)
    if not verdict or verdict.gap is None:
        raise AssertionError(str(verdict))
    if lost := lost_levels(curve):
        raise AssertionError(f"the leftovers can run the skipped precisions {lost}")
    last_resort = any((period.slack or 0) > MAX_FRAGILE_GAP for period in curve.periods)
    for period in curve.periods:
        gap = verdict.period_gaps[period.precision]
        if gap > (MAX_FRAGILE_GAP if period.fragile else MAX_GAP) and not last_resort:
            raise AssertionError(f"precision {period.precision} has a gap of {gap:.2e}")
    return {
        "seed": seed,
        "family": family(seed),
        "empty": not curve.periods,
        "fragile": any(period.fragile for period in curve.periods),
        "rescues": _rescues(records) + ["last resort"] * last_resort,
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
    row |= {"gap": verdict.gap or 0.0, "seconds": time.perf_counter() - began}
    # With idle drain, a plan for a required life may let nodes run empty, which has no proof.
    provable = not (problem.last and idle_drain(problem).any())
    if not verdict or (provable and verdict.gap is None):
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
