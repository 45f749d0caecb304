"""Which programme the method exact needs for a problem."""

from mplc_lib.methods.exact.horizon import solve_to_last
from mplc_lib.methods.exact.idle import solve_with_idle
from mplc_lib.methods.exact.scan import scan_levels
from mplc_lib.methods.exact.thrift import without_waste
from mplc_lib.methods.layout import Layout
from mplc_lib.model.curve import Curve
from mplc_lib.model.problem import extensions, idle_drain


def solve_exact(layout: Layout, slack: float) -> Curve:
    problem = layout.problem
    if problem.last is not None:
        return solve_to_last(layout, slack)
    curve = (solve_with_idle if idle_drain(problem).any() else scan_levels)(layout, slack)
    return without_waste(layout, curve) if extensions(problem) else curve
