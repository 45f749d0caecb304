"""The system model and its tolerances, written a second time."""

from functools import reduce

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import Radio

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
    rows, radio = {node: row for row, node in enumerate(network.ids)}, network.radio
    ratios: dict[tuple[str, str], list[float]] = {}
    levels: dict[tuple[str, str], int] = {}
    for sender, receiver, delivery, *level in network.links or ():
        ratios.setdefault((sender, receiver), []).append(delivery)
        for each in map(int, level):
            levels[sender, receiver] = max(each, levels.get((sender, receiver), each))
    # One attempt at each level, and last at the highest power.
    joules = [
        *(lv.transmit for lv in radio.power_levels),
        send_cost(radio, np.array([radio.reach]))[0],
    ]
    seconds = (
        [*radio.hardware.airtime, radio.hardware.airtime[-1]]
        if radio.hardware
        else [0] * len(joules)
    )
    hops: dict[tuple[int, int], tuple[float, float]] = {}
    for (a, b), there in ratios.items():
        back = ratios.get((b, a), there)
        if a != b and (chance := sum(there) / len(there) * sum(back) / len(back)):
            for sender, receiver in ((a, b), (b, a)):
                if sender in rows:
                    link = rows[sender], rows.get(receiver, len(network))
                    at = levels.get((sender, receiver), levels.get((receiver, sender), -1))
                    hop = joules[at] / chance, seconds[at] / chance
                    hops[link] = min(hop, hops.get(link, hop))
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


def in_turns(problem: Problem) -> bool:
    """Whether a node need only live until its own work is done."""
    return problem.turns and bool(idle_joules(problem).any())
