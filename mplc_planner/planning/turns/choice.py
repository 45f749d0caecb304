"""From ways to solve one level to the finest curve that any of them gives."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mplc_lib.model.periods import long_enough
from mplc_lib.numerics import MAX_GAP
from mplc_planner.model.periods import Period
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.turns.free_curve import LevelSolver, Spare, end_of, free_curve
from mplc_planner.planning.turns.shortening import Shortening
from mplc_planner.planning.turns.sparing import sparing


class Found(NamedTuple):
    """A curve's `periods`. If a required life was not reached there are none, and `longest_life` is
    the nearest that the search came."""

    periods: list[Period]
    longest_life: float


def finest_curve(
    solvers: Iterable[LevelSolver], instance: SiteInstance, slack: float, spare: Spare = sparing
) -> Found:
    """Make a curve with each solver, and keep the finest. Of equals, the earlier solver's wins."""
    life = instance.problem.last or math.inf
    finest_level = max(instance.candidates, default=0)
    best: list[Period] = []
    longest_life = 0.0
    for solver in solvers:
        found = _curve_of(solver, instance, life, slack, spare)
        best = finer(best, found.periods)
        longest_life = max(longest_life, found.longest_life)
        if best and best[0].precision == finest_level and best[0].duration == life:
            break
    return Found(best, longest_life)


def _curve_of(
    solver: LevelSolver, instance: SiteInstance, life: float, slack: float, spare: Spare
) -> Found:
    precisions = list(instance.candidates)
    periods = free_curve(solver, instance, precisions, life, slack, spare)
    if life == math.inf or long_enough(end_of(periods), life):
        return Found(periods, end_of(periods))

    shortening = Shortening(solver, spare)
    shortened = shortening.curve(instance, life)
    if shortened:
        return Found(shortened, life)

    # The search passes over curves that cannot be the longest if each period is optimal. Ours may
    # not be, and we must not refuse a life that a user could reach just by starting lower.
    longest_life = max(end_of(periods), shortening.longest_found)
    for first in range(1, len(precisions)):
        periods = free_curve(solver, instance, precisions[first:], life, slack, spare)
        if long_enough(end_of(periods), life):
            return Found(periods, life)
        longest_life = max(longest_life, end_of(periods))
    return Found([], longest_life)


def finer(first: list[Period], second: list[Period]) -> list[Period]:
    """The curve that is longer at the finest level at which the two differ, or else the `first`.

    Two durations count as equal if we could call both optimal, and then the next level decides.
    """
    first_durations = {period.precision: period.duration for period in first}
    second_durations = {period.precision: period.duration for period in second}
    for precision in sorted(first_durations | second_durations, reverse=True):
        in_first = first_durations.get(precision, 0)
        in_second = second_durations.get(precision, 0)
        if not math.isclose(in_first, in_second, rel_tol=MAX_GAP):
            return first if in_first > in_second else second
    return first
