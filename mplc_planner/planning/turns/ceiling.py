"""A length that the first period cannot pass, however the nodes take turns.

A node that retires at time r spends E_i - p_i·r at most, which is no more than its offer at any
earlier time t. So if we divide each joule that a node spends by the node's offer at that moment,
the results add up to 1 at most. Now put a price y_i on each whole battery, and charge
y_i / (E_i - p_i·t) for a joule at time t. No node can be charged more than y_i in all, so a period
of length T must satisfy

    the integral from 0 to T of C(y / (E - p·t)) dt  <=  the sum of y_i,

where C is the least that a time unit of the level can cost at the given charges. The ceiling is the
T at which the two sides are equal. C only rises with t, so a sum over steps that takes C at the
start of each step stays below the integral, and still gives a true bound.

The bound is valid for any y. It is loose, because a node that retires late is undercharged for its
early work: those joules are divided by an offer that is larger than its final one.
"""

import math

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import on_battery
from mplc_lib.model.periods import Certificate
from mplc_lib.numerics import TRACE
from mplc_lib.routing.trees import point_costs
from mplc_planner.model.network import Network
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.instance import SiteInstance

# The sum takes this many steps within the period's own length, and longer steps afterwards.
# `verify` takes the same steps.
_STEPS = 64


def ceiling(instance: SiteInstance, period: Period, battery_prices: Floats) -> Certificate:
    """Bound the period's level with these prices y. No bound is later than a required life."""
    battery_prices = _with_every_battery_priced(instance.problem.network, battery_prices)
    bound = instance.problem.last or math.inf
    value_left = float(battery_prices.sum())
    time = 0.0
    while time < bound:
        cost = _cost_at(instance, period.precision, battery_prices, time)
        step = max(period.duration, time) / _STEPS
        if cost * step >= value_left:
            bound = min(bound, time + value_left / cost)
        time += step
        value_left -= cost * step
    return Certificate(tuple(battery_prices.tolist()), bound)


def _with_every_battery_priced(network: Network, prices: Floats) -> Floats:
    """Raise each price a little, so that no battery works for free.

    If all the prices are zero, each becomes 1. Dead nodes and nodes on mains power get no price.
    """
    floor = TRACE * prices.mean()
    if floor == 0:
        floor = 1
    has_a_battery = (network.energy > 0) & on_battery(network)
    return np.asarray((prices + floor) * has_a_battery)


def _cost_at(instance: SiteInstance, precision: int, battery_prices: Floats, time: float) -> float:
    """The module's C at this time. A node that idling has emptied cannot be used at any price."""
    problem = instance.problem
    offered = problem.network.energy - idle_drain(problem) * time
    joule_prices = np.full(len(offered), np.inf)
    np.divide(battery_prices, offered, out=joule_prices, where=offered > 0)
    costs = point_costs(instance.graph, instance.sets(precision), joule_prices)
    return problem.flow * float(costs.sum())
