"""The link model that every method shares: who pays what for one hop."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.network import Link, Network
from mplc_lib.model.radio import EDGE, Radio

SINK = -1
_CLOSEST = 4  # So many gateways are equally far from the middle of a square.
Rows = NDArray[np.integer]
Pair = tuple[str, str]  # A sender and a receiver.
HIGHEST_POWER = -1  # The power level of a measured link that states none.
_ALL_AT_HIGHEST_POWER = {HIGHEST_POWER: 1.0}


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
    """How packets cross a link in one direction.

    Attributes:
        attempts: How often a packet is sent, on average.
        arrives: The share of the packets that get across in the end.
        levels: The share of the attempts that is made at each power level, or at `HIGHEST_POWER`.
    """

    attempts: float
    arrives: float
    levels: Mapping[int, float]

    @property
    def attempts_per_arrival(self) -> float:
        """The lower this is, the surer the link, whether or not lost packets are sent again."""
        return self.attempts / self.arrives


@lru_cache(maxsize=2)  # Every plan's costs ask for it.
def measured(
    links: tuple[Link, ...], confirmed: bool = True, times_sent: tuple[tuple[str, int], ...] = ()
) -> Mapping[Pair, Measured]:
    """Each direction in which a link works. A direction that is not listed mirrors the other.

    A `confirmed` packet is sent until both the packet and its acknowledgement arrive. Any other
    packet is sent once, or as often as `times_sent` says for its sender, and needs no way back.
    """
    ratios = _mean_ratios(links)
    levels = _shares_of_levels(links)
    directions, times = {}, dict(times_sent)
    for (one, other), listed in ratios.items():
        if one == other:
            continue
        for pair in (one, other), (other, one):
            reverse = (pair[1], pair[0])
            there = ratios.get(pair, listed)
            back = ratios.get(reverse, listed)
            shares = levels.get(pair) or levels.get(reverse) or _ALL_AT_HIGHEST_POWER
            if confirmed and there * back > 0:
                directions[pair] = Measured(1 / (there * back), arrives=1.0, levels=shares)
            elif not confirmed and there > 0:
                directions[pair] = Measured(times.get(pair[0], 1.0), arrives=there, levels=shares)
    return directions


def measured_in(network: Network) -> Mapping[Pair, Measured]:
    """The network's measured links, as its own radio uses them."""
    return measured(network.links or (), network.radio._sends_again, network.radio._times_sent)


def _packets_of(link: Link) -> int:
    """How many packets one of a link's tuples stands for."""
    if len(link) == 5:
        return int(link[4])
    return 1


def _mean_ratios(links: tuple[Link, ...]) -> dict[Pair, float]:
    listed: dict[Pair, list[Link]] = defaultdict(list)
    for link in links:
        listed[link[:2]].append(link)
    means = {}
    for pair, own in listed.items():
        arrived = math.fsum(link[2] * _packets_of(link) for link in own)
        means[pair] = arrived / sum(map(_packets_of, own))
    return means


def _shares_of_levels(links: tuple[Link, ...]) -> dict[Pair, dict[int, float]]:
    """The share of its packets that a link sends at each power level, if the link states any."""
    packets: dict[Pair, Counter[int]] = defaultdict(Counter)
    for link in links:
        if len(link) > 3:
            packets[link[:2]][int(link[3])] += _packets_of(link)
    shares = {}
    for pair, counts in packets.items():
        shares[pair] = {level: counts[level] / counts.total() for level in sorted(counts)}
    return shares


def link_costs(network: Network) -> Mapping[Pair, float]:
    """e_ij for each measured link."""
    # Radios that differ only in how they send again are equal, so the cache must be told of that.
    radio = network.radio
    return _link_costs(network.links or (), radio, radio._sends_again, radio._times_sent)


@lru_cache(maxsize=2)
def _link_costs(
    links: tuple[Link, ...], radio: Radio, confirmed: bool, times_sent: tuple[tuple[str, int], ...]
) -> Mapping[Pair, float]:
    joules = {number: level.transmit for number, level in enumerate(radio.power_levels)}
    joules[HIGHEST_POWER] = radio.full_power
    costs = {}
    for pair, link in measured(links, confirmed, times_sent).items():
        mean_attempt = sum(share * joules[level] for level, share in link.levels.items())
        costs[pair] = link.attempts * mean_attempt
    return costs


class _Uplink(NamedTuple):
    """A node's link to a gateway. The cheapest sorts first, and among equals the surest."""

    cost: float
    lost: float
    gateway: int


def best_gateways(network: Network) -> tuple[Floats, Rows]:
    """What it costs each node to send a unit straight to its best gateway, and which that is."""
    if network.links is None:
        apart, nearest = nearest_gateways(network)
        return network.radio.transmit(apart), nearest
    numbers = {name: number for number, name in enumerate(gateways_of(network))}
    links = measured_in(network)
    best = [_Uplink(cost=np.inf, lost=1.0, gateway=0)] * len(network)
    for (sender, receiver), cost in link_costs(network).items():
        if receiver in numbers and sender not in numbers:
            row = network.index(sender)
            lost = 1 - links[sender, receiver].arrives
            best[row] = min(best[row], _Uplink(cost, lost, numbers[receiver]))
    costs = np.array([uplink.cost for uplink in best])
    return costs, np.array([uplink.gateway for uplink in best])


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
    for sender, receiver in measured_in(network):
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
