"""The lexicographic optimum for someone who knows when each node will fail.

Each failure splits a period into two stages of the usual programme, the later of which bans that
node. The stages are made as long as they can be, one after the other.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.periods import shortest_period
from mplc_lib.numerics import ROBUST_SLACK
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.simulator import failure_times
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.scalings import at_any_scaling


class _LevelStages(NamedTuple):
    """The stages that make up one level's period, and the time at which the last stage ends."""

    stages: list[int]
    end: float


def hindsight_durations(instance: Instance, failures: Mapping[str, float]) -> dict[int, float]:
    """How long each precision lasts, if the nodes in `failures` fail at the times given there."""
    return at_any_scaling(
        lambda full: _solve(instance, failures, full),
        "rounding errors kept the solver from finding the optimum with hindsight",
    )


def _solve(instance: Instance, failures: Mapping[str, float], full: float) -> dict[int, float]:
    """Run each level in turn, with `full` as a full battery in the programme's units."""
    fails_at = failure_times(instance.problem.network, failures)
    most_stages = len(instance.candidates) * (1 + len(failures))
    programme = PathProgramme(instance, most_stages, full=full)
    durations = {}
    now = 0.0
    for precision in instance.candidates:
        run = _run_level(programme, precision, now, fails_at)
        duration = run.end - now
        if duration >= shortest_period(now):
            durations[precision] = duration
            now = run.end
        else:
            # The level is skipped, so its stages give their energy back to the later levels.
            for stage in run.stages:
                programme.fix(stage, 0.0)
    return durations


def _run_level(
    programme: PathProgramme, precision: int, start: float, fails_at: Floats
) -> _LevelStages:
    """Add a stage for each stretch between two failures, for as long as the level can go on."""
    later_failures = fails_at[fails_at > start].tolist()
    stages = []
    now = start
    for next_failure in sorted({*later_failures, math.inf}):
        failed = fails_at <= now
        if not _serves_every_point(programme.instance, precision, failed):
            break
        stage = programme.open(precision, banned=failed)
        stages.append(stage)
        longest = programme.maximise({stage: 1.0}).value
        end = min(next_failure, now + longest * (1 - ROBUST_SLACK))
        programme.fix(stage, end - now)
        now = end
        if end < next_failure:
            break  # The batteries run out before the next node fails.
    return _LevelStages(stages, end=now)


def _serves_every_point(instance: Instance, precision: int, failed: Flags) -> bool:
    """Whether each point of the level still has a route that avoids the failed nodes."""
    prices = np.where(failed, np.inf, 1.0)
    costs = point_costs(instance.graph, instance.sets(precision), prices)
    return not np.isinf(costs).any()
