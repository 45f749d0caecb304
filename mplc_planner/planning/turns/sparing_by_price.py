"""In a mesh, a period with time to spare can save the nodes that the next level needs.

Often one poor zone ends a period, and the other zones could work in many ways. The `slicer` settles
such ties by the energy that is left, and counts every joule alike. But the next level depends on a
few nodes, and its shadow prices say which. So we find those prices, and solve the period again with
each joule valued at its price. This is `sparing` for meshes, and it too proves nothing.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mplc_lib.errors import SolverError
from mplc_lib.model.arrays import Floats
from mplc_lib.numerics import TRACE
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.turns.free_curve import instance_after
from mplc_planner.planning.turns.one_level import in_slices, longest_steady
from mplc_planner.planning.turns.sparing import sparing
from mplc_planner.planning.turns.weakest_first import is_exact_case

# Sparing solves each level about twice more, which takes too long on a larger mesh.
_MOST_NODES = 200
# An empty node has no price, although it might have been saved. So we find the prices as if this
# part of every node's work had been given back to it.
_GIVEN_BACK = 0.2
# A joule that has no price still counts, for this part of the highest price.
_LEAST_VALUE = 0.05


def is_small_enough_to_spare(instance: SiteInstance) -> bool:
    return len(instance.batteries) <= _MOST_NODES


def sparing_by_price(instance: SiteInstance, period: Period, lower_precisions: list[int]) -> Period:
    """An equally long period that spares the nodes of the first of these levels, if we find one."""
    if is_exact_case(instance, period.precision):
        return sparing(instance, period, lower_precisions[:1])
    prices = _prices_after(instance, period, lower_precisions[0])
    if not prices.any():
        return period
    values = _LEAST_VALUE + prices / prices.max()
    longest = in_slices(instance, period.precision, values / values.mean())
    if longest is None or longest.period.duration < period.duration * (1 - TRACE):
        return period
    duration = min(period.duration, longest.period.duration)
    return replace(period, duration=duration, routes=longest.period.routes)


def _prices_after(instance: SiteInstance, period: Period, precision: int) -> Floats:
    """What each joule is worth to a later level. All are zero if that level cannot run."""
    problem = instance.problem
    left = instance_after(instance, period).problem.network.energy
    left_if_unused = np.maximum(problem.network.energy - idle_drain(problem) * period.duration, 0)
    afterwards = SiteInstance(problem.with_energy(left + _GIVEN_BACK * (left_if_unused - left)))
    if precision in afterwards.candidates and not afterwards.endless(precision):
        with suppress(SolverError):  # The prices are only a hint, so we can do without them.
            steady = longest_steady(afterwards, precision)
            if steady.plan is not None:
                return np.array(steady.proof.prices)
    return np.zeros(len(left))
