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
from mplc_lib.model.radio import Radio

SINK = -1
Rows = NDArray[np.integer]


def gateways_of(network: Network) -> dict[str, Floats]:
    return {name: np.array(place) for name, place in network.gateways} or {"sink": network.sink}


def on_battery(network: Network) -> Flags:
    return np.ones(len(network), np.bool_) if network.mains is None else ~network.mains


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
    gateways, radio = gateways_of(network), network.radio
    if network.links is None:
        apart = np.array([np.linalg.norm(network.positions - g, axis=1) for g in gateways.values()])
        return radio.transmit(apart.min(axis=0)), apart.argmin(axis=0)
    costs = link_costs(network)
    each = np.array([[costs.get((i, g), np.inf) for i in network.ids] for g in gateways])
    return each.min(axis=0), each.argmin(axis=0)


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
