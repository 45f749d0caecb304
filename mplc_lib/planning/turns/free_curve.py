"""Each level in turn for as long as it can run."""

import math
from dataclasses import replace

import numpy as np

from mplc_lib.model.periods import Period, long_enough, shortest_period
from mplc_lib.model.problem import idle_drain
from mplc_lib.model.spending import power_draw
from mplc_lib.planning.turns.one_level import Longest, longest_period
from mplc_lib.routing.instance import Instance


def instance_after(instance: Instance, period: Period) -> Instance:
    """The lower levels on what the period leaves, with time starting again."""
    problem = instance.problem
    drain = idle_drain(problem) + power_draw(problem, period.routes)
    left = np.maximum(problem.network.energy - period.duration * drain, 0)
    # The period's own level stays in the list, which may not be empty.
    rest = replace(
        problem.starting_at(period.precision), last=problem.last and problem.last - period.duration
    )
    return Instance(rest.with_energy(left))


def free_curve(
    instance: Instance, slack: float, top: float = math.inf
) -> tuple[list[Period], Longest | None]:
    """Each level from `top` down for as long as it can, but not beyond a required life."""
    periods: list[Period] = []
    first, last = None, instance.problem.last
    for precision in [k for k in instance.candidates if k <= top]:
        start = periods[-1].end if periods else 0.0
        if precision not in instance.candidates or not (
            found := longest_period(instance, precision)
        ):
            continue
        period, shortest = found.period, shortest_period(start)
        if last and long_enough(start + period.duration, last):
            periods.append(Period(precision, start, last - start, period.routes))
            return periods, first or found
        if long_enough(period.duration, shortest):
            duration = max(shortest, period.duration * (1 - slack))
            periods.append(Period(precision, start, duration, period.routes, slack=slack))
            first, instance = first or found, instance_after(instance, periods[-1])
    return periods, first


def lasts(periods: list[Period], last: float) -> bool:
    return bool(periods) and long_enough(periods[-1].end, last)
