"""What a network does with no plan: every node reports all the time, along its cheapest path.

The power that each node draws is constant between two deaths. So we step from one death to the
next, and find the cheapest paths among the surviving nodes again after each step.
"""

import math
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.links import SINK
from mplc_lib.model.problem import Problem, idle_drain
from mplc_lib.routing.graph import Graph, build_graph
from mplc_lib.routing.trees import grow_tree, new_tree

# To save searches on a network with more than `_FEW_NODES` nodes, a step takes in all the deaths
# whose times are within the factor `_TOGETHER` of the next death's time.
_FEW_NODES = 200
_TOGETHER = 1.005


class Unplanned(NamedTuple):
    """When the first battery is empty, and when the level's first point is left with no sensor."""

    first_death: float
    level_ends: float


class _Traffic(NamedTuple):
    """Which nodes have a route to a gateway, and the power that each node spends on packets."""

    reporting: Flags
    power: Floats


def unplanned_life(problem: Problem, precision: int) -> Unplanned:
    """How long the network keeps up this precision if every node reports all the time."""
    graph = build_graph(problem.network)
    candidate_sets = problem.candidates(precision)
    idle = idle_drain(problem)
    energy = problem.network.energy.copy()
    now = 0.0
    deaths = []
    while True:
        live = energy > 0
        traffic = _everyone_reports(graph, live, problem.flow)
        if not all(traffic.reporting[candidates].any() for candidates in candidate_sets):
            break
        power = traffic.power + idle
        draining = live & (power > 0)
        time_left = np.divide(energy, power, out=np.full(len(energy), np.inf), where=draining)
        deaths.append(now + float(time_left.min()))
        step = _time_to_next_search(time_left, now)
        now += step
        if now == math.inf:
            break
        energy = np.where(time_left <= step, 0, energy - power * step)
    return Unplanned(first_death=min(deaths, default=0), level_ends=now)


def _time_to_next_search(time_left: Floats, now: float) -> float:
    """The time to the next death, or on a large network to the last death that soon follows it."""
    to_next_death = float(time_left.min())
    if len(time_left) <= _FEW_NODES:
        return to_next_death
    dying_together = now + time_left <= (now + to_next_death) * _TOGETHER
    return float(time_left[dying_together].max())


def _everyone_reports(graph: Graph, live: Flags, flow: float) -> _Traffic:
    """The traffic when each live node sends `flow` along its cheapest path through live nodes."""
    node_count = len(live)
    tree = new_tree(node_count)
    prices = np.where(live, 1.0, np.inf)
    grow_tree(tree, graph, prices, live)
    reporting = np.isfinite(tree.cost)

    # Move every node's packet up the tree, one hop at a time, and count the relays that it visits.
    packets_relayed = np.zeros(node_count)
    receivers = tree.parent[reporting]
    while len(receivers):
        relays = receivers[receivers != SINK]
        packets_relayed += np.bincount(relays, minlength=node_count)
        receivers = tree.parent[relays]

    sending = np.where(reporting, tree.transmit, 0)
    own_cost = reporting * (graph.sense + sending)
    relaying_cost = packets_relayed * (graph.receive + sending)
    return _Traffic(reporting, power=flow * (own_cost + relaying_cost))
