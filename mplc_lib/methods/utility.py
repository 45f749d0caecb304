"""Curves for a utility U(K) of the planner's own, in place of the paper's lexicographic order."""

from collections.abc import Callable, Mapping

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect, number
from mplc_lib.model.extensions import refuse_extensions
from mplc_lib.model.problem import Problem
from mplc_lib.progress import report, status_line
from mplc_planner.planning.finishing import finished
from mplc_planner.planning.hardware.deployment import as_deployed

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
    from mplc_lib.routing.instance import Instance
    from mplc_lib.solvers.utility_lp import solve_utility_lp

    expect(problem, Problem, "solve_utility")
    problem = as_deployed(problem)
    refuse_extensions(problem, "solve_utility")
    values = utility_table(problem, utility)
    demands = _demands(problem, min_durations or {})
    with status_line():
        instance = Instance(problem)
        report("all levels at once")
        curve = solve_utility_lp(instance, values, demands)
        return finished(curve, instance, problem.network)


def _demands(problem: Problem, min_durations: Mapping[int, float]) -> dict[int, float]:
    """The minimum durations that are above zero, checked, with the highest precision first."""
    demands = {}
    for given_precision, duration in min_durations.items():
        precision = problem.level(given_precision).precision
        least = number(f"the minimum duration at precision {precision}", duration, zero=True)
        if least > 0:
            demands[precision] = least
    return dict(sorted(demands.items(), reverse=True))


def utility_table(problem: Problem, utility: Utility) -> dict[int, float]:
    """U(K) for each of the problem's levels, checked."""
    precisions = [level.precision for level in problem.levels]
    if callable(utility):
        given = {precision: utility(precision) for precision in precisions}
    else:
        expect(utility, Mapping, "a utility that is not a function")
        given = {problem.level(precision).precision: value for precision, value in utility.items()}
    table = {}
    for precision in precisions:
        value = given.get(precision, 0)
        table[precision] = number(f"the utility of precision {precision}", value, zero=True)
    if not any(table.values()):
        raise InputError("the utility is zero at every precision")
    return table


def earned(curve: Curve, utility: Mapping[int, float]) -> float:
    """The curve's total utility."""
    return sum((utility[period.precision] * period.duration for period in curve.periods), 0.0)
