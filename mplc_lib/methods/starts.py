"""Which precision to start at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mplc_lib.curve import Curve
from mplc_lib.errors import InfeasibleError, expect
from mplc_lib.methods import solve
from mplc_lib.model.extensions import Rule
from mplc_lib.model.problem import Problem
from mplc_lib.wording import amount, days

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

        running = sorted(
            {k for curve in self.curves.values() for k in curve.durations}, reverse=True
        )
        rows = [
            {
                "start": start,
                "lifetime": curve.lifetime,
                "days": days(curve.lifetime, curve.problem.time_unit),
                **{f"at {k}": curve.durations.get(k, 0.0) for k in running},
            }
            for start, curve in self.curves.items()
        ]
        return pd.DataFrame(rows).dropna(axis="columns")

    def __repr__(self) -> str:
        from mplc_lib.curve.summary import starts_table

        return starts_table(self).to_string(index=False, float_format=amount)

    def _repr_html_(self) -> str:
        from mplc_lib.curve.summary import starts_table

        return starts_table(self).to_html(index=False, float_format=amount, border=0)


def compare_starts(problem: Problem, method: str | Rule = "exact", **options: Any) -> Comparison:
    """Solve a problem once from each starting precision, as the paper's Figure 3 does from two.

    The comparison shows how much longer the network would live if it gave up its finest levels.

    Args:
        problem: The `Problem`. Each of its levels is tried as the start.
        method: The method or routing rule, as in `solve`.
        options: Any other keyword arguments of `solve`, such as `slack`.

    Returns:
        A `Comparison` of the curves. It leaves out the starts that are too low to reach a required
        life.
    """
    expect(problem, Problem, "compare_starts")
    curves: dict[int, Curve] = {}
    above = None
    for level in problem.levels:
        lower = problem.starting_at(level.precision)
        if above and above.skipped and above.skipped[0].precision > level.precision:
            # The start above skipped its own level, so it has already solved this one.
            lower = above.problem.starting_at(level.precision)
            above = Curve(lower, above.method, above.periods, above.skipped[1:])
        else:
            try:
                above = solve(lower, method, **options)
            except InfeasibleError:
                if not curves:
                    raise
                break  # With still fewer levels, the required life is no nearer.
        curves[level.precision] = above
    return Comparison(curves)
