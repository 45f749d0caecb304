"""The system model and its tolerances, written a second time."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.network import Network
from mplc_lib.model.radio import Radio

Rows = NDArray[np.integer]
Ends = tuple[int, int]  # The rows of a sender and a receiver.
ROUNDING = 1e-9
GAP = 1e-5


def shortest(start: float) -> float:
    return max(1, start / 1e6)


def within(distance: Floats, limit: Floats | float) -> Flags:
    return distance <= limit * (1 + ROUNDING)


def send_cost(radio: Radio, distance: Floats) -> Floats:
    cost = np.full(distance.shape, np.inf)
    if loss := radio.path_loss:
        near = within(distance, loss.reach)
        far = loss.far_amplifier * distance[near] ** 4 if loss.far_amplifier else 0
        cost[near] = loss.electronics + np.maximum(
            loss.amplifier * distance[near] ** loss.exponent, far
        )
    for level in sorted(radio.power_levels, key=lambda level: -level.transmit):
        cost[within(distance, level.reach)] = level.transmit
    return cost


def pays(network: Network) -> Flags:
    return np.full(len(network), True) if network.mains is None else ~network.mains


class MeasuredHop(NamedTuple):
    """One direction of a measured link, by rows. One row past the nodes stands for any gateway.

    `levels` has each power level that the link uses, with its number of packets. The level -1 is
    the radio's highest power.
    """

    ends: Ends
    attempts: float
    levels: list[tuple[int, int]]

    def takes(self, at_each_level: list[float]) -> float:
        """What all the attempts take together, given what one takes at each level."""
        return self.attempts * _mean(
            [(at_each_level[level], packets) for level, packets in self.levels]
        )


def _mean(values: list[tuple[float, int]]) -> float:
    total = sum(value * packets for value, packets in values)
    return total / sum(packets for _, packets in values)


def joules_at_each_level(radio: Radio) -> list[float]:
    """What one attempt costs at each power level, and last at the highest power."""
    highest = send_cost(radio, np.array([radio.reach]))[0]
    return [*(level.transmit for level in radio.power_levels), highest]


def measured_hops(network: Network, wanted: Container[Ends] | None = None) -> Iterator[MeasuredHop]:
    """Every direction in which a link works, or only those with the `wanted` ends."""
    rows = {node: row for row, node in enumerate(network.ids)}
    is_unconfirmed, times_sent = not network.radio._sends_again, dict(network.radio._times_sent)

    # For each direction that is listed: its ratios and its levels, each with a number of packets.
    ratios: dict[tuple[str, str], list[tuple[float, int]]] = {}
    levels: dict[tuple[str, str], list[tuple[int, int]]] = {}
    for link in network.links or ():
        packets = int(link[4]) if len(link) == 5 else 1
        ratios.setdefault(link[:2], []).append((link[2], packets))
        if len(link) > 3:
            levels.setdefault(link[:2], []).append((int(link[3]), packets))

    for (one, other), listed in ratios.items():
        for sender, receiver in ((one, other), (other, one)):
            if sender == receiver or sender not in rows:
                continue
            ends = (rows[sender], rows.get(receiver, len(network)))
            if wanted is not None and ends not in wanted:
                continue
            there = _mean(ratios.get((sender, receiver), listed))
            back = _mean(ratios.get((receiver, sender), listed))
            chance = there if is_unconfirmed else there * back
            if chance == 0:
                continue
            attempts = times_sent.get(sender, 1) if is_unconfirmed else 1 / chance
            used = levels.get((sender, receiver)) or levels.get((receiver, sender)) or [(-1, 1)]
            yield MeasuredHop(ends, attempts, used)


def measured_costs(network: Network, wanted: Container[Ends] | None = None) -> dict[Ends, float]:
    """Each measured link's cost. A node that several gateways hear sends to the cheapest."""
    joules = joules_at_each_level(network.radio)
    costs: dict[Ends, float] = {}
    for hop in measured_hops(network, wanted):
        costs[hop.ends] = min(hop.takes(joules), costs.get(hop.ends, np.inf))
    return costs


def gateway_distance(network: Network) -> Floats:
    from scipy.spatial import KDTree

    places = [place for _, place in network.gateways] or [network.sink.tolist()]
    distance, _nearest = KDTree(places).query(network.positions)
    return np.asarray(distance)


def hop_lengths(network: Network, senders: Rows, receivers: Rows) -> Floats:
    """One row past the nodes is the sender's nearest gateway."""
    distance = gateway_distance(network)[senders]
    to_a_node = receivers < len(network)
    steps = network.positions[receivers[to_a_node]] - network.positions[senders[to_a_node]]
    distance[to_a_node] = np.linalg.norm(steps, axis=1)
    return distance


def hop_costs(network: Network, senders: Rows, receivers: Rows) -> Floats:
    """One row past the nodes is the sender's best gateway."""
    if network.links is None:
        return send_cost(network.radio, hop_lengths(network, senders, receivers))
    pairs = list(zip(senders.tolist(), receivers.tolist(), strict=True))
    costs = measured_costs(network, set(pairs))
    return np.array([costs.get(pair, np.inf) for pair in pairs])
