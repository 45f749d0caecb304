"""The link model that every method shares: who pays what for one hop."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.network import Link, Network
from mplc_lib.model.radio import EDGE, Radio

SINK = -1
_CLOSEST = 4  # So many gateways are equally far from the middle of a square.
Rows = NDArray[np.integer]


def gateways_of(network: Network) -> dict[str, Floats]:
    if network.gateways:
        return {name: np.array(place) for name, place in network.gateways}
    taken = network.links is None and "sink" in network.ids
    return {"the sink" if taken else "sink": network.sink}


def on_battery(network: Network) -> Flags:
    return np.ones(len(network), np.bool_) if network.mains is None else ~network.mains


def nobody_relays(network: Network) -> bool:
    """Whether the network is a star, in which each node must send straight to a gateway."""
    return network.relays is not None and not network.relays.any()


class Measured(NamedTuple):
    """How often a packet is sent over a link, since it and its reply must both arrive, and at which
    power level: -1 for the highest."""

    attempts: float
    level: int


@lru_cache(maxsize=2)  # Every plan's costs ask for it.
def measured(links: tuple[Link, ...]) -> Mapping[tuple[str, str], Measured]:
    """Both directions of each link that works."""
    ratios, levels = defaultdict(list), dict[tuple[str, str], int]()
    for sender, receiver, delivery, *level in links:
        ratios[sender, receiver].append(delivery)
        if level:
            levels[sender, receiver] = max(int(level[0]), levels.get((sender, receiver), 0))
    mean = {pair: fmean(each) for pair, each in ratios.items()}
    both_ways = {}
    for (one, other), there in mean.items():
        if one != other and (chance := there * mean.get((other, one), there)) > 0:
            for pair in (one, other), (other, one):
                both_ways[pair] = Measured(1 / chance, levels.get(pair, levels.get(pair[::-1], -1)))
    return both_ways


def link_costs(network: Network) -> Mapping[tuple[str, str], float]:
    """e_ij for each measured link."""
    return _link_costs(network.links or (), network.radio)


@lru_cache(maxsize=2)
def _link_costs(links: tuple[Link, ...], radio: Radio) -> Mapping[tuple[str, str], float]:
    attempt = [*(level.transmit for level in radio.power_levels), radio.full_power]
    return {pair: link.attempts * attempt[link.level] for pair, link in measured(links).items()}


def best_gateways(network: Network) -> tuple[Floats, Rows]:
    """What it costs each node to send a unit straight to its best gateway, and which that is."""
    if network.links is None:
        apart, nearest = nearest_gateways(network)
        return network.radio.transmit(apart), nearest
    numbers = {name: number for number, name in enumerate(gateways_of(network))}
    best = [(np.inf, 0)] * len(network)
    for (sender, receiver), cost in link_costs(network).items():
        if receiver in numbers and sender not in numbers:
            row = network.index(sender)
            best[row] = min(best[row], (cost, numbers[receiver]))
    return np.array([cost for cost, _ in best]), np.array([number for _, number in best])


def nearest_gateways(network: Network) -> tuple[Floats, Rows]:
    """Each node's distance to its nearest gateway, and which that is: the first, among equals."""
    places = np.array([place for _, place in network.gateways] or [tuple(network.sink)])
    near = np.tile(np.arange(len(places[:_CLOSEST])), (len(network), 1))
    if len(places) > _CLOSEST:
        from scipy.spatial import KDTree

        near = np.sort(KDTree(places).query(network.positions, _CLOSEST)[1])
    apart = np.linalg.norm(network.positions[:, None] - places[near], axis=2)
    return apart.min(axis=1), near[np.arange(len(network)), apart.argmin(axis=1)]


def hop_costs(network: Network, senders: Rows, receivers: Rows) -> Floats:
    """e_ij for these hops, by row, before anyone's mains is counted. A receiver may be `SINK`."""
    if network.links is None:
        apart = np.linalg.norm(network.positions[senders] - network.positions[receivers], axis=1)
        between = network.radio.transmit(apart)
    else:
        costs, ids = link_costs(network), network.ids
        pairs = zip(senders.tolist(), receivers.tolist(), strict=True)
        between = np.array([costs.get((ids[i], ids[j]), np.inf) for i, j in pairs])
    return np.where(receivers == SINK, best_gateways(network)[0][senders], between)


def reaches_a_gateway(network: Network) -> Flags:
    """Which nodes are alive and have a route, found by spreading outwards from the gateways.

    The solvers learn the same from their tree of shortest paths, but that needs compiled loops.
    """
    live = network.energy > 0
    relays = live if network.relays is None else live & network.relays
    direct_costs, _ = best_gateways(network)
    reached = live & np.isfinite(direct_costs)

    heard_by: dict[str, list[str]] = defaultdict(list)
    for sender, receiver in measured(network.links or ()):
        heard_by[receiver].append(sender)
    gateways = gateways_of(network)

    frontier: Rows = np.flatnonzero(reached & relays)
    while len(frontier) and (waiting := live & ~reached).any():
        if network.links is None:
            heard = _within_reach(network, np.flatnonzero(waiting), frontier)
        else:
            senders = {sender for row in frontier for sender in heard_by[network.ids[row]]}
            heard = np.array([network.index(node) for node in senders.difference(gateways)], int)
        joined = heard[waiting[heard]]
        reached[joined] = True
        frontier = joined[relays[joined]]
    return reached


def _within_reach(network: Network, senders: Rows, receivers: Rows) -> Rows:
    """Those of the senders that one of the receivers can hear."""
    from scipy.spatial import KDTree

    reach = network.radio.reach * EDGE
    tree = KDTree(network.positions[receivers])
    # A network of many hops takes many rounds, so rule out the distant senders cheaply.
    places = network.positions[senders]
    nearby = ((places >= tree.mins - reach) & (places <= tree.maxes + reach)).all(axis=1)
    distances, _ = tree.query(places[nearby], distance_upper_bound=reach * EDGE)
    return np.asarray(senders[nearby][distances <= reach])
