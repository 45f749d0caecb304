"""What every method returns: periods, their plan, the skipped levels and any certificates."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.curve.rota import rota
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem, idle_drain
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
        """Return a DataFrame with one row for each period.

        The columns are `precision`, `start`, `duration` and `end`, with times in time units. The
        duration in `days`, and the period's `error`, `gap`, `slack` and `fragile`, are added where
        they are known.
        """
        from mplc_lib.curve.frames import period_frame

        return period_frame(self)

    def plan_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with one row for each route of each period.

        A row has the period's `precision`, and the route's `point`, `sensor`, `path` and `share`.
        The columns `start` and `end` say when the route is in use, in time units. That is the whole
        period, unless the nodes take turns.
        """
        from mplc_lib.curve.frames import plan_frame

        return plan_frame(self)

    def node_frame(self) -> "pd.DataFrame":
        """Return the plan as a routing table, which tells each node where to send its packets.

        The DataFrame has a row for each `node`, `precision` and `next_hop`, with the `share` of the
        node's packets that go to that neighbour or gateway. The column `points` lists the points
        that the node measures. In each time unit, the node makes `senses` packets from its own
        readings, and `sends` packets leave it in all.

        A row holds from `start` to `end`. If the nodes take turns, a node is switched off at any
        time that its rows do not cover. The column `empty_at` says when its battery runs out.

        These three times are in time units. If the problem has a `time_unit`, they are in days
        instead, and are called `start_day`, `end_day` and `empty_on_day`.
        """
        from mplc_lib.curve.routing_table import node_frame

        return node_frame(self)

    def __repr__(self) -> str:
        from mplc_lib.curve.summary import summarise

        return summarise(self).as_text()

    def _repr_html_(self) -> str:
        from mplc_lib.curve.summary import summarise

        return summarise(self).as_html()
