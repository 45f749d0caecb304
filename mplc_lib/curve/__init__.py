"""What every method returns: periods, their plan, the skipped levels and any certificates.

`frames` and `summary` set out the curve as tables and as text.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from mplc_lib.curve import frames
from mplc_lib.curve.summary import Summary, summarise
from mplc_lib.model.arrays import Floats, assign
from mplc_lib.model.extensions import refuse_additions
from mplc_lib.model.periods import Period, Skipped, Turn, UtilityCertificate, all_together
from mplc_lib.model.problem import Problem
from mplc_lib.model.spending import power_draw

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Curve:
    """A precision-lifetime curve, with the routes that achieve it.

    Print a curve to see a summary of its periods.

    Args:
        problem: The `Problem` that was solved.
        method: The name of the method that found the curve, such as `"exact"`.
        periods: A `Period` for each precision that runs, in order of time.
        skipped: A `Skipped` record for each precision that does not run.
        certificate: The `UtilityCertificate`, if the curve came from `solve_utility`. The proofs of
            other curves are in their periods.
    """

    problem: Problem
    method: str
    periods: tuple[Period, ...]
    skipped: tuple[Skipped, ...]
    certificate: UtilityCertificate | None = None
    # What `solve` or `load` had to say, to be printed with the curve. This is no argument, so that
    # a copy with other periods cannot inherit findings that are stale.
    _findings: tuple[object, ...] = field(default=(), init=False, compare=False)

    @property
    def lifetime(self) -> float:
        """The time at which the last period ends, in time units. It is 0 if no level runs."""
        return self.periods[-1].end if self.periods else 0.0

    @property
    def durations(self) -> dict[int, float]:
        """A dict from each precision that runs to its duration in time units, highest first."""
        return {period.precision: period.duration for period in self.periods}

    @property
    def score(self) -> float:
        """The single number by which the paper compares curves (f in its Section VI).

        Each period adds its duration times 2^K, where K is the period's precision.
        """
        return float(sum(np.ldexp(period.duration, period.precision) for period in self.periods))

    def remaining_energy(self, time: float | None = None) -> Floats:
        """Work out how much energy each battery has left, if the network follows the plan.

        Args:
            time: The moment to look at, in time units. The default is the end of the curve.

        Returns:
            An array of joules, with one value for each node.
        """
        refuse_additions(self, "Curve")
        time = self.lifetime if time is None else time
        energy = self.problem.network.energy.copy()
        for period, power in zip(self.periods, self._powers, strict=True):
            if time >= period.end:
                energy -= period.duration * power
            elif time > period.start:
                # Using a route for some time costs what a share of that size costs in a time unit.
                elapsed = time - period.start
                used = tuple(replace(route, share=route.share * elapsed) for route in period.routes)
                energy -= power_draw(self.problem, used)
        return np.maximum(energy, 0)

    @cached_property
    def _powers(self) -> list[Floats]:
        return [power_draw(self.problem, period.routes) for period in self.periods]

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with one row for each period.

        The columns are `precision`, `start`, `duration` and `end`, with times in time units. The
        duration in `days`, and the period's `gap`, `slack` and `fragile`, are added where they are
        known.
        """
        return frames.period_frame(self.problem, self.periods, {})

    def plan_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with one row for each route of each period.

        A row has the period's `precision`, and the route's `point`, `sensor`, `path` and `share`.
        The columns `start` and `end` say when the route is in use, in time units.
        """
        return frames.plan_frame(self.periods, self._turns)

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        return self._summary().as_html()

    def _with_findings(self, findings: Iterable[object]) -> Self:
        """A copy of the curve that has these findings in place of any others."""
        annotated = copy(self)  # Unlike `replace`, this keeps what is already worked out.
        assign(annotated, _findings=tuple(findings))
        return annotated

    # The planner's curve overrides the methods below, because its nodes may take turns.

    def _additions(self) -> list[str]:
        return self.problem._additions()

    def _turns(self, period: Period) -> list[Turn]:
        """When each of the period's routes is in use, by point and then by time."""
        return sorted(all_together(period), key=lambda turn: turn.route.point)

    def _empty_at(self) -> Floats | None:
        """When each battery runs out, if the nodes work one after another. Otherwise None."""
        return None

    def _summary(self) -> Summary:
        warnings = [*self.problem.warnings, *map(str, self._findings)]
        return summarise(self.problem, self.method, self.periods, self.skipped, warnings, [], {})


AnyCurve = TypeVar("AnyCurve", bound=Curve)
