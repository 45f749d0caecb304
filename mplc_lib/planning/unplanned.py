"""What a network does with no plan: every node reports all the time, along its cheapest path."""

import math
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.links import SINK
from mplc_lib.model.problem import Problem, idle_drain
from mplc_lib.routing.graph import Graph, build_graph
from mplc_lib.routing.trees import grow_tree, new_tree

# Routes are found again after a death, but on a large network deaths this close count as one.
_TOGETHER, _FEW_NODES = 1.005, 200


class Unplanned(NamedTuple):
    """When the first battery is empty, and when the level's first point is left with no sensor."""

    first_death: float
    level_ends: float


def unplanned_life(problem: Problem, precision: int) -> Unplanned:
    graph, sets, idle = (
        build_graph(problem.network),
        problem.candidates(precision),
        idle_drain(problem),
    )
    left, now, deaths = problem.network.energy.copy(), 0.0, []
    while now < math.inf:
        reporting, power = _everyone_reports(graph, left > 0, problem.flow)
        if not all(reporting[nodes].any() for nodes in sets):
            break
        power += idle
        lasts = np.divide(left, power, np.full(len(left), np.inf), where=(left > 0) & (power > 0))
        step = float(lasts.min())
        if len(left) > _FEW_NODES:
            step = float(lasts[now + lasts <= (now + step) * _TOGETHER].max())
        deaths.append(now + float(lasts.min()))
        if (now := now + step) < math.inf:
            left = np.where(lasts <= step, 0, left - power * step)
    return Unplanned(min(deaths, default=0), now)


def _everyone_reports(graph: Graph, live: Flags, flow: float) -> tuple[Flags, Floats]:
    """Which nodes have a route, and what each then spends on traffic."""
    tree = new_tree(len(live))
    grow_tree(tree, graph, np.where(live, 1.0, np.inf), live)
    reporting = np.isfinite(tree.cost)
    relayed, hops = np.zeros(len(live)), tree.parent[reporting]
    while len(hops := hops[hops != SINK]):
        relayed += np.bincount(hops, minlength=len(live))
        hops = tree.parent[hops]
    sending = np.where(reporting, tree.transmit, 0)
    return reporting, flow * (
        reporting * (graph.sense + sending) + relayed * (graph.receive + sending)
    )
