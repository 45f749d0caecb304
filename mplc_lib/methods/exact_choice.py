"""Which programme the method exact needs for a problem."""

from mplc_lib.model.curve import Curve
from mplc_lib.model.problem import extensions, idle_drain
from mplc_lib.planning.idle.steady import solve_with_idle
from mplc_lib.planning.minimum_energy import without_waste
from mplc_lib.planning.required_life import solve_to_last
from mplc_lib.routing.instance import Layout
from mplc_lib.solvers.lexicographic import scan_levels


def solve_exact(layout: Layout, slack: float) -> Curve:
    problem = layout.problem
    if problem.last is not None:
        return solve_to_last(layout, slack)
    curve = (solve_with_idle if idle_drain(problem).any() else scan_levels)(layout, slack)
    return without_waste(layout, curve) if extensions(problem) else curve
