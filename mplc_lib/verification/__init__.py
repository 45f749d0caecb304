"""Check a curve from first principles.

On purpose, nothing here is shared with the solvers: distances, link costs, candidate sets and
shortest paths are all worked out again from the problem's raw numbers.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import expect
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Certificate
from mplc_lib.verification.bounds import check_periods, check_utility
from mplc_lib.verification.dual_bound import DualBound
from mplc_lib.verification.replay import check_order, replay
from mplc_lib.verification.rules import GAP, ROUNDING, has_upkeep, idle_joules, in_turns
from mplc_planner.verification.repairs import replay_with_repairs
from mplc_planner.verification.turns import first_period_bound, turns_cannot_gain, unproven_levels

_IN_TURNS = "with nodes that take turns"
# What each `condition` of a verdict means for its proof.
_SCOPE_OF_PROOF = {
    "with steady shares": (
        "The proof covers only plans with steady shares, in which nodes do not take turns."
    ),
    "with steady shares and every node in use alive to the end": (
        "The proof covers only plans with steady shares, in which nodes do not take turns, and "
        "assumes that every node in use must stay alive to the end."
    ),
    _IN_TURNS: "The proof covers every way in which the nodes could take turns.",
}


@dataclass(frozen=True)
class Verdict:
    """What `verify` found out about a curve.

    A verdict counts as true if it has no faults, so you can write `assert verify(curve)`. To ask
    whether the curve is also the best possible, use `optimal`. The last three fields matter only if
    the nodes have an idle drain.

    Args:
        faults: A sentence for each thing that is wrong with the curve.
        gap: The furthest that the curve lies from any of its proven upper bounds, as a fraction of
            that bound. It is None if the curve does not claim to be optimal.
        overdraft: The most energy that the plan takes from any battery beyond what the battery
            holds, as a fraction of that battery.
        unproven: The precisions for which nothing is proven. With idle drain, the proof usually
            covers only the first period.
        condition: The kind of plan with which the proof compares the curve, such as
            `"with steady shares"` or `"with nodes that take turns"`. `Problem` explains both. For a
            curve with no proof, it says if the plan is feasible only in turns.
        ceiling: An upper bound on how long the first period could be if the nodes took turns in the
            best way, as a multiple of its present length. For example, 1.05 means at most 5%
            longer. It is None if the question does not arise, or if turns are proven to add
            nothing. It is infinite if turns might improve a curve with steady shares, because such
            a curve carries no bound for turns.
    """

    faults: tuple[str, ...]
    gap: float | None
    overdraft: float
    unproven: tuple[int, ...] = ()
    condition: str = ""
    ceiling: float | None = None

    def __bool__(self) -> bool:
        return not self.faults

    @property
    def optimal(self) -> bool:
        """Whether the curve is proven optimal, to within a relative gap of 1e-5.

        For a curve from `solve`, this means that no period could be longer, and no skipped level
        could run, without shortening an earlier period. For a curve from `solve_utility`, it means
        that no other curve has a higher total, under the utility that is stored in the curve's
        certificate.
        """
        tight = self.gap is not None and self.gap <= GAP
        return bool(self) and tight and not self.unproven and self.ceiling is None

    def __str__(self) -> str:
        if self.faults:
            return "Not verified:\n" + "\n".join(f"- {fault}" for fault in self.faults)
        feasible = "Verified: the plan is feasible"
        if self.gap is None and self.ceiling:
            percent_longer = math.ceil(100 * (self.ceiling - 1))
            return (
                f"{feasible} {self.condition}. It is not proven optimal, but no schedule of turns "
                f"can make its first period more than {percent_longer}% longer. That figure is an "
                "upper bound: the possible gain may be smaller."
            )
        if self.gap is None:
            if self.condition:
                feasible += f" {self.condition}"
            return f"{feasible}. It comes with no proof that it is optimal."

        gap = _rounded_up(self.gap)
        optimal = "proven optimal"
        if self.gap != 0:
            optimal += f" to within a relative gap of {gap}"
        if self.unproven:
            sentences = [f"{feasible}, and its first period is {optimal}."]
        elif self.gap > GAP:
            sentences = [
                f"{feasible}, but it may fall short of the optimum by a relative gap of up to "
                f"{gap}."
            ]
        elif self.gap == 0:
            sentences = [f"{feasible}, and proven optimal for what was asked."]
        else:
            sentences = [f"{feasible}, and {optimal}."]
        if self.condition in _SCOPE_OF_PROOF:
            sentences.append(_SCOPE_OF_PROOF[self.condition])
        if self.unproven:
            sentences.append("The rest of the curve is not proven optimal.")
        return " ".join(sentences)


def _rounded_up(gap: float) -> str:
    """So that the words never claim more than the number. 0.001 spares 1.0000001."""
    digit = 10.0 ** math.floor(math.log10(gap or 1))
    return f"{math.ceil(gap / digit - 0.001) * digit:.0e}" if gap else "0"


@np.errstate(all="ignore")
def verify(curve: Curve) -> Verdict:
    """Check a curve without trusting the solver that produced it.

    The check replays the curve's routes, to see that the network could follow them and that no
    battery is overdrawn. If the curve carries a proof that it is optimal, the check also works out
    the proof's upper bounds again.

    Args:
        curve: The `Curve` to check, from any method or from `load`.

    Returns:
        A `Verdict`, which is true if the curve has no faults. Print it to read what was proven.
    """
    expect(curve, Curve, "verify")
    faults = list(check_order(curve))
    if faults:
        return Verdict(tuple(faults), None, 0.0)
    faults, spent, overdraft, needs_turns = _replay(curve)
    if curve.certificate and curve.method != "utility":
        faults.append(
            "the curve has a certificate for a utility, which proves nothing for the method "
            f"{curve.method}"
        )
    idles = has_upkeep(curve.problem) or bool(idle_joules(curve.problem).any())
    if curve.certificate and (idles or curve.problem.last):
        faults.append(
            "the curve has a certificate for a utility, which proves nothing under idle drain or a "
            "required life"
        )
    if faults:
        return Verdict(tuple(faults), None, overdraft)
    if has_upkeep(curve.problem):
        return _verdict_on_repairs(curve, needs_turns)
    # A curve that calls itself exact must come with a proof.
    if not _states_a_bound(curve) and curve.method != "exact":
        return Verdict((), None, overdraft, condition=_IN_TURNS if needs_turns else "")

    # At high prices, the replay's allowance for rounding would cancel real energy elsewhere. So the
    # bounds are for batteries that hold all that the plan takes from them.
    duals, gaps = DualBound(curve.problem, spent), [0.0]
    if in_turns(curve.problem):
        return _verdict_on_turns(curve, duals, overdraft)
    if any(period.ceiling for period in curve.periods):
        faults.append(
            "a period states a ceiling (an upper bound for turns), but the nodes do not take turns"
        )
    steady = idles and not curve.problem.last
    first = curve.periods[0].precision if steady and curve.periods else 0
    unproven = tuple(k for k in duals.without_holes if k < first)
    if curve.certificate:
        faults += check_utility(curve, curve.certificate, duals, gaps)
    else:
        faults += check_periods(curve, duals, gaps, unproven)
    condition = "with steady shares"
    if not steady:
        condition += " and every node in use alive to the end"
    ceiling = math.inf if first and not faults and not turns_cannot_gain(curve, duals) else None
    return Verdict(tuple(faults), max(gaps), overdraft, unproven, condition * idles, ceiling)


@np.errstate(all="ignore")
def is_feasible(curve: Curve) -> bool:
    """The first half of `verify` alone: whether the network could follow the plan."""
    if any(check_order(curve)):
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
    in_a_period = any(period.certificate or period.ceiling for period in curve.periods)
    return in_a_period or curve.certificate is not None


def _replay(curve: Curve) -> _Replayed:
    """Replay the plan on the terms that its problem and its proof are about.

    A routing rule changes its routes as it goes, so its plan may be feasible only in turns. We
    allow that to any curve that claims nothing about steady shares, and then the verdict says so.
    """
    problem = curve.problem
    replayed = _replay_all(curve, any_order=in_turns(problem))
    must_be_steady = _states_a_bound(curve) or problem.last is not None
    if replayed.faults and not replayed.in_turns and not must_be_steady:
        return _replay_all(curve, any_order=True)
    return replayed


def _replay_all(curve: Curve, any_order: bool) -> _Replayed:
    network = curve.problem.network
    spent = np.zeros(len(network))
    if has_upkeep(curve.problem):
        return _Replayed(list(replay_with_repairs(curve, any_order)), spent, 0.0, any_order)
    faults: list[str] = []
    if any(period.stretches for period in curve.periods):
        faults.append("a period has stretches, but the network keeps up no routing tree")
    for period in curve.periods:
        faults += (
            f"precision {period.precision}: {fault}"
            for fault in replay(curve.problem, period, spent, any_order)
        )
    excess = np.where(spent == 0, 0, spent / network.energy - 1)
    faults += (
        f"node {network.ids[node]} spends {spent[node]:.10g} J, but its battery holds only "
        f"{network.energy[node]:.10g} J"
        for node in np.flatnonzero(~(excess <= ROUNDING))
    )
    return _Replayed(faults, spent, max(0.0, float(excess.max())), any_order)


def _verdict_on_repairs(curve: Curve, needs_turns: bool) -> Verdict:
    """Where the tree can change, nothing bounds a period except the required life itself."""
    problem = curve.problem
    condition = _IN_TURNS if needs_turns else ""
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

    possible = DualBound(problem, np.zeros(len(problem.network))).without_holes
    if not possible:
        return Verdict((), 0.0, 0.0)
    if _states_a_bound(curve) and curve.periods[0].precision == max(possible):
        return Verdict((), 0.0, 0.0)
    return Verdict((), None, 0.0, tuple(possible), condition)


def _verdict_on_turns(curve: Curve, duals: DualBound, overdraft: float) -> Verdict:
    unproven, condition = unproven_levels(curve, duals), _IN_TURNS
    if not curve.periods:
        return Verdict((), None if unproven else 0.0, overdraft, unproven, condition)
    first, (bound, faults) = curve.periods[0], first_period_bound(curve, duals)
    gap = abs(1 - first.duration / bound) if bound else math.inf
    if first.certificate or gap <= GAP:
        return Verdict(tuple(faults), gap, overdraft, unproven, condition)
    unproven = tuple(sorted((first.precision, *unproven), reverse=True))
    return Verdict(tuple(faults), None, overdraft, unproven, condition, bound / first.duration)
