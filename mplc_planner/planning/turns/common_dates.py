"""In a star, zones with time to spare hand over on common dates, so that a team makes few visits.

With weakest first, each node works until it is empty, and so no two zones hand over on the same
day. We cut the period into eight equal steps, and bring each handover forward to the start of its
step. A zone that would then end too soon tries steps of half the length, and so on. Halving keeps
the earlier dates, so the zones still share them.

An early handover uses up energy that a later level could have had. So this is only for the last
period of a curve.
"""

from dataclasses import replace

from mplc_lib.model.periods import long_enough
from mplc_planner.model.periods import Period
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.turns.weakest_first import (
    Nodes,
    Team,
    best_team,
    is_exact_case,
    nodes_of,
    routes_of_teams,
    team_in_order,
)

_NUMBERS_OF_STEPS = (8, 16, 32, 64)


def on_common_dates(instance: SiteInstance, period: Period) -> Period:
    """The same period, for an instance that has the batteries with which the period begins.

    A period may be shorter than the level could last. We plan for the full length and keep only the
    shares, so that every node has the same part of its turn to spare.
    """
    precision = period.precision
    if precision not in instance.candidates or instance.endless(precision):
        return period
    if not is_exact_case(instance, precision):
        return period
    nodes = nodes_of(instance)
    best_teams = [best_team(nodes, zone) for zone in instance.candidates[precision]]
    longest = min(team.end for team in best_teams)
    if not long_enough(longest, period.duration):
        return period
    teams = [_on_the_fewest_dates(nodes, team, longest) for team in best_teams]
    return replace(period, routes=routes_of_teams(instance, teams, longest))


def _on_the_fewest_dates(nodes: Nodes, team: Team, duration: float) -> Team:
    for steps in _NUMBERS_OF_STEPS:
        on_dates = team_in_order(nodes, team.members, step=duration / steps)
        if on_dates.end >= duration:
            return on_dates
    return team
