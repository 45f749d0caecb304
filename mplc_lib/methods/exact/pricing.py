"""Finding the paths that the prices favour."""

import numpy as np

from mplc_lib.methods.balancing import reweigh
from mplc_lib.methods.graph import (
    Graph,
    Sets,
    Tree,
    add_draw,
    cheapest_sensors,
    cheapest_tree,
    members,
)
from mplc_lib.methods.jit import kernel
from mplc_lib.methods.paths import Keys, Paths, join_all, no_paths, path_key, trace
from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.links import SINK

# This only affects speed, and little: halving or doubling it changes it by a tenth or so.
_SENSORS_FROM_A_TREE = 8


@kernel
def point_costs(graph: Graph, sets: Sets, price: Floats) -> Floats:
    """The cheapest way to serve each point with one unit of flow, at these prices."""
    tree = cheapest_tree(graph, price, members(sets, len(price)))
    return cheapest_sensors(graph, sets, tree, price)[1]


@kernel
def find_paths(
    graph: Graph,
    sets: Sets,
    energy: Floats,
    price: Floats,
    worth: Floats,
    guides: Floats,
    trees: int,
    known: Keys,
) -> Paths:
    """New paths that cost less at `price` than their point is `worth`.

    Each row of `guides` is a set of node weights to look for them with. It gives several
    `trees`, pushed apart by reweighing, and a tree gives each point its few cheapest sensors.
    """
    seen = set(known)
    wanted = members(sets, len(energy), worth > 0)
    batches = [no_paths()]
    points, sensors = np.empty(len(sets.node), np.int32), np.empty(len(sets.node), np.int32)
    for guide in guides:
        weight = guide.copy()
        for _ in range(trees):
            tree = cheapest_tree(graph, weight, wanted)
            offers = tree.cost + graph.sense * weight
            draw = np.zeros(len(energy))
            found = 0
            for point in range(len(worth)):
                if worth[point] <= 0:
                    continue
                nodes = sets.node[sets.first[point] : sets.first[point + 1]]
                for sensor in _cheapest_few(nodes, offers, _SENSORS_FROM_A_TREE):
                    add_draw(graph, tree, sensor, 1.0, draw)
                    if _cost_along(graph, tree, sensor, price) < worth[point]:
                        key = path_key(tree, point, sensor)
                        if key not in seen:
                            seen.add(key)
                            points[found], sensors[found] = point, sensor
                            found += 1
            batches.append(trace(graph, tree, points[:found], sensors[:found]))
            reweigh(weight, draw, energy)
    return join_all(batches)


@kernel
def _cheapest_few(nodes: Ints, offers: Floats, most: int) -> Ints:
    """Up to `most` of the nodes, those with the lowest finite offers, by insertion."""
    best, size = np.empty(most + 1, np.int32), 0
    for node in nodes:
        if offers[node] < np.inf:
            at = size
            while at > 0 and offers[best[at - 1]] > offers[node]:
                best[at] = best[at - 1]
                at -= 1
            best[at], size = node, min(size + 1, most)
    return best[:size]


@kernel
def _cost_along(graph: Graph, tree: Tree, sensor: int, price: Floats) -> float:
    cost, node, intake = 0.0, sensor, graph.sense
    while node != SINK:
        cost += price[node] * (intake[node] + tree.transmit[node])
        node, intake = tree.parent[node], graph.receive
    return cost
