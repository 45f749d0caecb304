"""What a period's routes cost each node: the left side of equation (5), for one time unit."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import SINK, hop_costs, on_battery
from mplc_lib.model.periods import Route
from mplc_lib.model.problem import Problem


def power_by_use(problem: Problem, routes: tuple[Route, ...]) -> dict[str, Floats]:
    """Joules that each node spends in one time unit on these routes, by what they are for."""
    network, radio = problem.network, problem.network.radio
    lengths = np.array([len(route.path) for route in routes], dtype=np.intp)
    nodes = np.array([network.index(node) for route in routes for node in route.path], np.intp)
    onward, senses = np.roll(nodes, -1), np.zeros(len(nodes), np.bool_)
    onward[lengths.cumsum() - 1], senses[lengths.cumsum() - lengths] = SINK, True
    send = hop_costs(network, nodes, onward)
    flow = problem.flow * np.repeat([route.share for route in routes], lengths)
    uses = {
        "sensing": radio.sense * senses,
        "sending": send * senses,
        "relaying": (radio.receive + send) * ~senses,
    }
    return {
        use: np.where(on_battery(network), np.bincount(nodes, cost * flow, len(network)), 0.0)
        for use, cost in uses.items()
    }


def power_draw(problem: Problem, routes: tuple[Route, ...]) -> Floats:
    return np.asarray(sum(power_by_use(problem, routes).values()), np.float64)


def link_traffic(problem: Problem, routes: tuple[Route, ...]) -> dict[tuple[int, int], float]:
    """How many points' traffic each link carries, by the rows of its sender and its receiver."""
    traffic: dict[tuple[int, int], float] = defaultdict(float)
    for route in routes:
        rows = [problem.network.index(node) for node in route.path]
        for link in pairwise([*rows, SINK]):
            traffic[link] += route.share
    return traffic
