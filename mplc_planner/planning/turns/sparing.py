"""In a star, a zone with time to spare can save the nodes that the next level needs.

Weakest first makes each zone last as long as it can, but only the shortest-lived zones must. Say
that a zone has the nodes C and D, and that the next level has a zone in which D is the last node
left. If C works first and D only makes up the rest of the period, the period is as long as before,
and D has more for the next level.

So we look at the next level's shortest-lived zone, and move its nodes one at a time to the end of
their present teams. We keep a move if the team still lasts for the period, and the next level's
zones gain: the shortest-lived of those that the move touches must live longer.

Then we do the same for each level after the next, as if it followed at once. Those moves must not
shorten a level that we have helped already. This is a local search, and proves nothing.
"""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.periods import long_enough
from mplc_lib.numerics import TRACE
from mplc_planner.model.periods import Period
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.turns.weakest_first import (
    Team,
    best_team,
    is_exact_case,
    nodes_of,
    routes_of_teams,
    team_in_order,
)

_NO_ZONE = -1


def sparing(instance: SiteInstance, period: Period, lower_precisions: list[int]) -> Period:
    """The same period, with teams that leave more to these levels, above all to the first."""

    def is_in_a_star(precision: int) -> bool:
        return precision in instance.candidates and is_exact_case(instance, precision)

    if period.stretches or not is_in_a_star(period.precision):
        return period
    precisions = list(takewhile(is_in_a_star, lower_precisions))
    if not precisions:
        return period
    search = _TeamSearch(instance, period)
    for precision in precisions:
        search.help(_LowerLevel(instance, precision))
    return replace(period, routes=routes_of_teams(instance, search.teams, period.duration))


class _LowerLevel:
    """A later level's `zones`, and the `lives` that they would have on what the period leaves."""

    def __init__(self, instance: SiteInstance, precision: int) -> None:
        self._nodes = nodes_of(instance)
        self.zones = instance.candidates[precision]
        self.zone_of = _zone_of_each_node(instance, self.zones)
        self.lives = np.zeros(len(self.zones))

    def lives_on(self, left: Floats, changed_nodes: list[int]) -> Floats:
        """Every zone's life on these batteries. Only those of the changed nodes are new."""
        leftovers = self._nodes._replace(energy=left)
        lives = self.lives.copy()
        for zone in set(self.zone_of[changed_nodes].tolist()) - {_NO_ZONE}:
            candidates = self.zones[zone]
            lives[zone] = best_team(leftovers, candidates[left[candidates] > 0]).end
        return lives


class _TeamSearch:
    """The period's `teams`, which begin as weakest first."""

    def __init__(self, instance: SiteInstance, period: Period) -> None:
        zones = instance.candidates[period.precision]
        self._nodes = nodes_of(instance)
        self._duration = period.duration
        self._zone_of = _zone_of_each_node(instance, zones)
        self._left_if_unused = self._nodes.energy - self._nodes.idle * self._duration
        self._helped: list[_LowerLevel] = []

        self.teams = [best_team(self._nodes, zone) for zone in zones]
        self._left = self._left_if_unused.copy()
        for team in self.teams:
            self._pay_for(team, self._left)

    def help(self, level: _LowerLevel) -> None:
        every_node = list(range(len(self._left)))
        level.lives = level.lives_on(self._left, every_node)
        while self._help_the_shortest_lived_zone(level):
            pass
        self._helped.append(level)

    def _help_the_shortest_lived_zone(self, level: _LowerLevel) -> bool:
        """Try to spare each node of that zone, and say whether any move was kept."""
        shortest_lived = level.lives.argmin()
        candidates = level.zones[shortest_lived]
        would_survive = candidates[self._left_if_unused[candidates] > 0]
        strongest_first = would_survive[np.argsort(-self._left_if_unused[would_survive])]
        moved = False
        for node in strongest_first.tolist():
            works = self._left[node] < self._left_if_unused[node]
            if works and self._move_to_the_end(node, level):
                moved = True
            if level.lives.argmin() != shortest_lived:
                break
        return moved

    def _move_to_the_end(self, node: int, level: _LowerLevel) -> bool:
        zone = self._zone_of[node]
        members = self.teams[zone].members
        others = [member for member in members if member != node]
        team = team_in_order(self._nodes, [*others, node])
        if not long_enough(team.end, self._duration):
            return False

        left = self._left.copy()
        left[members] = self._left_if_unused[members]
        self._pay_for(team, left)
        lives = level.lives_on(left, members)
        if not _is_a_gain(lives, level.lives, TRACE * self._duration):
            return False
        earlier_lives = [earlier.lives_on(left, members) for earlier in self._helped]
        helped = list(zip(self._helped, earlier_lives, strict=True))
        if any(own_lives.min() < earlier.lives.min() for earlier, own_lives in helped):
            return False

        self.teams[zone] = team
        self._left = left
        for each, own_lives in [*helped, (level, lives)]:
            each.lives = own_lives
        return True

    def _pay_for(self, team: Team, left: Floats) -> None:
        for node, work in team.work_until(self._duration).items():
            left[node] -= self._nodes.power[node] * work


def _zone_of_each_node(instance: SiteInstance, zones: list[Ints]) -> Ints:
    zone_of = np.full(len(instance.batteries), _NO_ZONE, np.int32)
    for number, members in enumerate(zones):
        zone_of[members] = number
    return zone_of


def _is_a_gain(lives: Floats, former_lives: Floats, least_gain: float) -> bool:
    """Compare the shortest lives first. Where they are the same, the next shortest decide."""
    for life, former in zip(np.sort(lives), np.sort(former_lives), strict=True):
        if life != former:
            return bool(life > former + least_gain)
    return False
