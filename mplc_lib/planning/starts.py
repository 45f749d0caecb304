"""A planner's decisions: where to start, and how to go on from measured batteries."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from mplc_lib.errors import InputError, expect
from mplc_lib.methods import solve
from mplc_lib.model import display
from mplc_lib.model.curve import Curve
from mplc_lib.model.network import by_id_if_labelled
from mplc_lib.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Comparison:
    """The `curves` of one problem, by starting precision K_0."""

    curves: Mapping[int, Curve]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each start: its lifetime, and how long each precision runs."""
        import pandas as pd

        running = sorted(
            {k for curve in self.curves.values() for k in curve.durations}, reverse=True
        )
        rows = [
            {
                "start": start,
                "lifetime": curve.lifetime,
                "days": display.days(curve, curve.lifetime),
                **{f"at {k}": curve.durations.get(k, 0.0) for k in running},
            }
            for start, curve in self.curves.items()
        ]
        return pd.DataFrame(rows).dropna(axis="columns")

    def _as_shown(self) -> "pd.DataFrame":
        """In days throughout, where the time unit is known."""
        frame = self.to_frame()
        one_unit = display.days(next(iter(self.curves.values())), 1)
        if one_unit is None:
            return frame
        in_days = frame.drop(columns="days").set_index("start") * one_unit
        return (
            in_days.add_prefix("days ")
            .rename(columns={"days lifetime": "days in all"})
            .reset_index()
        )

    def __repr__(self) -> str:
        return self._as_shown().to_string(index=False, float_format=display.amount)

    def _repr_html_(self) -> str:
        return self._as_shown().to_html(index=False, float_format=display.amount, border=0)


def compare_starts(problem: Problem, method: str = "exact", **options: Any) -> Comparison:
    """Solve from every starting precision: Figure 3 for this problem. Options are `solve`'s."""
    expect(problem, Problem, "compare_starts")
    curves: dict[int, Curve] = {}
    above = None
    for level in problem.levels:
        lower = problem.starting_at(level.precision)
        if above and above.skipped and above.skipped[0].precision > level.precision:
            # The start above skipped its own level, so it has already solved this one.
            above = Curve(lower, method, above.periods, above.skipped[1:])
        else:
            above = solve(lower, method, **options)
        curves[level.precision] = above
    return Comparison(curves)


def replan(
    problem: Problem,
    precision: int,
    energy: ArrayLike | Mapping[str, float],
    *,
    failed: Iterable[str] = (),
    method: str = "exact",
    **options: Any,
) -> Curve:
    """Solve again from the current `precision`, with measured batteries and no `failed` nodes.

    `energy` gives joules for every node in the network's order, or for every working node by id.
    Time starts again from zero. Options are `solve`'s.
    """
    expect(problem, Problem, "replan")
    dead = dict.fromkeys([failed] if isinstance(failed, str) else failed, 0.0)
    energy = by_id_if_labelled(energy)
    if isinstance(energy, Mapping):
        for node, joules in zip(problem.network.ids, problem.network.energy, strict=True):
            if joules > 0 and node not in energy and node not in dead:
                raise InputError(f"node {node} has no measured energy, and is not listed as failed")
    now = problem.starting_at(precision).with_energy(energy).with_energy(dead)
    return solve(now, method, **options)
