"""A required life that the free curve does not reach, so that the finer levels must give way.

We follow the finest level's longest period until a time x, and run the lower levels on the
batteries that are left. The largest x for which they complete the life is the level's duration.
Then we do the same for the next level, on what that leaves.

An earlier x does not always make the network live longer. A fine level may use other nodes than a
coarse level needs, and then it is cheap to run, up to a point. So we first try a few values of x
from the longest down, and only then bisect. The values that we may try do not depend on the
required life. So with a shorter life the search can only end at the same x, or at a later one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mplc_lib.model.periods import long_enough, routes_of
from mplc_lib.progress import report
from mplc_planner.curve.rota import usage_until
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.periods import Period, period_of_stretches
from mplc_planner.model.problem import Problem
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.turns.free_curve import (
    LevelSolver,
    Spare,
    end_of,
    going_on_from,
    instance_after,
)
from mplc_planner.planning.turns.sparing import sparing
from mplc_planner.planning.turns.weakest_first import is_exact_case


class _Effort(NamedTuple):
    """How many equally spaced values of x we try, and how often we then halve one such step."""

    steps: int
    halvings: int


# In a mesh, each value of x costs a roll and a polish. In a star, it costs only a formula.
_IN_A_MESH = _Effort(steps=8, halvings=4)
_IN_A_STAR = _Effort(steps=32, halvings=10)
_WITH_STEADY_SHARES = _Effort(steps=8, halvings=7)
# A level that must stop before this part of its longest period is not worth setting up.
_LEAST_PART = 1 / 128


class Shortening:
    """The search. If it fails, `longest_found` is the longest life that it came across."""

    def __init__(self, solver: LevelSolver, spare: Spare = sparing) -> None:
        self._solver = solver
        self._spare = spare
        self.longest_found = 0.0

    def curve(self, instance: SiteInstance, life: float) -> list[Period]:
        """Run each level for as long as the lower levels can still complete the required life.

        Returns no periods if we find no way to last that long.
        """
        best: list[Period] = []
        # The batteries at the start of the last period that is settled, which is `best[settled]`.
        before = instance
        settled = 0
        for precision in instance.candidates:
            if not best:
                best = self._beginning_with(instance, precision, life)
                continue
            if precision <= best[-1].precision:  # The last period runs to the end already.
                break
            best[settled:] = self._with_more_of(precision, before, best[settled:], life)
            if best[settled + 1].precision == precision:
                before = instance_after(before, best[settled])
                settled += 1
        return best

    def _with_more_of(
        self, precision: int, instance: SiteInstance, periods: list[Period], life: float
    ) -> list[Period]:
        """Keep the first of these periods as long as it is, and put this level next if we can.

        The first period spares the nodes that the periods after it need. We also try the version of
        it that spares this level's nodes.
        """
        first = periods[0]
        versions = [first]
        spared = self._spare(instance, first, [precision])
        if spared != first:
            versions.append(spared)

        best = periods
        for version in versions:
            remaining = instance_after(instance, version)
            rest = self._beginning_with(remaining, precision, life - first.end)
            if _duration_of(precision, rest) > _duration_of(precision, best):
                moved = [replace(period, start=first.end + period.start) for period in rest]
                best = [version, *moved]
        return best

    def _beginning_with(self, instance: SiteInstance, precision: int, life: float) -> list[Period]:
        """The curve that lasts the life with the most of this level, or none if we find none."""
        longest = self._solver(instance, precision, life)
        if longest is None:
            return []
        longest = replace(longest, certificate=None, slack=None)
        if long_enough(longest.duration, life):
            return [replace(longest, duration=life)]
        self.longest_found = max(self.longest_found, longest.duration)
        report(f"precision {precision}, for as long as the required life allows")

        def curve_after(part: float, lower_levels: list[list[int]]) -> list[Period]:
            first = until(instance.problem, longest, part * longest.duration)
            return self._completed(first, instance, lower_levels, life)

        # A lower level that this level implies can only lose by it. So if that level is no use
        # after the shortest period worth having, it will be no use after a longer one.
        lower_levels = [
            levels
            for levels in _ways_down(instance, precision)
            if not _implies(instance, precision, levels[0]) or curve_after(_LEAST_PART, [levels])
        ]
        if not lower_levels:
            return []

        effort = _IN_A_MESH
        if not longest.stretches and not instance.problem.turns:
            effort = _WITH_STEADY_SHARES
        elif not longest.stretches and is_exact_case(instance, precision):
            effort = _IN_A_STAR
        parts = [step / effort.steps for step in range(effort.steps, 0, -1)]
        too_long = 1.0
        for part in [*parts, _LEAST_PART]:
            best = curve_after(part, lower_levels)
            if best:
                break
            too_long = part
        if not best or part == 1:
            return best

        for _ in range(effort.halvings):
            middle = (part + too_long) / 2
            curve = curve_after(middle, lower_levels)
            if curve:
                best = curve
                part = middle
            else:
                too_long = middle
        return best

    def _completed(
        self, first: Period, instance: SiteInstance, lower_levels: list[list[int]], life: float
    ) -> list[Period]:
        """This period, and the first list of lower levels that completes the life after it."""
        for levels in lower_levels:
            periods = going_on_from(first, self._solver, instance, levels, life, 0.0, self._spare)
            if long_enough(end_of(periods), life):
                return periods
            self.longest_found = max(self.longest_found, end_of(periods))
        return []


def _ways_down(instance: SiteInstance, precision: int) -> list[list[int]]:
    """The lists of lower levels that might best complete a life, beginning with the lowest alone.

    A level that implies a still lower level is left out, as the lower would last at least as long.
    """
    lower = [each for each in instance.candidates if each < precision]
    useful = [
        level
        for level in lower
        if not any(_implies(instance, level, other) for other in lower if other < level)
    ]
    return [useful[first:] for first in reversed(range(len(useful)))]


def _implies(instance: SiteInstance, fine: int, coarse: int) -> bool:
    """Whether any plan for the fine level serves the coarse level too, with some traffic to spare.

    That is so if each coarse point has a fine point of its own, whose candidates are all among the
    coarse point's.
    """
    fine_sets = instance.sets(fine)
    is_free = np.ones(len(instance.candidates[fine]), np.bool_)
    for candidates in instance.candidates[coarse]:
        is_candidate = np.isin(fine_sets.node, candidates)
        lies_within = np.logical_and.reduceat(is_candidate, fine_sets.first[:-1])
        matches = np.flatnonzero(lies_within & is_free)
        if not len(matches):
            return False
        is_free[matches[0]] = False
    return True


def until(problem: Problem, period: Period, time: float) -> Period:
    """Follow a period that starts at time 0 on the problem's batteries, and stop at this time."""
    if time >= period.duration:
        return period
    (turns,) = Timeline(problem, [period]).turns
    if not period.stretches:
        return Period(period.precision, 0.0, time, routes_of(usage_until(time, turns)))

    stretches = []
    start = 0.0
    for stretch in period.stretches:
        end = start + stretch.duration
        if end < time:
            stretches.append(stretch)
        elif start < time:
            own_turns = [turn for turn in turns if turn.start >= start]
            routes = routes_of(usage_until(time, own_turns))
            stretches.append(replace(stretch, duration=time - start, routes=routes))
        start = end
    return period_of_stretches(period.precision, stretches)


def _duration_of(precision: int, periods: list[Period]) -> float:
    return sum(period.duration for period in periods if period.precision == precision)
