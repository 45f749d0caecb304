"""Upper bounds on a period with steady shares, under idle drain or a required life."""

import math

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.periods import Certificate
from mplc_lib.verification.bounds import NOISE, Bound, affordable, level_bound, priced, value_left
from mplc_lib.verification.dual_bound import DualBound, Rows, Valuation, total
from mplc_lib.verification.rules import ROUNDING, pays
from mplc_planner.curve import Curve
from mplc_planner.model.problem import Problem
from mplc_planner.verification.rules import idle_joules


class SiteBound(DualBound):
    """It also answers the questions that the bounds for turns ask."""

    def __init__(self, problem: Problem, spent: Floats) -> None:
        super().__init__(problem, problem.network.energy, spent)

    def cost_without(self, precision: int, price: Floats, gone: Flags) -> float:
        """Of one time unit of the level; infinite if that needs the nodes that are `gone`."""
        nodes, first = self._sets[precision]
        cheapest = np.minimum.reduceat(self._offers(price, gone)[nodes], first)
        return float(self._problem.flow * cheapest.sum())

    def candidates(self, precision: int) -> list[Rows]:
        nodes, first = self._sets[precision]
        return np.split(nodes, first[1:])

    def direct_costs(self) -> Floats | None:
        """Each node's cost of a link to a gateway, or None if any node has a use for a relay."""
        network = self._problem.network
        direct, last_hop = np.full(len(network), np.inf), self._receiver == len(network)
        direct[self._sender[last_hop]] = self._cost[last_hop]
        direct[~pays(network) & np.isfinite(direct)] = 0
        relayed = ~last_hop & (self._sender != self._receiver) & (self._cost < direct[self._sender])
        return None if relayed.any() else direct


def steady_bound(
    curve: Curve, duals: DualBound, precision: int, certificate: Certificate | None
) -> Bound | None:
    """How long this level could last after the periods before it, if the prices tell."""
    problem = curve.problem
    idles = idle_joules(problem).any()
    if problem.last and not (idles and certificate and certificate.prices):
        return _within_a_life(curve, duals, precision, certificate, problem.last)
    if not idles:
        return level_bound(curve, duals, precision, certificate)
    valued = priced(duals, precision, certificate)
    if valued is None:
        return None
    return _first_period_with_idle(problem, valued, valued.cost[precision])


def _within_a_life(
    curve: Curve, duals: DualBound, precision: int, certificate: Certificate | None, life: float
) -> Bound | None:
    left = life - total(period.duration for period in curve.periods if period.precision > precision)
    if not (certificate and certificate.prices):
        return Bound(max(left, 0), NOISE * life, 0)
    valued = priced(duals, precision, certificate)
    if valued is None:
        return None
    # Whatever this level leaves of the life, the cheapest lower one must fill.
    filler = min((cost for k, cost in valued.cost.items() if k < precision), default=math.inf)
    cost = valued.cost[precision]
    if not cost > filler:
        return None
    return affordable(valued, value_left(curve, valued, precision) - left * filler, cost - filler)


def _first_period_with_idle(problem: Problem, valued: Valuation, cost: float) -> Bound:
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
    return Bound(value, NOISE * value, longest(energy * (1 + ROUNDING)) - value)
