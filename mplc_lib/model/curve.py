"""What every method returns: periods, their plan, the skipped levels and any certificates."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem, idle_drain
from mplc_lib.model.rota import rota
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
        """Joules left at each node at `time` (default: the end)."""
        problem, until = self.problem, self.lifetime if time is None else time
        energy = problem.network.energy - idle_drain(problem) * until
        for period, turns in zip(self.periods, rota(problem, self.periods), strict=True):
            if until >= period.end:
                energy -= period.duration * power_draw(problem, period.routes)
            elif begun := [turn for turn in turns if turn.start < until]:
                # A route costs for a time on it what it would for a share of that size.
                so_far = (
                    replace(t.route, share=t.load * (min(t.end, until) - t.start)) for t in begun
                )
                energy -= power_draw(problem, tuple(so_far))
        return np.maximum(energy, 0)

    # A curve shows itself through `output`, which nothing else in the model knows of.

    def to_frame(self) -> "pd.DataFrame":
        """One row for each period."""
        from mplc_lib.output.frames import period_frame

        return period_frame(self)

    def plan_frame(self) -> "pd.DataFrame":
        """One row for each route of each period. With turns, `start` and `end` are its own."""
        from mplc_lib.output.frames import plan_frame

        return plan_frame(self)

    def node_frame(self) -> "pd.DataFrame":
        """The routing table: each node's next hops in each period, and when it will be empty.

        With turns, a row holds from `start` to `end`, and a node is off between its rows.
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
