"""The link model that every method shares: who pays what for one hop."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.network import Link, Network

SINK = -1
Rows = NDArray[np.integer]


def gateways_of(network: Network) -> dict[str, Floats]:
    return {name: np.array(place) for name, place in network.gateways} or {"sink": network.sink}


def on_battery(network: Network) -> Flags:
    return np.ones(len(network), np.bool_) if network.mains is None else ~network.mains


def attempts(network: Network) -> Mapping[tuple[str, str], float]:
    """How often a packet is sent over each measured link: it and its reply must both arrive."""
    return _attempts(network.links or ())


@lru_cache(maxsize=1)  # Every plan's costs ask for it.
def _attempts(links: tuple[Link, ...]) -> Mapping[tuple[str, str], float]:
    measured = defaultdict(list)
    for sender, receiver, delivery in links:
        measured[sender, receiver].append(delivery)
    mean = {pair: fmean(ratios) for pair, ratios in measured.items()}
    both_ways = {}
    for (one, other), there in mean.items():
        if one != other and (chance := there * mean.get((other, one), there)) > 0:
            both_ways[one, other] = both_ways[other, one] = 1 / chance
    return both_ways


def best_gateways(network: Network) -> tuple[Floats, Rows]:
    """What it costs each node to send a unit straight to its best gateway, and which that is."""
    gateways, radio = gateways_of(network), network.radio
    if network.links is None:
        apart = np.array([np.linalg.norm(network.positions - g, axis=1) for g in gateways.values()])
        return radio.transmit(apart.min(axis=0)), apart.argmin(axis=0)
    tries = attempts(network)
    each = np.array([[tries.get((i, g), np.inf) for i in network.ids] for g in gateways])
    fewest = each.min(axis=0)
    return np.where(fewest < np.inf, fewest * radio.full_power, np.inf), each.argmin(axis=0)


def hop_costs(network: Network, senders: Rows, receivers: Rows) -> Floats:
    """e_ij for these hops, by row, before anyone's mains is counted. A receiver may be `SINK`."""
    if network.links is None:
        apart = np.linalg.norm(network.positions[senders] - network.positions[receivers], axis=1)
        between = network.radio.transmit(apart)
    else:
        tries, ids = attempts(network), network.ids
        pairs = zip(senders.tolist(), receivers.tolist(), strict=True)
        between = np.array([tries.get((ids[i], ids[j]), np.inf) for i, j in pairs])
        between = between * network.radio.full_power
    return np.where(receivers == SINK, best_gateways(network)[0][senders], between)
