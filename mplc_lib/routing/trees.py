"""The tree of cheapest paths to the sink, when each node's joules have a price.

With a price y_i for a joule at node i, the link from i to j has the length

    l_ij = e_ij·y_i + e_r·y_j,

and sensing at i adds ξ·y_i. That is the paper's equation (14), whose weights b play the prices'
part. Dijkstra's algorithm, run backwards from the sink, finds every node's cheapest path at once.
The heuristics route on this tree, and column generation prices its paths with it.
"""

from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import SINK
from mplc_lib.routing.graph import Graph, Sets, members
from mplc_lib.routing.jit import inner, kernel


class Tree(NamedTuple):
    """Each node's cheapest way to the sink: its `cost`, the next hop, and that hop's e_ij.

    The rest is room for the search: a `heap` of nodes by their `toll`, and each one's `slot`.
    """

    cost: Floats
    parent: Ints
    transmit: Floats
    toll: Floats
    heap: Ints
    slot: Ints


def new_tree(count: int) -> Tree:
    (cost, transmit, toll), (parent, heap, slot) = (
        np.empty((3, count)),
        np.empty((3, count), np.int32),
    )
    return Tree(cost, parent, transmit, toll, heap, slot)


def sensing_costs(graph: Graph, price: Floats, wanted: Flags) -> Floats:
    """What it costs each `wanted` node to sense a unit of flow and get it to the sink."""
    tree = new_tree(len(price))
    grow_tree(tree, graph, price, wanted)
    return tree.cost + graph.sense * np.where(price < np.inf, price, 0)


def cheapest_in(sets: Sets, costs: Floats) -> Floats:
    return np.asarray(np.minimum.reduceat(costs[sets.node], sets.first[:-1]))


def point_costs(graph: Graph, sets: Sets, price: Floats) -> Floats:
    """The cheapest way to serve each point with one unit of flow, at these prices."""
    return cheapest_in(sets, sensing_costs(graph, price, members(sets, len(price))))


def plain_costs(graph: Graph) -> Floats:
    """`sensing_costs` in joules. They are infinite for the dead, and for nodes with no route."""
    return sensing_costs(graph, np.ones(len(graph.sense)), np.ones(len(graph.sense), np.bool_))


@kernel
def grow_tree(tree: Tree, graph: Graph, price: Floats, wanted: Flags) -> None:
    """Reverse Dijkstra on l_ij = e_ij·price_i + e_r·price_j, exact for the `wanted` nodes.

    An infinite price takes a node out of the network.
    """
    cost, parent, transmit, toll, heap, slot = tree
    size = waiting = np.int64(0)
    for node in range(len(price)):
        parent[node], transmit[node], cost[node] = SINK, graph.to_sink[node], np.inf
        if price[node] < np.inf:
            waiting += wanted[node]
            if transmit[node] < np.inf:
                cost[node] = transmit[node] * price[node]
                if len(graph.sender):
                    # Nodes leave the heap by their toll on a sender: path and reception.
                    toll[node] = cost[node] + graph.receive[node] * price[node]
                    _sift_up(heap, slot, toll, np.int32(node), size)
                    size += 1
    while size and waiting:
        receiver, size = heap[0], size - 1
        last, at, child = heap[size], 0, 1
        while child < size:
            if child + 1 < size and toll[heap[child + 1]] < toll[heap[child]]:
                child += 1
            if toll[heap[child]] >= toll[last]:
                break
            heap[at], slot[heap[child]] = heap[child], at
            at, child = child, 2 * child + 1
        heap[at], slot[last] = last, at
        waiting -= wanted[receiver]
        onward = toll[receiver]
        # Unsigned, to spare Numba's test for wrap-around.
        for link in range(np.uint32(graph.first[receiver]), np.uint32(graph.first[receiver + 1])):
            sender = np.uint32(graph.sender[link])
            offer = onward + graph.transmit[link] * price[sender]
            if offer < cost[sender]:
                if cost[sender] == np.inf:
                    slot[sender] = size
                    size += 1
                cost[sender], parent[sender] = offer, receiver
                transmit[sender] = graph.transmit[link]
                toll[sender] = offer + graph.receive[sender] * price[sender]
                _sift_up(heap, slot, toll, graph.sender[link], np.int64(slot[sender]))


@inner
def _sift_up(heap: Ints, slot: Ints, key: Floats, node: np.int32, at: np.int64) -> None:
    while at > 0 and key[heap[(at - 1) >> 1]] > key[node]:
        heap[at] = heap[(at - 1) >> 1]
        slot[heap[at]] = at
        at = (at - 1) >> 1
    heap[at], slot[node] = node, at
