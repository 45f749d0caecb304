"""The other plans that a planner could choose, each found by solving again.

There are three ways to trade: send less often, start with a coarser level, or keep one number of
zones throughout. An option is *simply worse* than another if there is no time at which it measures
more finely, and such options are left out.

Each search yields its options as it finds them, so those are kept if time then runs out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from mplc_lib.methods.starts import every_start
from mplc_lib.model.periods import long_enough
from mplc_lib.model.zones import zone_levels
from mplc_lib.wording import SECONDS_IN_A_DAY
from mplc_planner.curve import Curve
from mplc_planner.methods import Solver
from mplc_planner.model.problem import Problem
from mplc_planner.planning.findings import explained_afresh

WORTH_A_WORD = 1.02  # One time must be this many times another to count as longer.
_LESS_OFTEN = (2, 4)  # We try the first round intervals that are this many times the present one.
# The round intervals below a day: the seconds in each unit, and the round numbers of that unit.
_ROUND_INTERVALS = {
    1: (1, 2, 5, 10, 15, 20, 30),
    60: (1, 2, 5, 10, 15, 20, 30),
    3600: (1, 2, 3, 4, 6, 12),
}


class Trade(Enum):
    """How an option differs from the plan."""

    LESS_OFTEN = auto()
    ZONES_THROUGHOUT = auto()
    COARSER_START = auto()


@dataclass(frozen=True)
class Option:
    """Another plan. Its curve counts in the same time units as the plan's own.

    Args:
        trade: How the option differs from the plan.
        curve: The option's curve.
        is_open_ended: Whether the curve runs on past the required life, to show what it could do.
    """

    trade: Trade
    curve: Curve
    is_open_ended: bool = False


def has_an_edge(curve: Curve, rival: Curve) -> bool:
    """Whether the curve keeps some level, or a finer one, noticeably longer than its rival does."""
    for period in curve.periods:
        rival_ends = [other.end for other in rival.periods if other.precision >= period.precision]
        if period.end > WORTH_A_WORD * max(rival_ends, default=0):
            return True
    return False


def worth_offering(options: Sequence[Option], plan: Curve) -> list[Option]:
    """The options that are not simply worse than the plan, or than a finer option.

    Sending less often gives up something that a curve does not show, so it is nobody's rival.
    """
    less_often = [option for option in options if option.trade is Trade.LESS_OFTEN]
    starts = [option for option in options if option.trade is Trade.COARSER_START]
    regrouped = [option for option in options if option.trade is Trade.ZONES_THROUGHOUT]
    most_zones = regrouped[-1:]  # The others were only steps of the search.
    kept: list[Option] = []
    for option in sorted(
        starts + most_zones, key=lambda option: -option.curve.periods[0].precision
    ):
        rivals = [plan, *(finer.curve for finer in kept)]
        counted = _within(option.curve, plan.problem.last)
        if all(has_an_edge(counted, rival) for rival in rivals):
            kept.append(option)
    return [*kept, *less_often]


def _within(curve: Curve, required_life: float | None) -> Curve:
    """An open-ended curve, which has one period, gets no credit for passing the required life."""
    first = curve.periods[0]
    if required_life is None or first.end <= required_life:
        return curve
    return replace(curve, periods=(replace(first, duration=required_life),))


def _lasts_throughout(curve: Curve) -> bool:
    """Whether one level covers the whole of a required life."""
    return curve.problem.last is not None and len(curve.periods) == 1


# Sending less often.


def sending_less_often(problem: Problem, plan: Curve, solver: Solver) -> Iterator[Option]:
    """The problem at a few longer intervals, for as long as each gains on the one before."""
    time_unit = problem.time_unit
    if time_unit is None or not plan.periods:
        return
    finest = problem.levels[0]
    is_open_ended = _lasts_throughout(plan) and plan.periods[0].precision == finest.precision
    rival = plan
    if is_open_ended:  # The plan does all that was asked, so only its time to spare can grow.
        problem = replace(problem, levels=(finest,), last=None)
        rival = solver(replace(problem, readings=None))

    for factor in _LESS_OFTEN:
        interval = _round_interval(at_least=factor * time_unit / problem.rate)
        curve = solver(replace(problem, rate=time_unit / interval))
        if not has_an_edge(curve, rival):
            return
        yield Option(Trade.LESS_OFTEN, curve, is_open_ended)
        if _lasts_throughout(curve) and curve.periods[0].precision == finest.precision:
            return
        rival = curve


def _round_interval(at_least: float) -> int:
    """In seconds."""
    for unit, numbers in _ROUND_INTERVALS.items():
        for number in numbers:
            if long_enough(number * unit, at_least):
                return number * unit
    return math.ceil(at_least / SECONDS_IN_A_DAY) * SECONDS_IN_A_DAY


# A coarser start.


def coarser_starts(problem: Problem, plan: Curve, solver: Solver) -> Iterator[Option]:
    """Once a level covers a required life, every start below it is simply worse."""
    for _, curve in every_start(problem, plan, solver, explained_afresh):
        if curve.periods and curve is not plan:
            yield Option(Trade.COARSER_START, curve)
        if _lasts_throughout(curve):
            return


# One number of zones throughout.


def zones_throughout(
    problem: Problem, plan: Curve, known: Sequence[Curve], solver: Solver
) -> Iterator[Option]:
    """Ever more zones that last as long as the plan with no drop. The last is the most we found.

    We bisect on the number of zones, from the most that the `known` curves keep for so long. Each
    number groups the nodes afresh, so a still higher one might last too.
    """
    has_nothing_to_trade = len(plan.periods) == 1 and problem.last is None
    if not plan.periods or has_nothing_to_trade or not _is_grouped_by_us(problem, plan):
        return
    life = plan.lifetime
    enough = problem.levels[-1].precision - 1  # Fewer zones than the lowest level are of no use.
    for curve in [plan, *known]:
        if long_enough(curve.periods[0].duration, life):
            enough = max(enough, curve.periods[0].precision)
    too_many = plan.periods[0].precision
    if len(plan.periods) == 1:
        too_many = int(np.count_nonzero(problem.network.energy)) + 1

    while too_many - enough > 1:
        # More zones take longer to solve, so a step at most doubles their number.
        zones = min((enough + too_many) // 2, max(2 * enough, plan.periods[0].precision))
        levels = zone_levels(problem.network, [zones])
        curve = solver(replace(problem, levels=levels, last=None))
        if long_enough(curve.lifetime, life):
            enough = zones
            yield Option(Trade.ZONES_THROUGHOUT, curve, is_open_ended=problem.last is not None)
        else:
            too_many = zones


def _is_grouped_by_us(problem: Problem, plan: Curve) -> bool:
    """A grid, or a planner's own zones, have no numbers of zones between their levels."""
    level = problem.level(plan.periods[0].precision)
    live_nodes = np.count_nonzero(problem.network.energy)
    if not level.zones or level.names or level.precision > live_nodes:
        return False
    (ours,) = zone_levels(problem.network, [level.precision])
    return ours.zones == level.zones
