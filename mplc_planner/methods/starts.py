"""Which precision a real site should start at."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from mplc_lib.methods import starts as plain
from mplc_lib.model.extensions import Rule
from mplc_lib.model.problem import Problem as PlainProblem
from mplc_planner.curve import Curve
from mplc_planner.methods import Solver, solve
from mplc_planner.model.problem import problem_for
from mplc_planner.planning.findings import explained_afresh
from mplc_planner.wording import error_size

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Comparison(plain.Comparison):
    """A `mplc_lib.Comparison` that prints each first period's error, if there are readings."""

    curves: Mapping[int, Curve]

    def _for_reading(self) -> "pd.DataFrame":
        frame = super()._for_reading()
        curves = list(self.curves.values())
        if curves[0].problem.readings:
            frame["first error"] = [_first_error(curve) for curve in curves]
        return frame


def _first_error(curve: Curve) -> str:
    if not curve.periods:
        return ""
    first = curve.periods[0]
    return error_size(first.error or 0, first.error_unit)


def compare_starts(
    problem: PlainProblem, method: str | Rule = "exact", **options: Any
) -> Comparison:
    """As `mplc_lib.compare_starts`, but it leaves out the starts that miss a required life."""
    problem = problem_for("compare_starts", problem)
    solver: Solver = partial(solve, method=method, **options)
    return Comparison(dict(plain.every_start(problem, solver(problem), solver, explained_afresh)))
