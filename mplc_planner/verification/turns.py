"""What can be said of a first period against every rota: the exact case, or a ceiling."""

import math
from collections.abc import Iterator

import numpy as np

from mplc_lib.verification.rules import GAP, pays, shortest
from mplc_planner.curve import Curve
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem
from mplc_planner.verification.bounds import SiteBound
from mplc_planner.verification.rules import idle_joules

_STEPS = 64
_MOST_TO_REMOVE = 8  # Nodes. Each takes a search of the whole network.


def exact_case(problem: Problem, duals: SiteBound, precision: int) -> float:
    """How long the level can last if nobody relays and its sets are disjoint; otherwise infinite.

    Each set then does best to use its nodes in the order in which idling would empty them.
    """
    sets, direct = duals.candidates(precision), duals.direct_costs()
    if direct is None or len(np.unique(np.concatenate(sets))) < sum(map(len, sets)):
        return math.inf
    energy, idle = problem.network.energy, idle_joules(problem)
    power = problem.flow * (problem.network.radio.sense + direct) * pays(problem.network)
    longest = math.inf
    for nodes in sets:
        time = 0.0
        for node in nodes[np.argsort(energy[nodes] / idle[nodes])]:
            drain = idle[node] + power[node]
            time = max(time, (energy[node] + power[node] * time) / drain) if drain else math.inf
        longest = min(longest, float(time))
    return longest


def _ceiling(
    problem: Problem, duals: SiteBound, period: Period, prices: tuple[float, ...]
) -> float:
    """A joule at time t costs its battery's price over what that battery could then still offer.

    No node can pay more than its price in all. The level's cost only rises, so taking it at the
    start of each step errs on the safe side.
    """
    network, idle = problem.network, idle_joules(problem)
    if len(prices) != len(network) or not all(0 <= price < math.inf for price in prices):
        return math.inf
    price = np.where((network.energy > 0) & pays(network), prices, 0.0)
    price = np.ldexp(price, -math.frexp(price.max())[1])
    time, left = 0.0, float(price.sum())
    while left > 0 and time < (problem.last or math.inf):
        offered, step = network.energy - idle * time, max(period.duration, time) / _STEPS
        gone = offered <= 0
        cost = duals.cost_without(period.precision, np.where(gone, 0, price / offered), gone)
        if not (step > 0 and cost >= 0):
            break
        if cost * step >= left:
            return time + left / cost
        time, left = time + step, left - cost * step
    return math.inf


def first_period_bound(curve: Curve, duals: SiteBound) -> tuple[float, list[str]]:
    """The least bound that holds for any rota, and what is wrong with the one that is stated."""
    problem, period = curve.problem, curve.periods[0]
    bound = min(exact_case(problem, duals, period.precision), problem.last or math.inf)
    if period.ceiling:
        bound = min(bound, _ceiling(problem, duals, period, period.ceiling.prices))

    def faults() -> Iterator[str]:
        name, stated = f"precision {period.precision}", period.certificate or period.ceiling
        if stated is None or not bound < math.inf:
            yield f"{name} has neither a proof of optimality nor an upper bound"
        elif not bound * (1 - GAP) <= stated.bound < math.inf:
            yield (
                f"{name}: the bound that can be proven is {bound:.10g} time units, not the stated "
                "bound"
            )
        elif period.duration > bound * (1 + GAP) or (
            period.certificate and not period.duration >= bound * (1 - (period.slack or 0) - GAP)
        ):
            yield f"{name} lasts {period.duration:.10g} time units, but its bound is {bound:.10g}"
        if any(later.certificate or later.ceiling for later in curve.periods[1:]):
            yield (
                "a later period states a bound, but when nodes take turns only the first period "
                "can have one"
            )

    return bound, list(faults())


def unproven_levels(curve: Curve, duals: SiteBound) -> tuple[int, ...]:
    """Those beside the first period's that have no hole, and that nothing else rules out."""
    problem, first = curve.problem, curve.periods[0].precision if curve.periods else 0
    filled = problem.last and len(curve.periods) == 1
    return tuple(
        k
        for k in duals.without_holes
        if (k < first and not filled)
        or (k > first and not exact_case(problem, duals, k) < shortest(0))
    )


def turns_cannot_gain(curve: Curve, duals: SiteBound) -> bool:
    """For a proven steady first period. Its proof holds for any rota if every node that has a
    price is needed at every moment, and so lives to the end."""
    problem, period = curve.problem, curve.periods[0]
    if exact_case(problem, duals, period.precision) * (1 - GAP) <= period.duration:
        return True
    priced = np.array(period.certificate.prices if period.certificate else ()) > 0
    priced &= (idle_joules(problem) > 0) & (problem.network.energy > 0)
    priced[[nodes[0] for nodes in duals.candidates(period.precision) if len(nodes) == 1]] = False
    nodes, free = np.arange(len(priced)), np.zeros(len(priced))
    return priced.sum() <= _MOST_TO_REMOVE and all(
        duals.cost_without(period.precision, free, nodes == node) == math.inf
        for node in nodes[priced]
    )
