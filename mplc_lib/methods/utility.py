"""Curves for a utility U(K) of the user's own, in place of the paper's lexicographic order."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect, number
from mplc_lib.methods.coverage import explained
from mplc_lib.model.extensions import refuse_additions
from mplc_lib.model.problem import Problem
from mplc_lib.progress import report, status_line

if TYPE_CHECKING:
    from mplc_lib.routing.instance import Instance

Utility = Mapping[int, float] | Callable[[int], float]


def solve_utility(
    problem: Problem, utility: Utility, *, min_durations: Mapping[int, float] | None = None
) -> Curve:
    """Find the curve that is worth the most to you, given what each precision is worth.

    A curve's total utility is the sum, over its periods, of the duration times the utility of the
    period's precision. This function maximises that total.

    Args:
        problem: The `Problem` to solve.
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
    expect(problem, Problem, "solve_utility")
    refuse_additions(problem, "solve_utility")
    return explained(*utility_optimum(problem, utility, min_durations))


def utility_optimum(
    problem: Problem, utility: Utility, min_durations: Mapping[int, float] | None
) -> tuple[Curve, "Instance"]:
    """The bare curve, and the instance on which it was found."""
    from mplc_lib.routing.instance import Instance
    from mplc_lib.solvers.utility_lp import solve_utility_lp

    values = utility_table(problem, utility)
    demands = _demands(problem, min_durations or {})
    with status_line():
        instance = Instance(problem)
        report("all levels at once")
        return solve_utility_lp(instance, values, demands), instance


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
