"""Multiplicative weights: a rough routing, to size a programme and give it its first paths."""

import numpy as np

from mplc_lib.methods.graph import Graph, Sets, add_draw, cheapest_sensors, cheapest_tree, members
from mplc_lib.methods.jit import kernel
from mplc_lib.model.arrays import Floats

# These only affect speed, and little: halving or doubling either changes it by a tenth or so.
_BALANCING_TREES = 20
_REWEIGHING_STEP = 0.4


@kernel
def balance(graph: Graph, sets: Sets, energy: Floats, weight: Floats) -> float:
    """Route again and again, each time raising the `weight` of the nodes that drained fastest.

    Returns how much flow each point could send by the average of those routings.
    """
    wanted = members(sets, len(energy))
    total = np.zeros(len(energy))
    for _ in range(_BALANCING_TREES):
        tree = cheapest_tree(graph, weight, wanted)
        draw = np.zeros(len(energy))
        for sensor in cheapest_sensors(graph, sets, tree, weight)[0]:
            add_draw(graph, tree, sensor, 1.0, draw)
        total += draw
        reweigh(weight, draw, energy)
    return _BALANCING_TREES / _fastest_drain(total, energy)


@kernel
def _fastest_drain(draw: Floats, energy: Floats) -> float:
    fastest = 0.0
    for node in range(len(draw)):
        fastest = max(fastest, draw[node] / energy[node])
    return fastest


@kernel
def reweigh(weight: Floats, draw: Floats, energy: Floats) -> None:
    fastest = _fastest_drain(draw, energy)
    for node in range(len(draw)):
        if draw[node] > 0:
            weight[node] *= 1 + _REWEIGHING_STEP * draw[node] / energy[node] / fastest
