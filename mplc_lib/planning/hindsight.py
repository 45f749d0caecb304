"""The lexicographic optimum for someone who knows when each node will fail."""

import math
from collections.abc import Mapping

import numpy as np

from mplc_lib.model.periods import shortest_period
from mplc_lib.routing.instance import Instance, failure_times
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.master import Master
from mplc_lib.solvers.remedies import at_any_scaling

_SLACK = 1e-6


def hindsight_durations(instance: Instance, failures: Mapping[str, float]) -> dict[int, float]:
    """Each failure splits a period into two stages, the later of which cannot use that node."""
    return at_any_scaling(
        lambda full: _scan(instance, failures, full),
        "rounding errors hide the optimum with hindsight",
    )


def _scan(instance: Instance, failures: Mapping[str, float], full: float) -> dict[int, float]:
    fails_at = failure_times(instance.problem.network, failures)
    master = Master(instance, len(instance.candidates) * (1 + len(failures)), full=full)
    durations, now = {}, 0.0
    for precision in instance.candidates:
        start, stages = now, []
        for failure in sorted({*fails_at[fails_at > now].tolist(), math.inf}):
            failed = fails_at <= now
            costs = point_costs(
                instance.graph, instance.sets(precision), np.where(failed, np.inf, 1.0)
            )
            if np.isinf(costs).any():
                break
            stages.append(master.open(precision, failed))
            end = min(failure, now + master.maximise({stages[-1]: 1.0}) * (1 - _SLACK))
            master.fix(stages[-1], end - now)
            now = end
            if end < failure:
                break
        if now - start >= shortest_period(start):
            durations[precision] = now - start
        else:
            now = start
            for stage in stages:
                master.fix(stage, 0.0)
    return durations
