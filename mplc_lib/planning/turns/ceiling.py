"""A length that no rota can pass.

A node that retires at time r spends E_i - p_i·r at most, which is no more than its offer at any
earlier time t. So its spending, each joule divided by the offer of its moment, adds up to 1 at
most. With a price y_i for each whole battery, a joule at time t then costs y_i / (E_i - p_i·t), and

    the integral from 0 to T of C(y / (E - p·t)) dt  <=  the sum of y_i,

where C is the least that a time unit of the level can cost. C only rises with t, so a sum over
steps that takes it at their starts stays below the integral. The bound is valid for any y, but
loose: it lets a node work late on the strength of what it offered early.
"""

import math

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import on_battery
from mplc_lib.model.periods import Certificate, Period
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import TRACE
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.trees import point_costs

_STEPS = 64  # In the period's own length, as `verify` takes them.


def ceiling(instance: Instance, period: Period, prices: Floats) -> Certificate:
    problem, sets = instance.problem, instance.sets(period.precision)
    energy, idle = problem.network.energy, idle_drain(problem)
    prices = (prices + (TRACE * prices.mean() or 1)) * (energy > 0) * on_battery(problem.network)
    time, left, latest = 0.0, float(prices.sum()), problem.last or math.inf
    while time < latest:
        offered = energy - idle * time
        weights = np.divide(prices, offered, np.full(len(prices), np.inf), where=offered > 0)
        cost = problem.flow * float(point_costs(instance.graph, sets, weights).sum())
        step = max(period.duration, time) / _STEPS
        if cost * step >= left:
            latest = min(latest, time + left / cost)
        time, left = time + step, left - cost * step
    return Certificate(tuple(prices.tolist()), latest)
