"""What a network does with no plan: every node reports all the time, along its cheapest path.

The power that each node draws is constant between two deaths. So we step from one death to the
next, and find the cheapest paths among the surviving nodes again after each step. A mesh that keeps
up a routing tree chooses that tree again, and pays the new tree's upkeep.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import on_battery
from mplc_lib.routing.graph import build_graph
from mplc_planner.model.problem import Problem, idle_drain, repairs_its_tree
from mplc_planner.model.upkeep import NO_ROUTE, descendants, sending_costs, upkeep_watts
from mplc_planner.planning.hardware.tree import Trees, cheapest_tree

# To save searches on a network with more than `_FEW_NODES` nodes, a step takes in all the deaths
# whose times are within the factor `_TOGETHER` of the next death's time.
_FEW_NODES = 200
_TOGETHER = 1.005


class Unplanned(NamedTuple):
    """When the first battery is empty, and when the level's first point is left with no sensor.

    `reports_until` says for how long each node had both energy and a route, up to that second time.
    """

    first_death: float
    level_ends: float
    reports_until: Floats


def unplanned_life(problem: Problem, precision: int) -> Unplanned:
    """How long the network keeps up this precision if every node reports all the time."""
    tree_among: Callable[[Flags], Ints]
    if repairs_its_tree(problem):
        tree_among = Trees(problem.network).among
    else:
        tree_among = partial(cheapest_tree, build_graph(problem.network))
    candidate_sets = problem.candidates(precision)
    energy = problem.network.energy.copy()
    now = 0.0
    deaths, reports_until = [], np.zeros(len(energy))
    while True:
        live = energy > 0
        tree = tree_among(live)
        reporting = tree != NO_ROUTE
        if not all(reporting[candidates].any() for candidates in candidate_sets):
            break
        power = _power_on(problem, tree)
        draining = live & (power > 0)
        time_left = np.divide(energy, power, out=np.full(len(energy), np.inf), where=draining)
        deaths.append(now + float(time_left.min()))
        step = _time_to_next_search(time_left, now)
        now += step
        reports_until[reporting] = now
        if now == math.inf:
            break
        energy = np.where(time_left <= step, 0, energy - power * step)
    return Unplanned(min(deaths, default=0), now, reports_until)


def _time_to_next_search(time_left: Floats, now: float) -> float:
    """The time to the next death, or on a large network to the last death that soon follows it."""
    to_next_death = float(time_left.min())
    if len(time_left) <= _FEW_NODES:
        return to_next_death
    dying_together = now + time_left <= (now + to_next_death) * _TOGETHER
    return float(time_left[dying_together].max())


def _power_on(problem: Problem, tree: Ints) -> Floats:
    """What each battery loses in a time unit, when every node on the tree reports."""
    network = problem.network
    radio = network.radio
    sending = sending_costs(network, tree)
    own_cost = (tree != NO_ROUTE) * (radio.sense + sending)
    relaying_cost = descendants(tree) * (radio.receive + sending)
    power = problem.flow * (own_cost + relaying_cost)
    if repairs_its_tree(problem):
        power += upkeep_watts(network, tree) * (problem.time_unit or 0.0)
    return np.asarray(power * on_battery(network) + idle_drain(problem))
