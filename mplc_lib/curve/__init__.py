"""What every method returns: periods, their plan, the skipped levels and any certificates.

`frames` and `summary` set out the curve as tables and as text, and `batteries` follows its nodes.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from mplc_lib.curve import frames
from mplc_lib.curve.batteries import NO_HISTORY, History, time_of_emptying
from mplc_lib.curve.summary import Summary, summarise
from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats, assign
from mplc_lib.model.extensions import is_a_rule, refuse_additions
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
        history: For a routing rule, the simulator's record of the batteries. Read it through
            `remaining_energy` and `death_times`.
    """

    problem: Problem
    method: str
    periods: tuple[Period, ...]
    skipped: tuple[Skipped, ...]
    certificate: UtilityCertificate | None = None
    history: History | None = None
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
        """Work out how much energy each battery has left.

        For a routing rule, this is what the simulator saw: exactly at the end of a period, and to
        within 1% of a battery in between. For any other method, the network follows the plan.

        Args:
            time: The moment to look at, in time units. The default is the end of the curve.

        Returns:
            An array of joules, with one value for each node.
        """
        time = self.lifetime if time is None else time
        if np.isnan(time):
            raise InputError("the time must be a number, and not NaN")
        if self._lacks_its_history and any(p.start < time < p.end for p in self.periods):
            raise InputError(NO_HISTORY)
        return self._remaining_energy(time)

    def death_times(self) -> Floats:
        """Say when each node's battery runs out.

        Returns:
            An array of times, in time units, with one value for each node. The value is NaN for a
            node that is still alive at the end of the curve, and 0 for one that starts empty.
        """
        if self._lacks_its_history:
            raise InputError(NO_HISTORY)
        empty_at = self._empty_at()
        return np.where(empty_at <= self.lifetime, empty_at, np.nan)

    @property
    def _lacks_its_history(self) -> bool:
        """A rule's periods hold only its average routes, which do not say what happened when."""
        return bool(self.periods) and self.history is None and self._was_simulated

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
        The columns `start` and `end` say when the route is in use, in time units. A routing rule
        uses a route only now and then between those two times.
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

    @property
    def _was_simulated(self) -> bool:
        return is_a_rule(self.method)

    @property
    def _in_turns(self) -> bool:
        return False

    def _turns(self, period: Period) -> list[Turn]:
        """When each of the period's routes is in use, by point and then by time."""
        turns = sorted(all_together(period), key=lambda turn: turn.route.point)
        if self.history is None:
            return turns
        empty_at = dict(zip(self.problem.network.ids, self._empty_at().tolist(), strict=True))
        return [t._replace(end=min(t.end, *(empty_at[n] for n in t.route.path))) for t in turns]

    def _remaining_energy(self, time: float) -> Floats:
        refuse_additions(self, "Curve")
        energy = self.problem.network.energy
        if self.history:
            return self.history.remaining_energy(energy, self.periods, time)
        for period, power in zip(self.periods, self._powers, strict=True):
            energy = energy - power * np.clip(time - period.start, 0, period.duration)
        return np.maximum(energy, 0)

    def _empty_at(self) -> Floats:
        """When each battery runs out. Infinity means never."""
        refuse_additions(self, "Curve")
        energy = self.problem.network.energy
        if self.history:
            return self.history.empty_at(energy)
        return time_of_emptying(energy, zip(self.periods, self._powers, strict=True))

    def _summary(self) -> Summary:
        warnings = [*self.problem.warnings, *map(str, self._findings)]
        return summarise(self.problem, self.method, self.periods, self.skipped, warnings, [], {})


AnyCurve = TypeVar("AnyCurve", bound=Curve)
