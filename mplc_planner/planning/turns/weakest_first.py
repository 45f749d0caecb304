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
from mplc_lib.model.periods import Certificate, Route, in_order
from mplc_lib.numerics import NEGLIGIBLE
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.instance import SiteInstance


class Nodes(NamedTuple):
    """For every node: the module's E, p and s. The power s is infinite for a node with no link."""

    energy: Floats
    idle: Floats
    power: Floats


class Team(NamedTuple):
    """The nodes that serve one point, in order. Member k works from `times[k]` to the next time."""

    members: list[int]
    times: list[float]

    @property
    def end(self) -> float:
        return self.times[-1]

    def work_until(self, time: float) -> dict[int, float]:
        """For how long each member works, if the team stops at this time."""
        work = {}
        for node, (start, empty) in zip(self.members, pairwise(self.times), strict=True):
            if start < min(empty, time):
                work[node] = float(min(empty, time) - start)
        return work


def is_exact_case(instance: SiteInstance, precision: int) -> bool:
    """Whether `weakest_first` applies to this level."""
    candidates = instance.sets(precision).node
    useful = candidates[instance.reaches_sink[candidates]]
    can_relay = len(instance.graph.sender) > 0
    points_share_a_node = len(np.unique(useful)) < len(useful)
    return not can_relay and not points_share_a_node


def weakest_first(instance: SiteInstance, precision: int) -> Period:
    """Find the level's longest period, with a certificate that proves it.

    A node's price is the time that one more joule would add to its point. Only the nodes of the
    shortest-lived points have a price.
    """
    nodes = nodes_of(instance)
    teams = [best_team(nodes, candidates) for candidates in instance.candidates[precision]]
    duration = float(min(team.end for team in teams))
    routes = routes_of_teams(instance, teams, duration)
    prices = _prices(nodes, teams, duration)
    return Period(precision, 0.0, duration, routes, Certificate(tuple(prices.tolist()), duration))


def nodes_of(instance: SiteInstance) -> Nodes:
    problem = instance.problem
    power = problem.flow * (instance.graph.sense + instance.graph.to_sink)
    return Nodes(problem.network.energy, idle_drain(problem), power)


def best_team(nodes: Nodes, candidates: Ints) -> Team:
    """Let a point's candidates work until they are empty, the weakest first."""
    idle = nodes.idle[candidates]
    idle_life = np.full(len(candidates), np.inf)
    np.divide(nodes.energy[candidates], idle, out=idle_life, where=idle > 0)
    weakest_to_strongest = candidates[idle_life.argsort(kind="stable")]
    return team_in_order(nodes, weakest_to_strongest.tolist())


def team_in_order(nodes: Nodes, order: list[int], step: float = 0.0) -> Team:
    """Let these nodes work until they are empty. A node that is empty by its turn is left out.

    With a `step`, each node stops at the last multiple of that time before it is empty.
    """
    members = []
    times = [0.0]
    energies, idles, powers = (values[order].tolist() for values in nodes)
    for node, energy, idle, power in zip(order, energies, idles, powers, strict=True):
        takes_over = times[-1]
        if takes_over == math.inf:
            break
        if power == math.inf or energy <= idle * takes_over:
            continue
        members.append(node)
        drain = idle + power
        if not drain:  # The node is on mains power.
            times.append(math.inf)
            continue
        stops = (energy + power * takes_over) / drain
        if step:
            stops = max(takes_over, math.floor(stops / step) * step)
        times.append(stops)
    return Team(members, times)


def routes_of_teams(
    instance: SiteInstance, teams: list[Team], duration: float
) -> tuple[Route, ...]:
    """Each node's share of its point is the part of the period for which the node works."""
    ids = instance.problem.network.ids
    routes = []
    for point, team in enumerate(teams):
        for node, work in team.work_until(duration).items():
            routes.append(Route(point, (ids[node],), work / duration))
    return in_order(routes)


def _prices(nodes: Nodes, teams: list[Team], duration: float) -> Floats:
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
