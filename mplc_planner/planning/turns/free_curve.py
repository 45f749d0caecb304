"""The free curve: each level runs for as long as it can, and the lower levels get what is left.

We solve one level at a time. After each period, we take what the period used out of the batteries,
and solve the next level as a new problem whose time starts again at 0. If there is a required life,
the curve is cut off there. It may also end sooner, and then `shortening` takes over.
"""

from collections.abc import Callable
from dataclasses import replace

from mplc_lib.model.periods import HOLE, Skipped, long_enough, shortest_period
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.periods import Period
from mplc_planner.planning.idle.steady import NOT_FOUND
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.required_life import REACHED, SPENT_ON_FINER
from mplc_planner.planning.turns.sparing import sparing

# Finds the longest period that it can, from time 0, for an instance and a precision. It returns
# None if the level cannot run. The third argument is what remains of a required life, beyond which
# the period need not go.
LevelSolver = Callable[[SiteInstance, int, float], Period | None]
# Gives the version of a period that leaves the most to some lower levels.
Spare = Callable[[SiteInstance, Period, list[int]], Period]

_NO_WAY_FOUND = "we found no way to run it and still complete the required life"


def free_curve(
    solver: LevelSolver,
    instance: SiteInstance,
    precisions: list[int],
    life: float,
    slack: float,
    spare: Spare = sparing,
) -> list[Period]:
    """Run these levels one after another, each for as long as it can.

    Args:
        precisions: The levels to run, from the finest down.
        life: The curve is cut off at this time, which is infinite if no life is required.
    """
    for number, precision in enumerate(precisions):
        longest = solver(instance, precision, life)
        first = _as_the_next_period(longest, start=0.0, life=life, slack=slack)
        if first is not None:
            lower = precisions[number + 1 :]
            return going_on_from(first, solver, instance, lower, life, slack, spare)
    return []


def going_on_from(
    first: Period,
    solver: LevelSolver,
    instance: SiteInstance,
    precisions: list[int],
    life: float,
    slack: float,
    spare: Spare = sparing,
) -> list[Period]:
    """The free curve that begins with this period, and then runs these lower levels."""
    periods = [first]
    before_the_last_period = instance
    for number, precision in enumerate(precisions):
        if long_enough(end_of(periods), life):
            break
        spared = spare(before_the_last_period, periods[-1], precisions[number:])
        start = spared.end
        remaining = instance_after(before_the_last_period, spared)
        longest = solver(remaining, precision, life - start)
        following = _as_the_next_period(longest, start, life, slack)
        if following is not None:
            periods[-1] = spared
            periods.append(following)
            before_the_last_period = remaining
    return periods


def _as_the_next_period(
    longest: Period | None, start: float, life: float, slack: float
) -> Period | None:
    """Move a level's longest period to its place in the curve, unless it is too short to count."""
    if longest is None:
        return None
    period = replace(longest, start=start, certificate=None, slack=None)
    if long_enough(period.end, life):
        return replace(period, duration=life - start)
    shortest = shortest_period(start)
    if not long_enough(period.duration, shortest):
        return None
    return replace(period, duration=max(shortest, period.duration * (1 - slack)), slack=slack)


def instance_after(instance: SiteInstance, period: Period) -> SiteInstance:
    """The lower levels, on the batteries that this period leaves.

    Time starts again at 0 for the new instance. Its `problem.last` is still the whole required
    life, so the caller must keep count of the time that is left. A level that has lost a point's
    last node is no longer among the new instance's `candidates`.
    """
    problem = instance.problem
    timeline = Timeline(problem, [replace(period, start=0.0)])
    # The period's own level stays in the problem, because a problem must have at least one level.
    lower_levels = problem.starting_at(period.precision)
    return SiteInstance(lower_levels.with_energy(timeline.remaining_energy(period.duration)))


def cut_off(periods: list[Period], life: float) -> list[Period]:
    """The periods up to the end of the required life, or none if they end sooner."""
    for count, period in enumerate(periods):
        if long_enough(period.end, life):
            return [*periods[:count], replace(period, duration=life - period.start)]
    return []


def end_of(periods: list[Period]) -> float:
    if not periods:
        return 0.0
    return periods[-1].end


def skipped_levels(instance: SiteInstance, periods: list[Period]) -> tuple[Skipped, ...]:
    """A record for each level that has no period. Only a coverage hole is a proven reason."""
    running = [period.precision for period in periods]
    skipped = []
    for level in instance.problem.levels:
        if level.precision not in running:
            reason = _reason_for_skipping(instance, level.precision, running)
            skipped.append(Skipped(level.precision, reason))
    return tuple(skipped)


def _reason_for_skipping(instance: SiteInstance, precision: int, running: list[int]) -> str:
    """Under a required life, the reason depends on where the level lies among the running ones."""
    if precision in instance.holes:
        return HOLE
    if instance.problem.last is None:
        return NOT_FOUND
    if precision < min(running):
        return REACHED
    if precision < max(running):
        return SPENT_ON_FINER
    return _NO_WAY_FOUND
