"""The most zones that last a required life with no drop, between the counts that were asked for."""

from dataclasses import replace

from mplc_lib.curve import Curve
from mplc_lib.methods import Solver
from mplc_lib.planning.zones import zone_levels


def most_zones_throughout(curve: Curve, known: int, solver: Solver) -> int:
    """Bisect between the count that is `known` to last and the one with which the curve starts.

    Each count groups the nodes afresh, so a still higher count might last too.
    """
    problem = replace(curve.problem, readings=None)
    network = problem.network
    finest = problem.level(curve.periods[0].precision)
    if not problem.last or not finest.zones:
        return known
    (grouped_by_us,) = zone_levels(network, [finest.precision])
    if grouped_by_us.zones != finest.zones:  # A planner's own zones have no counts between them.
        return known

    too_many = finest.precision
    while too_many - known > 1:
        count = (known + too_many) // 2
        alone = replace(problem, levels=zone_levels(network, [count]), last=None)
        if solver(alone).lifetime >= problem.last:
            known = count
        else:
            too_many = count
    return known
