"""What a real site adds to the system model, written a second time."""

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.verification.rules import (
    Rows,
    hop_lengths,
    joules_at_each_level,
    measured_hops,
    pays,
    within,
)
from mplc_planner.model.network import Network
from mplc_planner.model.problem import Problem


def idle_joules(problem: Problem) -> Floats:
    """What each battery loses in a time unit."""
    watts = problem.network.idle
    lost = np.zeros(len(problem.network)) if watts is None else watts * (problem.time_unit or 0)
    return np.where(pays(problem.network), lost, 0)


def has_upkeep(problem: Problem) -> bool:
    """Whether the cost of a routing tree must be added to the idle drain, for each stretch."""
    board = problem.network.radio.hardware
    return board is not None and board.upkeep is not None


def in_turns(problem: Problem) -> bool:
    """Whether a node need only live until its own work is done."""
    return problem.turns and (has_upkeep(problem) or bool(idle_joules(problem).any()))


def seconds_on_air(network: Network, senders: Rows, receivers: Rows) -> Floats:
    """For how long a packet occupies each hop. One row past the nodes is the best gateway."""
    radio = network.radio
    seconds = np.zeros(len(senders))
    if radio.hardware is None:
        return seconds
    airtime = radio.hardware.airtime
    if network.links is None:
        distance = hop_lengths(network, senders, receivers)
        for level, each in reversed(list(zip(radio.power_levels, airtime, strict=True))):
            seconds[within(distance, level.reach)] = each
        return seconds

    pairs = list(zip(senders.tolist(), receivers.tolist(), strict=True))
    joules = joules_at_each_level(radio)
    cheapest: dict[tuple[int, int], tuple[float, float]] = {}
    for hop in measured_hops(network, set(pairs)):
        cost_and_seconds = (hop.takes(joules), hop.takes([*airtime, airtime[-1]]))
        cheapest[hop.ends] = min(cost_and_seconds, cheapest.get(hop.ends, cost_and_seconds))
    return np.array([cheapest.get(pair, (np.inf, 0.0))[1] for pair in pairs])
