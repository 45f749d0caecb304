"""The exact case of turns: no node relays, and no node is a candidate for two points.

Each point is then a problem of its own, in which the point's candidates work one after another.
Node i has E_i joules, loses p_i in each time unit, and spends s_i more while it works. If the node
takes over at time t, it is empty at

    t' = (E_i + s_i·t) / (p_i + s_i).

Swapping two neighbours in the order shows that the node with the smaller E/p should go first. So
each point uses its nodes in the order in which idling alone would empty them, and the level lasts
as long as its shortest-lived point.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.periods import Certificate, Period, Route, in_order
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import NEGLIGIBLE
from mplc_lib.planning.idle.retirement import idle_lives
from mplc_lib.routing.instance import Instance


class _Nodes(NamedTuple):
    """For every node: the module's E, p and s, and E/p, the time at which idling empties it."""

    energy: Floats
    idle: Floats
    power: Floats
    idle_life: Floats


class _Team(NamedTuple):
    """The nodes that serve one point, in order. Member k works from `times[k]` to the next time."""

    members: list[int]
    times: list[float]

    @property
    def end(self) -> float:
        return self.times[-1]


def is_exact_case(instance: Instance, precision: int) -> bool:
    """Whether `weakest_first` applies to this level."""
    candidates = instance.sets(precision).node
    useful = candidates[instance.reaches_sink[candidates]]
    can_relay = len(instance.graph.sender) > 0
    points_share_a_node = len(np.unique(useful)) < len(useful)
    return not can_relay and not points_share_a_node


def weakest_first(instance: Instance, precision: int) -> Period:
    """Find the level's longest period, with a certificate that proves it.

    A node's price is the time that one more joule would add to its point. Only the nodes of the
    shortest-lived points have a price.
    """
    problem = instance.problem
    nodes = _Nodes(
        energy=problem.network.energy,
        idle=idle_drain(problem),
        power=problem.flow * (instance.graph.sense + instance.graph.to_sink),
        idle_life=idle_lives(problem),
    )
    teams = [_team(nodes, candidates) for candidates in instance.candidates[precision]]
    duration = float(min(team.end for team in teams))
    routes = _routes(teams, duration, problem.network.ids)
    prices = _prices(nodes, teams, duration)
    return Period(precision, 0.0, duration, routes, Certificate(tuple(prices.tolist()), duration))


def _team(nodes: _Nodes, candidates: Ints) -> _Team:
    """Let a point's candidates work until they are empty, the weakest first."""
    members = []
    times = [0.0]
    for node in sorted(candidates.tolist(), key=lambda node: nodes.idle_life[node]):
        takes_over = times[-1]
        power = nodes.power[node]
        reaches_sink = power < math.inf
        if not reaches_sink or nodes.idle_life[node] <= takes_over:
            continue
        members.append(node)
        drain = nodes.idle[node] + power
        if drain:
            times.append((nodes.energy[node] + power * takes_over) / drain)
        else:
            times.append(math.inf)  # The node is on mains power.
    return _Team(members, times)


def _routes(teams: list[_Team], duration: float, ids: tuple[str, ...]) -> tuple[Route, ...]:
    """Each node's share of its point is the part of the period for which the node works."""
    routes = []
    for point, team in enumerate(teams):
        for node, (start, empty) in zip(team.members, pairwise(team.times), strict=True):
            end = min(empty, duration)
            if start < end:
                share = float(end - start) / duration
                routes.append(Route(point, (ids[node],), share))
    return in_order(routes)


def _prices(nodes: _Nodes, teams: list[_Team], duration: float) -> Floats:
    """Differentiate the module's formula, from the last member of a team back to the first.

    One more joule delays a node's handover by 1 / (p + s). If the node takes over one time unit
    later, it has saved s joules, so that delay is worth s times the node's price.
    """
    prices = np.zeros(len(nodes.energy))
    for team in teams:
        if team.end > duration * (1 + NEGLIGIBLE):
            continue
        value_of_delay = 1.0
        for node in reversed(team.members):
            prices[node] = value_of_delay / (nodes.idle[node] + nodes.power[node])
            value_of_delay = prices[node] * nodes.power[node]
    return prices
