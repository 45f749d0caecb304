"""The pricing step's compiled search: cheap paths, on trees that differ from each other.

One tree gives a point one path, and a round of simplex is slow, so each search grows several. After
each tree, the nodes that it drained fastest get heavier, as in the multiplicative weights method of
Garg and Könemann (1998), and the next tree goes round them.
"""

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import SINK
from mplc_lib.routing.graph import Graph, Sets, members
from mplc_lib.routing.jit import kernel
from mplc_lib.routing.paths import Paths, Pool, gather, new_pool
from mplc_lib.routing.trees import Tree, grow_tree, new_tree

# These only affect speed.
_BALANCING_TREES = 20  # Higher: a better guess at a stage's length, for more work.
_REWEIGHING_STEP = 0.4  # What the busiest node's weight gains. Higher: trees that differ more.
_USUAL_HOPS, _GROWTH = 16, 8  # Room for each path at first, and its factor when that is too little.


def balance(graph: Graph, sets: Sets, energy: Floats, weight: Floats) -> float:
    """A rough routing, to size a programme. It leaves `weight` high where nodes drained fast.

    Returns how much flow each point could send by the average of its trees.
    """
    count, value = len(energy), np.ones(len(sets.first) - 1)
    draws, never = np.zeros((2, count)), np.full(count, np.inf)
    _explore(
        new_pool(0, 0), new_tree(count), graph, sets, members(sets, count), energy, never, value,
        weight, _BALANCING_TREES, np.empty(2, np.int32), draws,
    )  # fmt: skip
    fastest = float((draws[1] / energy).max())
    return _BALANCING_TREES / fastest if fastest else np.inf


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
    count, length = len(energy), _USUAL_HOPS
    wanted, tree, draws = members(sets, count, value > 0), new_tree(count), np.zeros((2, count))
    most = len(guides) * trees * min(len(sets.node), hops * int(np.count_nonzero(value > 0)))
    best = np.empty(hops + 1, np.int32)
    while True:
        pool = new_pool(most, most * length + count)
        if all(
            _explore(
                pool, tree, graph, sets, wanted, energy, price, value, weight, trees, best, draws
            )
            for weight in guides.copy()
        ):
            return pool.filled()
        length *= _GROWTH


@kernel
def _explore(
    pool: Pool,
    tree: Tree,
    graph: Graph,
    sets: Sets,
    wanted: Flags,
    energy: Floats,
    price: Floats,
    value: Floats,
    weight: Floats,
    trees: int,
    best: Ints,
    draws: Floats,
) -> bool:
    """False if the pool is too small. `draws` holds one tree's joules, and the sum of all."""
    offer = tree.charge
    for _ in range(trees):
        grow_tree(tree, graph, weight, wanted)
        for node in range(len(energy)):
            draws[0, node], offer[node] = 0.0, tree.cost[node] + graph.sense[node] * weight[node]
        for point in range(len(value)):
            if value[point] <= 0:
                continue
            size = 0
            for member in range(sets.first[point], sets.first[point + 1]):
                if offer[sets.node[member]] < np.inf:
                    at = size
                    while at > 0 and offer[best[at - 1]] > offer[sets.node[member]]:
                        best[at] = best[at - 1]
                        at -= 1
                    best[at] = sets.node[member]
                    size += size + 1 < len(best)
            hops = 0
            for at in range(size):
                if hops >= len(best) - 1:  # On a long path, the choice of sensor matters little.
                    break
                cost, hop, intake = 0.0, best[at], graph.sense[best[at]]
                while hop != SINK:
                    draws[0, hop] += intake + tree.transmit[hop]
                    cost += price[hop] * (intake + tree.transmit[hop])
                    hop, hops = tree.parent[hop], hops + 1
                    intake = graph.receive[hop]
                if cost < value[point] and gather(pool, graph, tree, point, best[at]) < 0:
                    return False
        fastest = 0.0
        for node in range(len(energy)):
            draws[1, node] += draws[0, node]
            if draws[0, node] / energy[node] > fastest:
                fastest = draws[0, node] / energy[node]
        for node in range(len(energy)):
            if draws[0, node] > 0:
                weight[node] *= 1 + _REWEIGHING_STEP * draws[0, node] / energy[node] / fastest
    return True
