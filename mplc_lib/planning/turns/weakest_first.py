"""The exact case of turns: nobody relays, and no node is a candidate for two points.

Each point is then a problem of its own. If node i spends s_i in a time unit while it works, and
takes over at time t, it is empty at

    t' = (E_i + s_i·t) / (p_i + s_i).

Swapping two neighbours in the order shows that the one with the smaller E/p should go first. So
each point uses its nodes in the order in which idling alone would empty them, and the level lasts
as long as its shortest point.
"""

import math
from itertools import pairwise

import numpy as np

from mplc_lib.model.periods import Certificate, Period, Route, in_order
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import NEGLIGIBLE
from mplc_lib.planning.idle.retirement import idle_lives
from mplc_lib.routing.instance import Instance


def is_exact_case(instance: Instance, precision: int) -> bool:
    nodes = instance.sets(precision).node
    nodes = nodes[instance.reaches_sink[nodes]]
    return not len(instance.graph.sender) and len(np.unique(nodes)) == len(nodes)


def weakest_first(instance: Instance, precision: int) -> Period:
    """The longest period. Its prices are what a joule would add to each of the shortest points."""
    problem, graph = instance.problem, instance.graph
    energy, idle, lives = problem.network.energy, idle_drain(problem), idle_lives(problem)
    power = problem.flow * (graph.sense + graph.to_sink)

    def relay_race(candidates: list[int]) -> tuple[list[int], list[float]]:
        """The nodes that get a turn, and the times at which they hand over."""
        team, times = [], [0.0]
        for node in sorted(candidates, key=lives.__getitem__):
            if power[node] < math.inf and lives[node] > times[-1]:
                loss = idle[node] + power[node]
                team.append(node)
                times.append((energy[node] + power[node] * times[-1]) / loss if loss else math.inf)
        return team, times

    races = [relay_race(nodes.tolist()) for nodes in instance.candidates[precision]]
    longest = float(min(times[-1] for _, times in races))
    routes, prices = [], np.zeros(len(energy))
    for point, (team, times) in enumerate(races):
        for node, (start, end) in zip(team, pairwise(times), strict=True):
            if start < min(end, longest):
                share = float(min(end, longest) - start) / longest
                routes.append(Route(point, (problem.network.ids[node],), share))
        passed_on = 1.0
        for node in team[::-1] if times[-1] <= longest * (1 + NEGLIGIBLE) else ():
            prices[node] = passed_on / (idle[node] + power[node])
            passed_on = prices[node] * power[node]
    proof = Certificate(tuple(prices.tolist()), longest)
    return Period(precision, 0.0, longest, in_order(routes), proof)
