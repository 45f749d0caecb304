"""The most zones that last a required life with no drop, between the counts that were asked for."""

from collections.abc import Callable
from dataclasses import replace

from mplc_lib.curve import Curve
from mplc_lib.model.problem import Problem
from mplc_lib.planning.zones import zone_levels

_MOST_NODES = 500  # Beyond that, the solves take too long for a hint.


def most_zones_throughout(curve: Curve, known: int, solver: Callable[[Problem], Curve]) -> int:
    """A count above the `known` one if bisection finds any. Each count groups the nodes afresh, so
    a still higher one might last too. A planner's own zones have no counts between them."""
    problem, network = replace(curve.problem, readings=None), curve.problem.network
    top = problem.level(curve.periods[0].precision)
    if not (problem.last and top.zones and len(network) <= _MOST_NODES):
        return known
    if zone_levels(network, [top.precision])[0].zones != top.zones:
        return known
    too_many = top.precision
    while too_many - known > 1:
        count = (known + too_many) // 2
        alone = replace(problem, levels=zone_levels(network, [count]), last=None)
        known, too_many = (
            (count, too_many) if solver(alone).lifetime >= problem.last else (known, count)
        )
    return known
