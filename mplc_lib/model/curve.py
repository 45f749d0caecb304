"""What every method returns: periods, their plan, the skipped levels and any certificates."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem, idle_drain
from mplc_lib.model.spending import power_draw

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

    # A curve shows itself through `output`, which nothing else in the model knows of.

    def to_frame(self) -> "pd.DataFrame":
        """One row for each period."""
        from mplc_lib.output.frames import period_frame

        return period_frame(self)

    def plan_frame(self) -> "pd.DataFrame":
        """One row for each route of each period."""
        from mplc_lib.output.frames import plan_frame

        return plan_frame(self)

    def node_frame(self) -> "pd.DataFrame":
        """The routing table: each node's next hops in each period, and when it will be empty.

        `senses` and `sends` count packets in a time unit. With a time unit, times are in days.
        """
        from mplc_lib.output.routing_table import node_frame

        return node_frame(self)

    def __repr__(self) -> str:
        from mplc_lib.output.summary import summarise

        return summarise(self).as_text()

    def _repr_html_(self) -> str:
        from mplc_lib.output.summary import summarise

        return summarise(self).as_html()
