"""What every method returns: periods, their plan, the skipped levels and any certificates."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem, idle_drain
from mplc_lib.model.spending import power_draw
from mplc_lib.output import routing_table as duties
from mplc_lib.output import summary as display
from mplc_lib.planning.estimation import held_out_error

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Curve:
    """A precision-lifetime curve for `problem`, as found by `method`."""

    problem: Problem
    method: str
    periods: tuple[Period, ...]
    skipped: tuple[Skipped, ...]
    certificate: UtilityCertificate | None = None

    @property
    def lifetime(self) -> float:
        """When the last period ends, in time units."""
        return self.periods[-1].end if self.periods else 0.0

    @property
    def durations(self) -> dict[int, float]:
        """How long each precision runs, highest first."""
        return {period.precision: period.duration for period in self.periods}

    @property
    def score(self) -> float:
        """Section VI's f, the sum of 2^K times the duration at K."""
        return float(sum(np.ldexp(period.duration, period.precision) for period in self.periods))

    def remaining_energy(self, time: float | None = None) -> Floats:
        """Joules left at each node at `time` (default: the end), with shares held steady."""
        network = self.problem.network
        energy = network.energy - idle_drain(self.problem) * (
            self.lifetime if time is None else time
        )
        for period in self.periods:
            elapsed = period.duration if time is None else min(time - period.start, period.duration)
            if elapsed > 0:
                energy -= elapsed * power_draw(self.problem, period.routes)
        return np.maximum(energy, 0)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each period."""
        return display.period_frame(self.periods, self.problem.time_unit)

    def plan_frame(self) -> "pd.DataFrame":
        """One row for each route of each period."""
        return display.plan_frame(self.periods)

    def node_frame(self) -> "pd.DataFrame":
        """For each node and period: its next hops and their shares, and when it will be empty.

        `senses` and `sends` count packets in a time unit. With a time unit, times are in days.
        """
        return duties.node_frame(self.problem, self.periods)

    def _summary(self) -> display.Summary:
        return display.summarise(self.problem, self.method, self.periods, self.skipped)

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        return self._summary().as_html()


def with_errors(curve: Curve) -> Curve:
    """Give each period its error, if the problem has readings."""
    network, readings = curve.problem.network, curve.problem.readings
    if readings is None:
        return curve
    periods = (
        replace(p, error=held_out_error(readings, network, p.routes), error_unit=readings.unit)
        for p in curve.periods
    )
    return replace(curve, periods=tuple(periods))
