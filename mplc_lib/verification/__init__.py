"""Check a curve from first principles.

On purpose, nothing here is shared with the solvers: distances, link costs, candidate sets and
shortest paths are all worked out again from the problem's raw numbers.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import expect
from mplc_lib.model.extensions import refuse_additions
from mplc_lib.verification.bounds import check_periods, check_utility, level_bound
from mplc_lib.verification.dual_bound import DualBound
from mplc_lib.verification.replay import check_order, replay_plan
from mplc_lib.verification.rules import GAP
from mplc_lib.wording import listed

FEASIBLE = "Verified: the plan is feasible"
NO_PROOF = "It comes with no proof that it is optimal."


@dataclass(frozen=True)
class Verdict:
    """What `verify` found out about a curve.

    A verdict counts as true if it has no faults, so you can write `assert verify(curve)`. To ask
    whether the curve is also the best possible, use `optimal`.

    Args:
        faults: A sentence for each thing that is wrong with the curve.
        gap: The furthest that the curve lies from any of its proven upper bounds, as a fraction of
            that bound. It is None if the curve does not claim to be optimal.
        overdraft: The most energy that the plan takes from any battery beyond what the battery
            holds, as a fraction of that battery.
        period_gaps: The gap of each period that has a bound of its own, by precision.
    """

    faults: tuple[str, ...]
    gap: float | None
    overdraft: float
    period_gaps: Mapping[int, float] = field(
        default_factory=dict, kw_only=True, hash=False, repr=False
    )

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
        return bool(self) and self.gap is not None and self.gap <= GAP

    def __str__(self) -> str:
        if self.faults:
            return "Not verified:\n" + "\n".join(f"- {fault}" for fault in self.faults)
        if self.gap is None:
            return f"{FEASIBLE}. {NO_PROOF}"
        if self.gap > GAP and self.period_gaps:
            return " ".join([f"{FEASIBLE}.", *self._how_closely()])
        if self.gap > GAP:
            return (
                f"{FEASIBLE}, but it may fall short of the optimum by a relative gap of up to "
                f"{_rounded_up(self.gap)}."
            )
        if self.gap == 0:
            return f"{FEASIBLE}, and proven optimal for what was asked."
        return f"{FEASIBLE}, and {proven_to(self.gap)}."

    def _how_closely(self) -> Iterator[str]:
        """A sentence for the periods that are optimal, and one for each size of a wider gap."""
        by_claim: dict[str, list[str]] = {}
        closest = max((gap for gap in self.period_gaps.values() if gap <= GAP), default=0.0)
        for precision, gap in self.period_gaps.items():
            claim = proven_to(closest)
            if gap > GAP:
                claim = f"proven only to within a relative gap of {_rounded_up(gap)}"
            by_claim.setdefault(claim, []).append(str(precision))
        for claim, precisions in by_claim.items():
            if len(precisions) == 1:
                yield f"Precision {precisions[0]} is {claim}."
            else:
                yield f"Precisions {listed(precisions)} are {claim}."


def proven_to(gap: float) -> str:
    if gap == 0:
        return "proven optimal"
    return f"proven optimal to within a relative gap of {_rounded_up(gap)}"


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
    refuse_additions(curve, "verify")
    faults = list(check_order(curve))
    if faults:
        return Verdict(tuple(faults), None, 0.0)
    faults, spent, overdraft = replay_plan(curve)
    faults += check_kind_of_proof(curve)
    # A curve that calls itself exact must come with a proof.
    if faults or not (has_a_certificate(curve) or curve.method == "exact"):
        return Verdict(tuple(faults), None, overdraft)

    # At high prices, the replay's allowance for rounding would cancel real energy elsewhere. So the
    # bounds are for batteries that hold all that the plan takes from them.
    duals, gaps = DualBound(curve.problem, curve.problem.network.energy, spent), [0.0]
    period_gaps: dict[int, float] = {}
    if curve.certificate:
        faults += check_utility(curve, curve.certificate, duals, gaps)
    else:
        faults += check_periods(curve, duals, period_gaps, partial(level_bound, curve, duals))
    gap = max([*gaps, *period_gaps.values()])
    return Verdict(tuple(faults), gap, overdraft, period_gaps=period_gaps)


@np.errstate(all="ignore")
def is_feasible(curve: Curve) -> bool:
    """The first half of `verify` alone: whether the network could follow the plan."""
    if any(check_order(curve)):
        return False
    faults, _spent, _overdraft = replay_plan(curve)
    return not faults


def has_a_certificate(curve: Curve) -> bool:
    return curve.certificate is not None or any(period.certificate for period in curve.periods)


def check_kind_of_proof(curve: Curve) -> Iterator[str]:
    if curve.certificate and curve.method != "utility":
        yield (
            "the curve has a certificate for a utility, which proves nothing for the method "
            f"{curve.method}"
        )
