"""The system model and its tolerances, written a second time."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import Radio

Rows = NDArray[np.integer]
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


def idle_joules(problem: Problem) -> Floats:
    """What each battery loses in a time unit."""
    watts = problem.network.idle
    lost = np.zeros(len(problem.network)) if watts is None else watts * (problem.time_unit or 0)
    return np.where(pays(problem.network), lost, 0)


def measured_hops(network: Network) -> dict[tuple[int, int], tuple[float, float]]:
    """Each link's cost and seconds on air, by rows. One row past the nodes is the best gateway."""
    rows = {node: row for row, node in enumerate(network.ids)}
    radio = network.radio
    is_sent_once = radio.hardware is not None and not radio.hardware.confirmed
    # One attempt at each level, and last at the highest power.
    joules = [level.transmit for level in radio.power_levels]
    joules.append(send_cost(radio, np.array([radio.reach]))[0])
    seconds = [0.0] * len(joules)
    if radio.hardware:
        seconds = [*radio.hardware.airtime, radio.hardware.airtime[-1]]

    # For each direction that is listed: its ratios and its levels, each with a number of packets.
    ratios: dict[tuple[str, str], list[tuple[float, int]]] = {}
    levels: dict[tuple[str, str], list[tuple[int, int]]] = {}
    for link in network.links or ():
        packets = int(link[4]) if len(link) == 5 else 1
        ratios.setdefault(link[:2], []).append((link[2], packets))
        if len(link) > 3:
            levels.setdefault(link[:2], []).append((int(link[3]), packets))

    def mean(values: list[tuple[float, int]]) -> float:
        total = sum(value * packets for value, packets in values)
        return total / sum(packets for _, packets in values)

    hops: dict[tuple[int, int], tuple[float, float]] = {}
    for (one, other), listed in ratios.items():
        for sender, receiver in ((one, other), (other, one)):
            there = mean(ratios.get((sender, receiver), listed))
            back = mean(ratios.get((receiver, sender), listed))
            chance = there if is_sent_once else there * back
            if sender == receiver or sender not in rows or chance == 0:
                continue
            attempts = 1 if is_sent_once else 1 / chance
            used = levels.get((sender, receiver)) or levels.get((receiver, sender)) or [(-1, 1)]
            cost = attempts * mean([(joules[level], packets) for level, packets in used])
            on_air = attempts * mean([(seconds[level], packets) for level, packets in used])
            ends = (rows[sender], rows.get(receiver, len(network)))
            hops[ends] = min((cost, on_air), hops.get(ends, (cost, on_air)))
    return hops


def seconds_on_air(radio: Radio, distance: Floats) -> Floats:
    seconds = np.zeros(distance.shape)
    for level, each in reversed(
        list(
            zip(radio.power_levels, radio.hardware.airtime if radio.hardware else (), strict=False)
        )
    ):
        seconds[within(distance, level.reach)] = each
    return seconds


def gateway_distance(network: Network) -> Floats:
    places = [place for _, place in network.gateways] or [network.sink.tolist()]
    apart = (np.linalg.norm(network.positions - place, axis=1) for place in places)
    return np.asarray(reduce(np.minimum, apart))


def hop_costs(network: Network, senders: Rows, receivers: Rows) -> tuple[Floats, Floats]:
    """Each hop's cost and seconds on air. One row past the nodes is the sender's best gateway."""
    if network.links is not None:
        hops = measured_hops(network)
        pairs = zip(senders.tolist(), receivers.tolist(), strict=True)
        costs, seconds = np.array([hops.get(pair, (np.inf, 0)) for pair in pairs]).reshape(-1, 2).T
        return costs, seconds
    distance = gateway_distance(network)[senders]
    to_a_node = receivers < len(network)
    steps = network.positions[receivers[to_a_node]] - network.positions[senders[to_a_node]]
    distance[to_a_node] = np.linalg.norm(steps, axis=1)
    return send_cost(network.radio, distance), seconds_on_air(network.radio, distance)


def has_upkeep(problem: Problem) -> bool:
    """Whether the cost of a routing tree must be added to the idle drain, for each stretch."""
    board = problem.network.radio.hardware
    return board is not None and board.upkeep is not None


def in_turns(problem: Problem) -> bool:
    """Whether a node need only live until its own work is done."""
    return problem.turns and (has_upkeep(problem) or bool(idle_joules(problem).any()))
