"""The second half of a proof: prices at which no plan can afford to do better."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mplc_lib.curve import Curve
from mplc_lib.model.periods import Certificate, UtilityCertificate
from mplc_lib.verification.dual_bound import DualBound, Valuation, total
from mplc_lib.verification.rules import GAP, ROUNDING, shortest

# A bound can be a tiny difference of large sums, whose last two digits we do not trust.
NOISE = 2 * math.ulp(1.0)


class Bound(NamedTuple):
    """`value` holds for the true batteries, give or take `noise`. The plan's debts add to it."""

    value: float
    noise: float
    debts: float

    @property
    def most(self) -> float:
        return self.value + self.noise + self.debts

    def agrees_with(self, stated: float) -> bool:
        return math.isclose(self.value, stated, rel_tol=GAP, abs_tol=10 * self.noise)


def priced(duals: DualBound, precision: int, certificate: Certificate | None) -> Valuation | None:
    """What the certificate's prices say, provided that they give this level a cost."""
    valued = duals.at(certificate.prices) if certificate else None
    return valued if valued and valued.cost.get(precision, 0) > 0 else None


def value_left(curve: Curve, valued: Valuation, precision: int) -> float:
    """What the batteries are worth once the periods before this level are paid for."""
    earlier = (period for period in curve.periods if period.precision > precision)
    paid = total(
        period.duration * valued.cost.get(period.precision, math.nan) for period in earlier
    )
    return valued.value - paid


def affordable(valued: Valuation, spare: float, cost: float) -> Bound | None:
    """How many time units the `spare` value buys at this `cost` each."""
    bound = Bound(spare / cost, NOISE * valued.value / cost, valued.debts / cost)
    # The plan has paid for the earlier periods, so only an error can leave less than nothing.
    return bound if -10 * bound.noise <= bound.most < math.inf else None


def level_bound(
    curve: Curve, duals: DualBound, precision: int, certificate: Certificate | None
) -> Bound | None:
    """How long this level could last after the periods before it, if the prices tell."""
    valued = priced(duals, precision, certificate)
    if valued is None:
        return None
    return affordable(valued, value_left(curve, valued, precision), valued.cost[precision])


def check_periods(
    curve: Curve,
    duals: DualBound,
    gaps: dict[int, float],
    bound_of: Callable[[int, Certificate | None], Bound | None],
    unproven: tuple[int, ...] = (),
) -> Iterator[str]:
    """The faults in the proof of each level that is not `unproven`. Each gap joins `gaps`."""
    for period in (period for period in curve.periods if period.precision not in unproven):
        name = f"precision {period.precision}"
        bound = bound_of(period.precision, period.certificate)
        if period.certificate is None or bound is None or not bound.most > 0:
            yield f"{name} has no shadow prices that bound its duration"
            continue
        gap, margin = 1 - period.duration / bound.most, GAP + 10 * bound.noise / bound.most
        gaps[period.precision] = max(abs(gap), bound.noise / bound.most)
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
            bound = bound_of(level.precision, level.certificate)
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
    bound = Bound(worth - required, NOISE * worth, markup * valued.debts + shortfall)
    earned = sum(utility[period.precision] * period.duration for period in curve.periods)
    if not (0 < bound.most < math.inf and bound.agrees_with(proof.bound)):
        yield f"the prices bound the utility by {bound.value:.10g}, not by {proof.bound:.10g}"
    elif not earned <= bound.most * (1 + GAP):
        yield f"the curve earns a utility of {earned:.10g}, which is more than its bound"
    else:
        gaps.append(max(1 - earned / bound.most, bound.noise / bound.most))
