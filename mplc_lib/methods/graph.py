"""The links worth using, and the tree of cheapest paths to the sink."""

from typing import NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.methods.jit import kernel
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import SINK, attempts, best_gateways, gateways_of, on_battery
from mplc_lib.model.network import Network
from mplc_lib.model.radio import EDGE, Radio

MAX_LINKS = 20_000_000


class Graph(NamedTuple):
    """Links grouped by receiver: node j hears `sender[first[j]:first[j + 1]]`.

    Every cost is in joules from a battery, and so is zero for a node on mains.
    """

    first: Ints
    sender: Ints
    transmit: Floats
    to_sink: Floats
    receive: Floats
    sense: Floats


class Tree(NamedTuple):
    """Each node's cheapest way to the sink: its `cost`, the next hop, and that hop's e_ij."""

    cost: Floats
    parent: Ints
    transmit: Floats


class Sets(NamedTuple):
    """Candidate sets end to end: point k may use `node[first[k]:first[k + 1]]`."""

    first: Ints
    node: Ints


def pack_sets(sets: list[Ints]) -> Sets:
    first = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    return Sets(first, np.concatenate(sets))


def build_graph(network: Network) -> Graph:
    """Link the live nodes, leaving out every link that costs no less than reaching the sink.

    Such a link saves its sender nothing and costs its receiver something, at any prices.
    """
    radio, live, pays = network.radio, network.energy > 0, on_battery(network)
    to_sink = np.where(live, best_gateways(network)[0], np.inf)
    # Whoever is on mains and reaches a gateway has nothing to gain from any other link.
    to_sink[~pays & (to_sink < np.inf)] = 0
    first, sender, transmit = (_by_distance if network.links is None else _measured)(
        network, to_sink
    )
    if network.relays is not None:
        heard = np.diff(first)
        first, keep = (
            np.cumsum([0, *heard * network.relays], dtype=np.int32),
            network.relays.repeat(heard),
        )
        sender, transmit = sender[keep], transmit[keep]
    if network.mains is not None:
        transmit *= pays[sender]
    receive, sense = (np.where(pays, cost, 0.0) for cost in (radio.receive, radio.sense))
    return Graph(first, sender, transmit, to_sink, receive, sense)


def _measured(network: Network, to_sink: Floats) -> tuple[Ints, Ints, Floats]:
    rows = {node: row for row, node in enumerate(network.ids) if network.energy[row] > 0}
    attempt = network.radio.full_power
    useful = sorted(
        (rows[j], rows[i], tries * attempt)
        for (i, j), tries in attempts(network).items()
        if i in rows and j in rows and tries * attempt < to_sink[rows[i]]
    )
    receiver, sender, transmit = np.array(useful).reshape(-1, 3).T.copy()
    first = receiver.searchsorted(np.arange(len(network) + 1))
    return first.astype(np.int32), sender.astype(np.int32), transmit


def _by_distance(network: Network, to_sink: Floats) -> tuple[Ints, Ints, Floats]:
    radio, live, gateways = network.radio, network.energy > 0, gateways_of(network).values()
    distance = np.min([np.linalg.norm(network.positions - g, axis=1) for g in gateways], axis=0)
    radius = np.where(live, _useful_radius(radio, distance, to_sink), -1.0)
    positions = np.zeros((len(network), 3))
    positions[:, : network.positions.shape[1]] = network.positions
    widest = np.ptp(positions, axis=0).argmax()
    positions[:, [0, widest]] = positions[:, [widest, 0]]
    by_x = positions[:, 0].argsort(kind="stable").astype(np.int32)
    first, sender, length = _pairs_within(positions, radius, by_x[live[by_x]], MAX_LINKS)
    if first[-1] > MAX_LINKS:
        raise InputError(
            f"the network has more than {MAX_LINKS:,} useful links, which is the limit: "
            "give the radio a shorter reach, or use fewer nodes"
        )
    return first, sender, radio.transmit(length)


def _useful_radius(radio: Radio, distance: Floats, to_sink: Floats) -> Floats:
    """How far each node can send for less than the sink would cost it; -1 for nowhere."""
    if radio.path_loss:
        saves = radio.path_loss.electronics < to_sink
        return np.where(saves, np.minimum(distance, radio.reach * EDGE), -1.0)
    radius = np.full(len(distance), -1.0)
    for level in radio.power_levels:
        radius[level.transmit < to_sink] = level.reach * EDGE
    return radius


@kernel
def _pairs_within(
    positions: Floats, radius: Floats, by_x: Ints, limit: int
) -> tuple[Ints, Ints, Floats]:
    """Sweep along x twice, to count each receiver's senders and then to list them."""
    x, y, z = positions[by_x, 0], positions[by_x, 1], positions[by_x, 2]
    first = np.zeros(len(positions) + 1, np.int32)
    sender, length = np.empty(0, np.int32), np.empty(0)
    filled = first[:-1].copy()
    total = 0
    for listing in (False, True):
        for a in range(len(by_x)):
            reach = radius[by_x[a]]
            if reach < 0:
                continue
            low, high = np.searchsorted(x, x[a] - reach), np.searchsorted(x, x[a] + reach, "right")
            for b in range(low, high):
                squared = (x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2
                if squared > reach * reach or a == b:
                    continue
                if listing:
                    sender[filled[by_x[b]]], length[filled[by_x[b]]] = by_x[a], np.sqrt(squared)
                    filled[by_x[b]] += 1
                else:
                    first[by_x[b] + 1] += 1
                    total += 1
            if total > limit:
                first[-1] = total
                return first, sender, length
        if not listing:
            first[:] = np.cumsum(first)
            filled[:] = first[:-1]
            sender, length = np.empty(total, np.int32), np.empty(total)
    return first, sender, length


@kernel
def cheapest_tree(graph: Graph, price: Floats, wanted: Flags) -> Tree:
    """Reverse Dijkstra on l_ij = e_ij·price_i + e_r·price_j, exact for the `wanted` nodes.

    An infinite price takes a node out of the network.
    """
    count = len(price)
    cost, parent, transmit = np.empty(count), np.full(count, SINK, np.int32), graph.to_sink.copy()
    for node in range(count):
        usable = price[node] < np.inf and transmit[node] < np.inf
        cost[node] = transmit[node] * price[node] if usable else np.inf
    if len(graph.sender) == 0:
        return Tree(cost, parent, transmit)

    # Nodes leave the heap by what they charge a sender: their path plus their own reception.
    heap, slot, charge = np.empty(count, np.int32), np.full(count, -1, np.int32), np.empty(count)
    size = waiting = 0
    for node in range(count):
        if price[node] < np.inf and wanted[node]:
            waiting += 1
        if cost[node] < np.inf:
            charge[node] = cost[node] + graph.receive[node] * price[node]
            _sift_up(heap, slot, charge, node, size)
            size += 1
    while size and waiting:
        receiver = heap[0]
        size -= 1
        _sift_down(heap, slot, charge, heap[size], size)
        waiting -= wanted[receiver]
        toll = charge[receiver]
        senders = graph.sender[graph.first[receiver] : graph.first[receiver + 1]]
        costs = graph.transmit[graph.first[receiver] : graph.first[receiver + 1]]
        for link in range(len(senders)):
            sender = np.uint32(senders[link])  # Unsigned, to spare Numba's test for wrap-around.
            offer = toll + costs[link] * price[sender]
            if offer < cost[sender]:
                node = senders[link]
                if cost[node] == np.inf:
                    slot[node] = size
                    size += 1
                cost[node], parent[node], transmit[node] = offer, receiver, costs[link]
                charge[node] = offer + graph.receive[node] * price[node]
                _sift_up(heap, slot, charge, node, slot[node])
    return Tree(cost, parent, transmit)


@kernel
def _sift_up(heap: Ints, slot: Ints, key: Floats, node: int, at: int) -> None:
    while at > 0 and key[heap[(at - 1) >> 1]] > key[node]:
        heap[at] = heap[(at - 1) >> 1]
        slot[heap[at]] = at
        at = (at - 1) >> 1
    heap[at], slot[node] = node, at


@kernel
def _sift_down(heap: Ints, slot: Ints, key: Floats, node: int, size: int) -> None:
    at, child = 0, 1
    while child < size:
        if child + 1 < size and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[node]:
            break
        heap[at] = heap[child]
        slot[heap[at]] = at
        at, child = child, 2 * child + 1
    heap[at], slot[node] = node, at


@kernel
def cheapest_sensors(graph: Graph, sets: Sets, tree: Tree, price: Floats) -> tuple[Ints, Floats]:
    """Each point's best candidate and its cost, ξ included; an infinite cost where it has none."""
    points = len(sets.first) - 1
    sensor, cost = np.full(points, -1, np.int32), np.full(points, np.inf)
    for point in range(points):
        for node in sets.node[sets.first[point] : sets.first[point + 1]]:
            offer = tree.cost[node] + graph.sense[node] * price[node]
            if offer < cost[point]:
                sensor[point], cost[point] = node, offer
    return sensor, cost


@kernel
def add_draw(graph: Graph, tree: Tree, sensor: int, flow: float, draw: Floats) -> None:
    """Add to `draw` what each node spends when `sensor` sends `flow` up the tree."""
    node, intake = sensor, graph.sense
    while node != SINK:
        draw[node] += flow * (intake[node] + tree.transmit[node])
        node, intake = tree.parent[node], graph.receive


@kernel
def members(sets: Sets, count: int, points: Flags | None = None) -> Flags:
    """Which of `count` nodes are a candidate for one of these points (default: any)."""
    flags = np.zeros(count, np.bool_)
    for point in range(len(sets.first) - 1):
        if points is None or points[point]:
            for node in sets.node[sets.first[point] : sets.first[point + 1]]:
                flags[node] = True
    return flags


def connected(graph: Graph) -> Flags:
    """Which nodes are alive and have some route to the sink."""
    count = len(graph.to_sink)
    return np.isfinite(cheapest_tree(graph, np.ones(count), np.ones(count, np.bool_)).cost)
