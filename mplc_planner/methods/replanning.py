"""How a real site goes on from measured batteries, for what is left of any required life."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from mplc_lib.errors import InfeasibleError, InputError, number
from mplc_lib.methods.replanning import as_measured
from mplc_lib.model.arrays import Floats
from mplc_lib.model.extensions import Rule
from mplc_lib.model.links import on_battery
from mplc_lib.model.problem import Problem as PlainProblem
from mplc_lib.wording import argument, span
from mplc_planner.curve import Curve
from mplc_planner.methods import solve
from mplc_planner.model.cells import with_usable_batteries
from mplc_planner.model.notes import Kind, warning, with_notes
from mplc_planner.model.problem import Problem, problem_for


def replan(
    problem: PlainProblem,
    precision: int,
    energy: ArrayLike | Mapping[str, float],
    *,
    failed: Iterable[str] = (),
    method: str | Rule = "exact",
    elapsed: float | None = None,
    **options: Any,
) -> Curve:
    """As `mplc_lib.replan`, but it allows for the planner's additions.

    If a board can use only a part of each battery, give the usable joules as `energy`, as
    `Curve.remaining_energy` does.

    Args:
        elapsed: How many time units have passed since the start. This matters only if the problem
            has a required life, `problem.last`, since the new plan must last for the rest of that
            life. If you leave it out, the planner estimates it and adds a warning. The estimate is
            the time at which the best plan for the original problem would have left as much energy
            in the batteries as you measured.
    """
    # The usable share and the self-discharge go by the full batteries, not by what is left now.
    problem = with_usable_batteries(problem_for("replan", problem))
    now = as_measured(problem, precision, energy, failed)
    if elapsed is not None:
        elapsed = number("elapsed", elapsed, zero=True)
    if problem.last is not None:
        now = _for_the_rest(problem, now, problem.last, elapsed)
    return solve(now, method, **options)


def _for_the_rest(original: Problem, now: Problem, life: float, elapsed: float | None) -> Problem:
    """The present problem, required to last for what is left of the original required life."""
    if elapsed is None:
        elapsed = _elapsed_by_plan(original, now.network.energy)
        if elapsed:
            doubt = (
                f"the batteries suggest that the first {span(elapsed, original.time_unit)} of the "
                "required life are over. If the batteries drained faster than planned, less time "
                f"has really passed: give the true time with {argument('elapsed')}."
            )
            now = with_notes(now, [warning(Kind.INPUT, doubt)])
    if elapsed >= life:
        raise InputError(f"the required life of {span(life, original.time_unit)} is already over")
    return replace(now, last=life - elapsed)


def _elapsed_by_plan(original: Problem, measured: Floats) -> float:
    """The time at which the first plan would have left as much energy as was measured."""
    from scipy.optimize import brentq

    # A node tells us nothing if it has failed, is on mains, or has been given a new battery.
    at_first = original.network.energy
    informative = (measured > 0) & (measured <= at_first) & on_battery(original.network)
    if (measured[informative] == at_first[informative]).all():
        return 0.0
    try:
        plan = solve(original)
    except InfeasibleError:  # Then there was no first plan to be part of the way through.
        return 0.0

    def surplus(time: float) -> float:
        return float((plan.remaining_energy(time) - measured)[informative].sum())

    if surplus(plan.lifetime) >= 0:
        raise InputError(
            "the batteries hold less than the plan leaves at its end, so they do not tell how much "
            "of the required life is over: give the time that has passed with "
            f"{argument('elapsed')}"
        )
    return float(brentq(surplus, 0, plan.lifetime))
