"""Which programme the method exact needs for a problem."""

from mplc_lib.model.curve import Curve
from mplc_lib.model.problem import extensions, idle_drain
from mplc_lib.planning.idle.steady import solve_with_idle
from mplc_lib.planning.minimum_energy import with_minimum_energy
from mplc_lib.planning.required_life import solve_to_last
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.lexicographic import solve_lexicographic


def solve_exact(instance: Instance, slack: float) -> Curve:
    problem = instance.problem
    if problem.last is not None:
        return solve_to_last(instance, slack)
    curve = (solve_with_idle if idle_drain(problem).any() else solve_lexicographic)(instance, slack)
    return with_minimum_energy(instance, curve) if extensions(problem) else curve
