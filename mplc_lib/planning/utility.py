"""Curves for a utility U(K) of the planner's own, in place of the paper's lexicographic order."""

from collections.abc import Callable, Mapping

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect, number
from mplc_lib.model.extensions import refuse_extensions
from mplc_lib.model.problem import Problem
from mplc_lib.planning.coverage import explain_holes
from mplc_lib.planning.estimation import with_errors
from mplc_lib.planning.hardware.airtime import refuse_impossible
from mplc_lib.planning.hardware.deployment import as_deployed
from mplc_lib.planning.hardware.mains_routes import with_fewest_attempts
from mplc_lib.progress import report, status_line

Utility = Mapping[int, float] | Callable[[int], float]


def solve_utility(
    problem: Problem, utility: Utility, *, min_durations: Mapping[int, float] | None = None
) -> Curve:
    """Find the curve that is worth the most to you, given what each precision is worth.

    A curve's total utility is the sum, over its periods, of the duration times the utility of the
    period's precision. This function maximises that total.

    Args:
        problem: The `Problem` to solve. It must have no idle drain and no required life.
        utility: What one time unit at each precision is worth (the paper's U(K)). Give a function
            of the precision, or a dict such as `{4: 10, 3: 6}`. A precision that the dict leaves
            out is worth nothing.
        min_durations: Times that the curve must reach, by precision. For example, `{4: 365}`
            demands at least 365 time units at precision 4 or higher.

    Returns:
        The `Curve`. Its `certificate` proves an upper bound on the total utility.

    Raises:
        InfeasibleError: If no plan meets `min_durations`.
    """
    from mplc_lib.planning.utility_lp import solve_utility_lp
    from mplc_lib.routing.instance import Instance

    expect(problem, Problem, "solve_utility")
    problem = as_deployed(problem)
    refuse_extensions(problem, "solve_utility")
    values = utility_table(problem, utility)
    demands = {
        problem.level(k).precision: number(
            f"the minimum duration at precision {k}", least, zero=True
        )
        for k, least in (min_durations or {}).items()
    }
    binding = {k: demands[k] for k in sorted(demands, reverse=True) if demands[k] > 0}
    with status_line():
        instance = Instance(problem)
        report("all levels at once")
        curve = with_fewest_attempts(solve_utility_lp(instance, values, binding))
        refuse_impossible(curve)
        return with_errors(explain_holes(curve, instance, problem.network))


def utility_table(problem: Problem, utility: Utility) -> dict[int, float]:
    """U(K) for each of the problem's levels, checked."""
    precisions = [level.precision for level in problem.levels]
    if callable(utility):
        given = {k: utility(k) for k in precisions}
    else:
        expect(utility, Mapping, "a utility that is not a function")
        given = {problem.level(k).precision: value for k, value in utility.items()}
    table = {
        k: number(f"the utility of precision {k}", given.get(k, 0), zero=True) for k in precisions
    }
    if not any(table.values()):
        raise InputError("the utility is zero at every precision")
    return table


def earned(curve: Curve, utility: Mapping[int, float]) -> float:
    return sum((utility[k] * duration for k, duration in curve.durations.items()), 0.0)
