"""What every method returns: periods, their plan, the skipped levels and any certificates.

A plan stores only shares. `timeline` turns those into who does what and when, in the order that
`rota` finds. `frames` and `summary` then set out the curve as tables and as text.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.curve import frames
from mplc_lib.curve.summary import Summary, summarise
from mplc_lib.model.arrays import Floats, assign
from mplc_lib.model.periods import Period, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.notes import Note, notes_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Curve:
    """A precision-lifetime curve, with the routes that achieve it.

    Print a curve to see a summary of its periods.

    Args:
        problem: The `Problem` that was solved. If a board can use only a part of each battery, or
            the batteries lose charge by themselves, this problem's energies and idle drains
            already allow for that.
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
    # This is no argument, so that a copy with other periods cannot inherit findings that are stale.
    _findings: tuple[Note, ...] = field(default=(), init=False, compare=False)

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.problem, self.periods)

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
        return self._timeline.remaining_energy(self.lifetime if time is None else time)

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with one row for each period.

        The columns are `precision`, `start`, `duration` and `end`, with times in time units. The
        duration in `days`, and the period's `error`, `gap`, `slack` and `fragile`, are added where
        they are known.
        """
        return frames.period_frame(self.problem, self.periods)

    def plan_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with one row for each route of each period.

        A row has the period's `precision`, and the route's `point`, `sensor`, `path` and `share`.
        The columns `start` and `end` say when the route is in use, in time units. That is the whole
        period, unless the nodes take turns.
        """
        return frames.plan_frame(self._timeline)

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
        return frames.node_frame(self._timeline)

    def __repr__(self) -> str:
        return summary_of(self).as_text()

    def _repr_html_(self) -> str:
        return summary_of(self).as_html()


# These serve the library itself. As methods, they would become part of the public interface.


def timeline_of(curve: Curve) -> Timeline:
    return curve._timeline


def findings_of(curve: Curve) -> tuple[Note, ...]:
    """What `solve` or `load` had to say about the curve. A curve built by hand has no findings."""
    return curve._findings


def with_findings(curve: Curve, findings: Iterable[Note]) -> Curve:
    """A copy of the curve that has these findings in place of any others."""
    annotated = copy(curve)  # Unlike `replace`, this keeps a timeline that is already worked out.
    assign(annotated, _findings=tuple(findings))
    return annotated


def notes_on(curve: Curve) -> list[Note]:
    """All that there is to say: first about the problem, and then about the answer."""
    return [*notes_of(curve.problem), *curve._findings]


def summary_of(curve: Curve) -> Summary:
    return summarise(curve.problem, curve.method, curve.periods, curve.skipped, notes_on(curve))
