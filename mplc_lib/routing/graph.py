"""The links worth using, and the candidate sets, packed into arrays."""

from typing import NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import Rows, best_gateways, link_costs, nearest_gateways, on_battery
from mplc_lib.model.network import Network
from mplc_lib.model.radio import EDGE, Radio
from mplc_lib.routing.jit import kernel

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


class Sets(NamedTuple):
    """Candidate sets end to end: point k may use `node[first[k]:first[k + 1]]`."""

    first: Ints
    node: Ints


def pack_sets(sets: list[Ints]) -> Sets:
    first = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    return Sets(first, np.concatenate(sets))


def members(sets: Sets, count: int, points: Flags | None = None) -> Flags:
    """Which of `count` nodes are a candidate for one of these points (default: any)."""
    flags, sizes = np.zeros(count, np.bool_), sets.first[1:] - sets.first[:-1]
    flags[sets.node if points is None else sets.node[points.repeat(sizes)]] = True
    return flags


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
    useful = sorted(
        (rows[j], rows[i], cost)
        for (i, j), cost in link_costs(network).items()
        if i in rows and j in rows and cost < to_sink[rows[i]]
    )
    receiver, sender, transmit = np.array(useful).reshape(-1, 3).T.copy()
    first = receiver.searchsorted(np.arange(len(network) + 1))
    return first.astype(np.int32), sender.astype(np.int32), transmit


def _by_distance(network: Network, to_sink: Floats) -> tuple[Ints, Ints, Floats]:
    radio, live, distance = network.radio, network.energy > 0, nearest_gateways(network)[0]
    radius = np.where(live, _useful_radius(radio, distance, to_sink), -1.0)
    first, none = np.zeros(len(network) + 1, np.int32), np.empty(0, np.int32)
    if (radius < 0).all():
        return first, none, np.empty(0)
    places = np.zeros((len(network), 3))
    places[:, : network.positions.shape[1]] = network.positions
    x = places[:, np.ptp(places, axis=0).argmax()]
    by_x = x.argsort(kind="stable").astype(np.int32)
    by_x = by_x[live[by_x]]
    x, radius = x[by_x], radius[by_x]
    sweep = (
        by_x,
        places[by_x],
        radius,
        x.searchsorted(x - radius),
        x.searchsorted(x + radius, "right"),
    )
    if _sweep(*sweep, first[1:], none, np.empty(0), MAX_LINKS) > MAX_LINKS:
        raise InputError(
            f"the network has more than {MAX_LINKS:,} useful links, which is the limit: "
            "give the radio a shorter reach, or use fewer nodes"
        )
    first = first.cumsum(dtype=np.int32)
    sender, squared = np.empty(first[-1], np.int32), np.empty(first[-1])
    _sweep(*sweep, first[:-1].copy(), sender, squared, MAX_LINKS)
    return first, sender, radio.transmit(np.sqrt(squared, out=squared))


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
def _sweep(
    nodes: Ints,
    places: Floats,
    radius: Floats,
    low: Rows,
    high: Rows,
    heard: Ints,
    sender: Ints,
    squared: Floats,
    limit: int,
) -> int:
    """Count each receiver's senders in `heard`, and list them from there if `sender` has room.

    The nodes are in order along one axis, on which only `low` to `high` are near enough.
    """
    total = 0
    for a in range(len(nodes)):
        for b in range(low[a], high[a]):
            x, y = places[a, 0] - places[b, 0], places[a, 1] - places[b, 1]
            z = places[a, 2] - places[b, 2]
            if x * x + y * y + z * z <= radius[a] * radius[a] and a != b:
                if len(sender):
                    sender[heard[nodes[b]]] = nodes[a]
                    squared[heard[nodes[b]]] = x * x + y * y + z * z
                heard[nodes[b]] += 1
                total += 1
        if total > limit:
            break
    return total
