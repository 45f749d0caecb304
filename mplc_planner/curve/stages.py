"""A plan as a sequence of stages, in each of which the routes and the idle drains stay the same.

Usually each period is one stage. In a mesh that repairs its routing tree, each of a period's
stretches is a stage, because the tree's upkeep is a part of the idle drain.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mplc_lib.curve import batteries
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import on_battery
from mplc_lib.model.spending import power_draw
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem, idle_drain
from mplc_planner.model.upkeep import numbered, upkeep_watts


class Stage(NamedTuple):
    """`idle` and `power` are the joules that each node loses in a time unit, to idling and to the
    traffic of the `period`'s routes."""

    period: Period
    idle: Floats
    power: Floats


def stages_of_stretches(problem: Problem, period: Period) -> list[Stage]:
    network = problem.network
    seconds_on_battery = (problem.time_unit or 0.0) * on_battery(network)
    stages = []
    start = period.start
    for stretch in period.stretches:
        upkeep = upkeep_watts(network, numbered(network, stretch.parents))
        stage = Stage(
            Period(period.precision, start, stretch.duration, stretch.routes),
            idle=idle_drain(problem) + upkeep * seconds_on_battery,
            power=power_draw(problem, stretch.routes),
        )
        stages.append(stage)
        start += stretch.duration
    return stages


def lost_to_idling(stages: Sequence[Stage], time: float | Floats) -> Floats:
    """What each node has lost to idling by this time. The last stage's drain goes on for ever."""
    final_idle = stages[-1].idle
    lost = final_idle * time
    for period, idle, _power in stages[:-1]:
        time_in_stage = np.clip(time - period.start, 0, period.duration)
        lost += (idle - final_idle) * time_in_stage
    return lost


def time_of_emptying(energy: Floats, stages: Sequence[Stage]) -> Floats:
    """When each battery runs out, if its node spends steadily in each stage and then idles."""
    drains = [(period, idle + power) for period, idle, power in stages]
    empty_at = batteries.time_of_emptying(energy, drains)
    left = energy - sum(drain * period.duration for period, drain in drains)
    with np.errstate(divide="ignore", invalid="ignore"):
        after_the_plan = stages[-1].period.end + left / stages[-1].idle
    return np.where(np.isinf(empty_at), after_the_plan, empty_at)
