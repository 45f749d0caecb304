"""Check a curve from first principles.

On purpose, nothing here is shared with the solvers: distances, link costs, candidate sets and
shortest paths are all worked out again from the problem's raw numbers.
"""

import math
from dataclasses import dataclass

import numpy as np

from mplc_lib.errors import expect
from mplc_lib.model.curve import Curve
from mplc_lib.verification.bounds import check_periods, check_utility
from mplc_lib.verification.dual_bound import DualBound
from mplc_lib.verification.replay import check_order, replay
from mplc_lib.verification.rules import GAP, ROUNDING, idle_joules

_ONLINE = ("paper-heuristic", "lookahead")


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true when there are no `faults`.

    `gap` is the widest relative distance to a proven bound, or None for a curve that claims no
    optimality. `overdraft` is the most that any battery is overdrawn, as a fraction of itself.
    With idle drain, only the first period has a bound, and `unproven` lists the precisions below.
    """

    faults: tuple[str, ...]
    gap: float | None
    overdraft: float
    unproven: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return not self.faults

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no plan does better by more than 1e-5.

        That is, no plan with the same earlier periods has a longer one, or runs a skipped level.
        For a curve from `solve_utility`, none earns more of the utility that the curve states.
        """
        return bool(self) and self.gap is not None and self.gap <= GAP and not self.unproven

    def __str__(self) -> str:
        if self.faults:
            return "Not verified:\n" + "\n".join(f"- {fault}" for fault in self.faults)
        if self.gap is None:
            return "Verified: the plan is feasible. It carries no proof of optimality."
        if self.gap == 0:
            return "Verified: no plan can do better."
        # Rounded up, so that the words never claim more than the number. 0.001 spares 1.0000001.
        digit = 10.0 ** math.floor(math.log10(self.gap))
        gap = f"{math.ceil(self.gap / digit - 0.001) * digit:.0e}"
        if self.unproven:
            return (
                f"Verified: the plan is feasible, and its first period is within {gap} of the "
                "best with steady shares. With idle drain, what follows it carries no proof."
            )
        if self.optimal:
            return f"Verified: the plan is feasible, and within {gap} of the proven optimum."
        return f"Verified: the plan is feasible. It may fall short of the best by up to {gap}."


@np.errstate(all="ignore")
def verify(curve: Curve) -> Verdict:
    """Replay the curve's plan, and work out the bounds of its certificates again."""
    expect(curve, Curve, "verify")
    network = curve.problem.network
    faults = list(check_order(curve))
    if faults:
        return Verdict(tuple(faults), None, 0.0)
    spent = np.zeros(len(network))
    for period in curve.periods:
        faults += (
            f"precision {period.precision}: {fault}"
            for fault in replay(curve.problem, period, spent, in_turns=curve.method in _ONLINE)
        )
    excess = np.where(spent == 0, 0, spent / network.energy - 1)
    faults += (
        f"node {network.ids[node]} spends {spent[node]:.10g} J of its {network.energy[node]:.10g} J"
        for node in np.flatnonzero(~(excess <= ROUNDING))
    )
    overdraft = max(0.0, float(excess.max()))
    if curve.certificate and curve.method != "utility":
        faults.append(f"the method {curve.method} cannot be proven by a utility")
    proven = curve.method == "exact" or any(period.certificate for period in curve.periods)
    idles = bool(idle_joules(curve.problem).any())
    if curve.certificate and (idles or curve.problem.last):
        faults.append("a utility proves nothing under idle drain or a required life")
    if faults or not (proven or curve.certificate):
        return Verdict(tuple(faults), None, overdraft)

    # At high prices, the replay's allowance for rounding would cancel real energy elsewhere. So the
    # bounds are for batteries that hold all that the plan takes from them.
    duals, gaps = DualBound(curve.problem, spent), [0.0]
    unproven: tuple[int, ...] = ()
    if curve.certificate:
        faults += check_utility(curve, curve.certificate, duals, gaps)
    else:
        if idles and curve.periods and not curve.problem.last:
            unproven = tuple(k for k in duals.without_holes if k < curve.periods[0].precision)
        faults += check_periods(curve, duals, gaps, unproven)
    return Verdict(tuple(faults), max(gaps), overdraft, unproven)
