"""The pricing step's compiled search: cheap paths, on trees that differ from each other.

One tree gives a point one path, and a round of simplex is slow, so each search grows several. After
each tree, the nodes that it drained fastest get heavier, as in the multiplicative weights method of
Garg and Könemann (1998), and the next tree goes round them.
"""

from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import SINK
from mplc_lib.routing.graph import Graph, Sets, members
from mplc_lib.routing.jit import kernel, step
from mplc_lib.routing.paths import Paths, Pool, gather, new_pool
from mplc_lib.routing.trees import Tree, grow_tree, new_tree

# These only affect speed.
_BALANCING_TREES = 20  # Higher: a better guess at a stage's length, for more work.
_REWEIGHING_STEP = 0.4  # What the busiest node's weight gains. Higher: trees that differ more.
_USUAL_HOPS, _GROWTH = 16, 8  # Room for each path at first, and its factor when that is too little.


class _Search(NamedTuple):
    """What the compiled search works on."""

    graph: Graph
    sets: Sets
    energy: Floats
    price: Floats  # What a path is judged at,
    value: Floats  # against this for its point. A point of no value is passed over.
    wanted: Flags  # The candidates of the other points.
    pool: Pool  # The paths that passed.
    # Room for one tree.
    tree: Tree
    offer: Floats  # Each node's cost of sensing and sending, at the weights that guide the tree.
    best: Ints  # One point's cheapest sensors, and a spare place for sorting.
    draw: Floats  # The joules that the tree's paths take from each node,
    total_draw: Floats  # and the sum of that over all trees.


def _new_search(
    graph: Graph, sets: Sets, energy: Floats, price: Floats, value: Floats, pool: Pool, hops: int
) -> _Search:
    count, best = len(energy), np.empty(hops + 1, np.int32)
    wanted, (offer, draw, total) = members(sets, count, value > 0), np.zeros((3, count))
    return _Search(
        graph, sets, energy, price, value, wanted, pool, new_tree(count), offer, best, draw, total
    )


def balance(graph: Graph, sets: Sets, energy: Floats, weight: Floats) -> tuple[float, Floats]:
    """A rough routing from these weights on, to size a programme.

    Returns how much flow each point could send by the average of its trees, and the last weights,
    which are high where nodes drained fast.
    """
    # Only the draws are wanted, and at infinite prices no path passes into the pool.
    prices, values = np.full(len(energy), np.inf), np.ones(len(sets.first) - 1)
    search = _new_search(graph, sets, energy, prices, values, new_pool(0, 0), hops=1)
    _grow_trees(search, weight := weight.copy(), _BALANCING_TREES)
    fastest = float((search.total_draw / energy).max())
    return _BALANCING_TREES / fastest if fastest else np.inf, weight


def find_paths(
    graph: Graph,
    sets: Sets,
    energy: Floats,
    price: Floats,
    value: Floats,
    guides: Floats,
    trees: int,
    hops: int,
) -> Paths:
    """Paths that cost less at `price` than their point's `value`.

    Each row of `guides` is a set of node weights to look for them with. It gives several
    `trees`, and a tree gives each point its cheapest sensors, until their paths have `hops` in all.
    """
    most = len(guides) * trees * min(len(sets.node), hops * int(np.count_nonzero(value > 0)))
    length = _USUAL_HOPS
    while True:
        pool = new_pool(most, most * length + len(energy))
        search = _new_search(graph, sets, energy, price, value, pool, hops)
        if all(_grow_trees(search, weight, trees) for weight in guides.copy()):
            return pool.filled()
        length *= _GROWTH


@kernel
def _grow_trees(search: _Search, weight: Floats, trees: int) -> bool:
    """Grow a tree, collect its good paths, reweigh, and repeat. False if the pool is too small."""
    graph, tree, value, offer, draw = (
        search.graph,
        search.tree,
        search.value,
        search.offer,
        search.draw,
    )
    for _ in range(trees):
        grow_tree(tree, graph, weight, search.wanted)
        for node in range(len(weight)):
            draw[node], offer[node] = 0.0, tree.cost[node] + graph.sense[node] * weight[node]
        for point in range(len(value)):
            if value[point] <= 0:
                continue
            hops = 0
            for at in range(_cheapest_sensors(search.best, search.sets, point, offer)):
                if hops >= len(search.best) - 1:  # On a long path, the sensor matters little.
                    break
                sensor = search.best[at]
                cost, length = _walk(graph, tree, sensor, search.price, draw)
                hops += length
                if cost < value[point] and gather(search.pool, graph, tree, point, sensor) < 0:
                    return False
        _reweigh(weight, draw, search.total_draw, search.energy)
    return True


@step
def _cheapest_sensors(best: Ints, sets: Sets, point: int, offer: Floats) -> int:
    """Sort the point's candidates into `best` by insertion, as many as fit. Returns how many."""
    size = 0
    for member in range(sets.first[point], sets.first[point + 1]):
        node = sets.node[member]
        if offer[node] < np.inf:
            at = size
            while at > 0 and offer[best[at - 1]] > offer[node]:
                best[at] = best[at - 1]
                at -= 1
            best[at] = node
            if size < len(best) - 1:
                size += 1
    return size


@step
def _walk(graph: Graph, tree: Tree, sensor: int, price: Floats, draw: Floats) -> tuple[float, int]:
    """Add the sensor's path to `draw`. Returns its cost at these prices, and its hops."""
    cost, hops, node, intake = 0.0, 0, sensor, graph.sense[sensor]
    while node != SINK:
        draw[node] += intake + tree.transmit[node]
        cost += price[node] * (intake + tree.transmit[node])
        node, hops = tree.parent[node], hops + 1
        intake = graph.receive[node]
    return cost, hops


@step
def _reweigh(weight: Floats, draw: Floats, total_draw: Floats, energy: Floats) -> None:
    """Make each node heavier by how fast the tree drained it, beside the fastest."""
    fastest = 0.0
    for node in range(len(energy)):
        total_draw[node] += draw[node]
        if draw[node] / energy[node] > fastest:
            fastest = draw[node] / energy[node]
    for node in range(len(energy)):
        if draw[node] > 0:
            weight[node] *= 1 + _REWEIGHING_STEP * draw[node] / energy[node] / fastest
