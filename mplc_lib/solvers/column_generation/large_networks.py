"""Paths for a large programme in which most batteries bind, found with no programme at all.

There, simplex needs dozens of rounds, each of more pivots than it has rows. Multiplicative weights
come within a few percent of the prices for far less, and the paths that they settle on are nearly
all that the optimum needs.
"""

from collections.abc import Callable

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import Rows
from mplc_lib.routing.graph import Graph, Sets
from mplc_lib.routing.paths import Paths, energy_spent, join, no_paths, unknown
from mplc_lib.routing.trees import sensing_costs
from mplc_lib.solvers.column_generation.pricing import find_paths

# These only affect speed.
_TREES, _KEPT = 400, 0.5
_FIRST_STEP, _LAST_STEP = 0.05, 0.005
_TREES_ON_ONE_PRUNING, _DETOUR = 25, 1.3


def rehearse(
    graph: Graph,
    sets: Sets,
    energy: Floats,
    weight: Floats,
    stage_of_point: Rows,
    flows: Floats,
    report: Callable[[], None],
) -> tuple[Paths, Floats]:
    """Paths and prices for the longest last stage, when each point of the others sends `flows`."""
    flows, paths, total = np.append(flows, np.inf), no_paths(), np.zeros(len(energy))
    worth = np.where(flows[stage_of_point] > 0, np.inf, 0)
    for tree, step in enumerate(np.geomspace(_FIRST_STEP, _LAST_STEP, _TREES)):
        weight = weight / (weight * energy).sum()
        if tree % _TREES_ON_ONE_PRUNING == 0:
            likely = _without_detours(graph, weight)
            report()
        best = find_paths(likely, sets, energy, weight, worth, weight[None], 1, 1)
        stages = stage_of_point[best.point]
        costs = np.add.reduceat(best.joules * weight[best.node], best.first[:-1])
        costs = np.bincount(stages, costs, len(flows))
        # Any weights bound the last stage, and we aim for the tightest bound so far.
        flows[-1] = np.clip((1 - (costs[:-1] * flows[:-1]).sum()) / costs[-1], 0, flows[-1])
        if tree >= _TREES * (1 - _KEPT):
            paths, total = join(paths, unknown(best, paths.key)), total + weight
        used_up = energy_spent(best, flows[stages], len(energy)) / energy
        weight = weight * np.exp(np.minimum(step * used_up, 1))
    return paths, total / (total * energy).sum()


def _without_detours(graph: Graph, weight: Floats) -> Graph:
    """Only the links that are nearly their sender's best at these weights."""
    cost = sensing_costs(graph, weight, weight > 0) - graph.sense * weight
    onward = (cost + graph.receive * weight).repeat(np.diff(graph.first))
    keep = np.flatnonzero(
        onward + graph.transmit * weight[graph.sender] <= (_DETOUR * cost)[graph.sender]
    )
    first = keep.searchsorted(graph.first).astype(np.int32)
    return graph._replace(first=first, sender=graph.sender[keep], transmit=graph.transmit[keep])
