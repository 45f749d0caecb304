"""The free curve: each level runs for as long as it can, with no thought for the lower levels.

We solve one level at a time. After each period, we take what the period used out of the batteries,
and solve the next level as a new problem whose time starts again at 0. If there is a required life,
the curve is cut off there. It may also end sooner, and then `shortening` takes over.
"""

from typing import NamedTuple

import numpy as np

from mplc_lib.model.periods import Period, long_enough, shortest_period
from mplc_lib.model.problem import idle_drain
from mplc_lib.model.spending import power_draw
from mplc_lib.planning.turns.one_level import LongestPeriod, longest_period
from mplc_lib.routing.instance import Instance


class FreeCurve(NamedTuple):
    """The curve's `periods`, and what we found for the `first` level that runs, if any does."""

    periods: list[Period]
    first: LongestPeriod | None

    @property
    def end(self) -> float:
        return _end_of(self.periods)


def free_curve(instance: Instance, precisions: list[int], life: float, slack: float) -> FreeCurve:
    """Run these levels one after another, each for as long as it can.

    Args:
        precisions: The levels to run, from the finest down.
        life: The curve is cut off at this time, which is infinite if no life is required.
    """
    periods: list[Period] = []
    first = None
    remaining = instance
    time_left = life
    for precision in precisions:
        longest = longest_period(remaining, precision, time_left)
        if longest is None:
            continue
        start = _end_of(periods)
        shortest = shortest_period(start)
        reaches_the_life = long_enough(start + longest.period.duration, life)
        if not reaches_the_life and not long_enough(longest.period.duration, shortest):
            continue

        if first is None:
            first = longest
        routes = longest.period.routes
        if reaches_the_life:
            periods.append(Period(precision, start, life - start, routes))
            break
        duration = max(shortest, longest.period.duration * (1 - slack))
        period = Period(precision, start, duration, routes, slack=slack)
        periods.append(period)
        remaining = instance_after(remaining, period)
        time_left -= duration
    return FreeCurve(periods, first)


def instance_after(instance: Instance, period: Period) -> Instance:
    """The lower levels, on the batteries that this period leaves.

    Time starts again at 0 for the new instance. Its `problem.last` is still the whole required
    life, so the caller must keep count of the time that is left. A level that has lost a point's
    last node is no longer among the new instance's `candidates`.
    """
    problem = instance.problem
    drain = idle_drain(problem) + power_draw(problem, period.routes)
    energy_left = np.maximum(problem.network.energy - period.duration * drain, 0)
    # The period's own level stays in the problem, because a problem must have at least one level.
    lower_levels = problem.starting_at(period.precision)
    return Instance(lower_levels.with_energy(energy_left))


def _end_of(periods: list[Period]) -> float:
    if not periods:
        return 0.0
    return periods[-1].end
