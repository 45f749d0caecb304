"""Check a real site's curve from first principles, by the library's steps and some of our own.

As in the library, nothing here is shared with the solvers.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from mplc_lib.curve import Curve as PlainCurve
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Certificate
from mplc_lib.verification import check_kind_of_proof, has_a_certificate
from mplc_lib.verification.bounds import check_periods, check_utility
from mplc_lib.verification.replay import replay_plan
from mplc_lib.verification.rules import GAP
from mplc_planner.curve import Curve, curve_for
from mplc_planner.verification.bounds import SiteBound, steady_bound
from mplc_planner.verification.repairs import replay_with_repairs
from mplc_planner.verification.replay import check_times, site_faults
from mplc_planner.verification.rules import has_upkeep, idle_joules, in_turns
from mplc_planner.verification.turns import first_period_bound, turns_cannot_gain, unproven_levels
from mplc_planner.verification.verdict import IN_TURNS, Verdict


@np.errstate(all="ignore")
def verify(curve: PlainCurve) -> Verdict:
    """As `mplc_lib.verify`, but it also checks idle drain, airtime, turns and repaired trees."""
    curve = curve_for("verify", curve)
    problem = curve.problem
    faults = list(check_times(curve))
    if faults:
        return Verdict(tuple(faults), None, 0.0)
    faults, spent, overdraft, needs_turns = _replay(curve)
    faults += check_kind_of_proof(curve)
    board = problem.network.radio.hardware
    if board and (board.usable < 1 or board.self_discharge):
        faults.append("the batteries do not allow for the board's usable share or self-discharge")
    if curve.certificate and (has_upkeep(problem) or idle_joules(problem).any() or problem.last):
        faults.append(
            "the curve has a certificate for a utility, which proves nothing under idle drain or a "
            "required life"
        )
    if faults:
        return Verdict(tuple(faults), None, overdraft)
    if has_upkeep(problem):
        return _verdict_on_repairs(curve, needs_turns)
    # A curve that calls itself exact must come with a proof.
    if not _states_a_bound(curve) and curve.method != "exact":
        return Verdict((), None, overdraft, condition=IN_TURNS if needs_turns else "")
    duals = SiteBound(problem, spent)
    if in_turns(problem):
        return _verdict_on_turns(curve, duals, overdraft)
    return _verdict_on_steady_shares(curve, duals, overdraft)


@np.errstate(all="ignore")
def is_feasible(curve: Curve) -> bool:
    """The first half of `verify` alone: whether the network could follow the plan."""
    if any(check_times(curve)):
        return False
    return not _replay(curve).faults


class _Replayed(NamedTuple):
    """The plan's faults, the joules that it takes from each node, its largest overdraft, and
    whether it was replayed with the nodes taking turns."""

    faults: list[str]
    spent: Floats
    overdraft: float
    in_turns: bool


def _states_a_bound(curve: Curve) -> bool:
    return has_a_certificate(curve) or any(period.ceiling for period in curve.periods)


def _replay(curve: Curve) -> _Replayed:
    """Replay the plan on the terms that its problem and its proof are about.

    A routing rule changes its routes as it goes, so its plan may be feasible only in turns. We
    allow that to any curve that claims nothing about steady shares, and then the verdict says so.
    """
    problem = curve.problem
    replayed = _replay_all(curve, any_order=in_turns(problem))
    if replayed.faults and replayed.in_turns:  # Steady shares are one way to take turns.
        steady = _replay_all(curve, any_order=False)
        return replayed if steady.faults else steady
    must_be_steady = _states_a_bound(curve) or problem.last is not None
    if replayed.faults and not must_be_steady:
        return _replay_all(curve, any_order=True)
    return replayed


def _replay_all(curve: Curve, any_order: bool) -> _Replayed:
    problem = curve.problem
    if has_upkeep(problem):
        faults = list(replay_with_repairs(curve, any_order))
        if curve.history:
            faults.append("a mesh that repairs its tree follows its stretches, and has no history")
        return _Replayed(faults, np.zeros(len(problem.network)), 0.0, any_order)
    further = partial(site_faults, problem, any_order)
    faults, spent, overdraft = replay_plan(curve, further, idle_joules(problem))
    if any(period.stretches for period in curve.periods):
        faults.insert(0, "a period has stretches, but the network keeps up no routing tree")
    return _Replayed(faults, spent, overdraft, any_order)


def _verdict_on_steady_shares(curve: Curve, duals: SiteBound, overdraft: float) -> Verdict:
    faults, gaps = [], [0.0]
    period_gaps: dict[int, float] = {}
    if any(period.ceiling for period in curve.periods):
        faults.append(
            "a period states a ceiling (an upper bound for turns), but the nodes do not take turns"
        )
    idles = bool(idle_joules(curve.problem).any())
    condition = "with steady shares" * idles
    if idles and curve.problem.last and not _proves_only_its_start(curve, duals):
        return Verdict(tuple(faults), None, overdraft, tuple(duals.without_holes), condition)
    fills_the_life = curve.problem.last and len(curve.periods) == 1
    first = curve.periods[0].precision if idles and curve.periods and not fills_the_life else 0
    unproven = tuple(k for k in duals.without_holes if k < first)
    if curve.certificate:
        faults += check_utility(curve, curve.certificate, duals, gaps)
    else:
        bound_of = partial(steady_bound, curve, duals)
        faults += check_periods(curve, duals, period_gaps, bound_of, unproven)
    ceiling = math.inf if first and not faults and not turns_cannot_gain(curve, duals) else None
    gap = max([*gaps, *period_gaps.values()])
    return Verdict(
        tuple(faults), gap, overdraft, unproven, condition, ceiling, period_gaps=period_gaps
    )


def _proves_only_its_start(curve: Curve, duals: SiteBound) -> bool:
    """That is all that can be proven of a required life under idle drain.

    Results up to format 4 have more certificates, which compare the plan only with those that keep
    every node in use alive to the end. Such a result is feasible, and no more.
    """
    first, *later = curve.periods
    starts_at_the_top = first.precision == max(duals.without_holes, default=0)
    return starts_at_the_top and bool(first.certificate) and not any(p.certificate for p in later)


def _verdict_on_repairs(curve: Curve, needs_turns: bool) -> Verdict:
    """Where the tree can change, nothing bounds a period except the required life itself."""
    problem = curve.problem
    condition = IN_TURNS if needs_turns else ""
    life_itself = Certificate((), problem.last or math.inf)
    for period in curve.periods:
        lasts_the_life = len(curve.periods) == 1 and problem.last is not None
        if period.ceiling or (
            period.certificate and not (lasts_the_life and period.certificate == life_itself)
        ):
            fault = (
                f"precision {period.precision} states a bound, but none can be proven for a mesh "
                "that repairs its routing tree"
            )
            return Verdict((fault,), None, 0.0)

    possible = SiteBound(problem, np.zeros(len(problem.network))).without_holes
    if not possible:
        return Verdict((), 0.0, 0.0)
    if _states_a_bound(curve) and curve.periods[0].precision == max(possible):
        return Verdict((), 0.0, 0.0)
    return Verdict((), None, 0.0, tuple(possible), condition)


def _verdict_on_turns(curve: Curve, duals: SiteBound, overdraft: float) -> Verdict:
    unproven, condition = unproven_levels(curve, duals), IN_TURNS
    if not curve.periods:
        return Verdict((), None if unproven else 0.0, overdraft, unproven, condition)
    first, (bound, faults) = curve.periods[0], first_period_bound(curve, duals)
    gap = abs(1 - first.duration / bound) if bound else math.inf
    if first.certificate or gap <= GAP:
        return Verdict(tuple(faults), gap, overdraft, unproven, condition)
    unproven = tuple(sorted((first.precision, *unproven), reverse=True))
    return Verdict(tuple(faults), None, overdraft, unproven, condition, bound / first.duration)
