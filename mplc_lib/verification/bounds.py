"""The second half of a proof: prices at which no plan can afford to do better."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mplc_lib.curve import Curve
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Certificate, UtilityCertificate
from mplc_lib.model.problem import Problem
from mplc_lib.verification.dual_bound import DualBound, Valuation, total
from mplc_lib.verification.rules import GAP, ROUNDING, idle_joules, shortest

# A bound can be a tiny difference of large sums, whose last two digits we do not trust.
_NOISE = 2 * math.ulp(1.0)


class _Bound(NamedTuple):
    """`value` holds for the true batteries, give or take `noise`. The plan's debts add to it."""

    value: float
    noise: float
    debts: float

    @property
    def most(self) -> float:
        return self.value + self.noise + self.debts

    def agrees_with(self, stated: float) -> bool:
        return math.isclose(self.value, stated, rel_tol=GAP, abs_tol=10 * self.noise)


def _bound(
    curve: Curve, duals: DualBound, precision: int, certificate: Certificate | None
) -> _Bound | None:
    """How long this level could last after the periods before it, if the prices tell."""
    problem, earlier = curve.problem, [p for p in curve.periods if p.precision > precision]
    left = (problem.last or math.inf) - total(p.duration for p in earlier)
    if problem.last and not (certificate and certificate.prices):
        return _Bound(max(left, 0), _NOISE * problem.last, 0)
    valued = duals.at(certificate.prices) if certificate else None
    if valued is None or not (cost := valued.cost.get(precision, 0)) > 0:
        return None
    if not problem.last and idle_joules(problem).any():
        return _first_period_with_idle(problem, valued, cost)
    spare = valued.value - total(
        p.duration * valued.cost.get(p.precision, math.nan) for p in earlier
    )
    if problem.last:
        # Whatever this level leaves of the life, the cheapest lower one must fill.
        filler = min((c for k, c in valued.cost.items() if k < precision), default=math.inf)
        if not cost > filler:
            return None
        spare, cost = spare - left * filler, cost - filler
    bound = _Bound(spare / cost, _NOISE * valued.value / cost, valued.debts / cost)
    # The plan has paid for the earlier periods, so only an error can leave less than nothing.
    return bound if -10 * bound.noise <= bound.most < math.inf else None


def _first_period_with_idle(problem: Problem, valued: Valuation, cost: float) -> _Bound:
    """To last T, the level must cost no more than the nodes offer after idling for T."""
    energy, idle = problem.network.energy, idle_joules(problem)

    def longest(batteries: Floats) -> float:
        # From below, each step leaves out the nodes that are empty by then, until none is left.
        time = 0.0
        while True:
            alive = batteries > idle * time
            worth, drain = (total((valued.prices * each)[alive]) for each in (batteries, idle))
            if not worth / (cost + drain) > time:
                return time
            time = worth / (cost + drain)

    value = longest(energy)
    # The replay lets any battery be overdrawn by this much.
    return _Bound(value, _NOISE * value, longest(energy * (1 + ROUNDING)) - value)


def check_periods(
    curve: Curve, duals: DualBound, gaps: list[float], unproven: tuple[int, ...]
) -> Iterator[str]:
    for period in (period for period in curve.periods if period.precision not in unproven):
        name = f"precision {period.precision}"
        bound = _bound(curve, duals, period.precision, period.certificate)
        if period.certificate is None or bound is None or not bound.most > 0:
            yield f"{name} has no shadow prices that bound its duration"
            continue
        gap, margin = 1 - period.duration / bound.most, GAP + 10 * bound.noise / bound.most
        gaps.append(max(abs(gap), bound.noise / bound.most))
        if not bound.agrees_with(period.certificate.bound):
            yield (
                f"{name}: its shadow prices prove a bound of {bound.value:.10g} time units, not "
                "the stated bound"
            )
        elif not -margin <= gap <= (period.slack or 0) + margin:
            yield (
                f"{name} lasts {period.duration:.10g} time units, but its bound is "
                f"{bound.most:.10g}"
            )
    for level in curve.skipped:
        if level.precision in duals.without_holes and level.precision not in unproven:
            start = sum(p.duration for p in curve.periods if p.precision > level.precision)
            bound = _bound(curve, duals, level.precision, level.certificate)
            if bound is None or not bound.most <= shortest(start) * (1 + GAP):
                yield f"precision {level.precision} is skipped with no proof that it cannot run"


def check_utility(
    curve: Curve, proof: UtilityCertificate, duals: DualBound, gaps: list[float]
) -> Iterator[str]:
    utility = dict(proof.utility)
    if (
        sorted(k for k, _ in proof.utility) != sorted(lv.precision for lv in curve.problem.levels)
        or not all(0 <= value < math.inf for value in utility.values())
        or not any(utility.values())
    ):
        yield "the utility must give each level one value, none negative and not all zero"
        return
    amounts = [*proof.premiums, *(least for _, least in proof.min_durations)]
    if len(proof.premiums) != len(proof.min_durations) or not all(
        0 <= amount < math.inf for amount in amounts
    ):
        yield "the certificate's minimum durations or their premiums are not valid"
        return

    earns, required, shortfall = dict(utility), 0.0, 0.0
    for (precision, least), premium in zip(proof.min_durations, proof.premiums, strict=True):
        lasts = sum(p.duration for p in curve.periods if p.precision >= precision)
        if lasts < least * (1 - ROUNDING):
            yield (
                f"precision {precision} or better lasts less than the required {least:g} time units"
            )
        earns |= {k: value + premium for k, value in earns.items() if k >= precision}
        required += premium * least
        shortfall += premium * max(least - lasts, 0)

    if not any(utility[k] for k in duals.without_holes):
        if proof.bound != 0:
            yield (
                "each level with a utility has a coverage hole, so the bound is 0, not "
                f"{proof.bound:.10g}"
            )
        return
    valued = duals.at(proof.prices)
    if valued is None or any(earns[k] and not cost for k, cost in valued.cost.items()):
        yield "the certificate has no prices that bound the utility"
        return
    # Raise the prices until no level earns more than it costs: then none outearns the batteries.
    markup = max(earns[k] / cost for k, cost in valued.cost.items() if earns[k])
    worth = markup * valued.value
    bound = _Bound(worth - required, _NOISE * worth, markup * valued.debts + shortfall)
    earned = sum(utility[period.precision] * period.duration for period in curve.periods)
    if not (0 < bound.most < math.inf and bound.agrees_with(proof.bound)):
        yield f"the prices bound the utility by {bound.value:.10g}, not by {proof.bound:.10g}"
    elif not earned <= bound.most * (1 + GAP):
        yield f"the curve earns a utility of {earned:.10g}, which is more than its bound"
    else:
        gaps.append(max(1 - earned / bound.most, bound.noise / bound.most))
