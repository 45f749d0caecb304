"""Which precision to start at."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from mplc_lib.curve import AnyCurve, Curve
from mplc_lib.errors import InfeasibleError, expect
from mplc_lib.methods import solve
from mplc_lib.methods.coverage import with_cut_off_warning
from mplc_lib.model.extensions import Rule, refuse_additions
from mplc_lib.model.problem import AnyProblem, Problem
from mplc_lib.wording import amount, days, unit_for

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Comparison:
    """The curves that `compare_starts` found for one problem.

    Args:
        curves: A dict from each starting precision (the paper's K_0) to its `Curve`.
    """

    curves: Mapping[int, Curve]

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with one row for each starting precision.

        A row has the `start`, the curve's `lifetime`, and the time for which each precision runs,
        in columns such as `at 4`. Times are in time units. If the problem has a `time_unit`, the
        lifetime is also given in `days`.
        """
        import pandas as pd

        precisions = {precision for curve in self.curves.values() for precision in curve.durations}
        rows = []
        for start, curve in self.curves.items():
            row = {
                "start": start,
                "lifetime": curve.lifetime,
                "days": days(curve.lifetime, curve.problem.time_unit),
            }
            for precision in sorted(precisions, reverse=True):
                row[f"at {precision}"] = curve.durations.get(precision, 0.0)
            rows.append(row)
        return pd.DataFrame(rows).dropna(axis="columns")

    def _for_reading(self) -> "pd.DataFrame":
        """The table with all its times in days or in years, where the time unit is known."""
        frame = self.to_frame()
        problem = next(iter(self.curves.values())).problem
        if problem.time_unit is not None:
            unit, size = unit_for(frame["lifetime"].max(), problem.time_unit)
            times = frame.drop(columns="days").set_index("start") * size
            times = times.rename(columns={"lifetime": "in all"})
            frame = times.add_prefix(f"{unit} ").reset_index()
        return frame

    def __repr__(self) -> str:
        return self._for_reading().to_string(index=False, float_format=amount)

    def _repr_html_(self) -> str:
        return self._for_reading().to_html(index=False, float_format=amount, border=0)


def compare_starts(problem: Problem, method: str | Rule = "exact", **options: Any) -> Comparison:
    """Solve a problem once from each starting precision, as the paper's Figure 3 does from two.

    The comparison shows how much longer the network would live if it gave up its finest levels.

    Args:
        problem: The `Problem`. Each of its levels is tried as the start.
        method: The method or routing rule, as in `solve`.
        options: Any other keyword arguments of `solve`, such as `slack`.

    Returns:
        A `Comparison` of the curves.
    """
    expect(problem, Problem, "compare_starts")
    refuse_additions(problem, "compare_starts")
    solver: Callable[[Problem], Curve] = partial(solve, method=method, **options)
    return Comparison(dict(every_start(problem, solver(problem), solver, with_cut_off_warning)))


def every_start(
    problem: AnyProblem,
    highest: AnyCurve,
    solver: Callable[[AnyProblem], AnyCurve],
    explain: Callable[[AnyCurve], AnyCurve],
) -> Iterator[tuple[int, AnyCurve]]:
    """Each starting precision with its curve, from the problem's own, whose curve is `highest`.

    `explain` attaches the findings to a curve that did not come from the `solver`.
    """
    yield problem.levels[0].precision, highest
    curve = highest
    for level in problem.levels[1:]:
        start = level.precision
        if curve.skipped and curve.skipped[0].precision > start:
            # The start above skipped its own level, so its curve is this start's curve too.
            lower = curve.problem.starting_at(start)
            curve = explain(replace(curve, problem=lower, skipped=curve.skipped[1:]))
        else:
            try:
                curve = solver(problem.starting_at(start))
            except InfeasibleError:
                return  # With still fewer levels, the required life is no nearer.
        yield start, curve
