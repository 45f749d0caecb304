"""A curve that knows who works when.

A plan stores only shares. `timeline` turns those into who does what and when, in the order that
`rota` finds. `routing_table` and `visits` then set that out for a field team.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

from mplc_lib import curve as plain
from mplc_lib.curve.frames import period_frame
from mplc_lib.curve.summary import Summary, summarise
from mplc_lib.errors import expect
from mplc_lib.model.arrays import Floats, assign
from mplc_lib.model.periods import Period as PlainPeriod
from mplc_lib.model.periods import Turn
from mplc_planner.curve import routing_table
from mplc_planner.curve.simulated import SimulatedTimeline
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.notes import Kind, Note, notes_of
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem
from mplc_planner.model.promotion import promoted
from mplc_planner.wording import error_size, from_to

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Curve(plain.Curve):
    """A `mplc_lib.Curve` that allows for idle drain, and for nodes that take turns.

    If a board can use only a part of each battery, or the batteries lose charge by themselves, the
    energies and idle drains of the curve's `problem` already allow for that.

    `to_frame` adds each period's `error`, where that is known. If the nodes take turns, the `start`
    and `end` in `plan_frame` are those of each route's turn.

    `lifetime_range` is the shortest and the longest life to expect, in time units, for a LoRaWAN
    preset and for a `6tisch` mesh whose tree we guessed. For any other curve it is None.
    """

    problem: Problem
    periods: tuple[Period, ...]
    lifetime_range: tuple[float, float] | None = field(default=None, init=False, compare=False)
    _findings: tuple[Note, ...] = field(default=(), init=False, compare=False)

    def __post_init__(self) -> None:
        assign(self, problem=Problem.of(self.problem), periods=tuple(map(Period.of, self.periods)))

    @classmethod
    def of(cls, curve: plain.Curve) -> Self:
        """Return the planner's version of a curve from `mplc_lib`."""
        return promoted(cls, curve)

    @cached_property
    def _timeline(self) -> Timeline:
        if self.history:
            return SimulatedTimeline(self.problem, self.periods, self.history)
        return Timeline(self.problem, self.periods, tells_deaths=not self._lacks_its_history)

    def to_frame(self) -> "pd.DataFrame":
        errors = [period.error for period in self.periods]
        return period_frame(self.problem, self.periods, {"error": errors})

    def node_frame(self) -> "pd.DataFrame":
        """Return the plan as a routing table, which tells each node where to send its packets.

        The DataFrame has a row for each `node`, `precision` and `next_hop`, with the `share` of the
        node's packets that go to that neighbour or gateway. The column `points` lists the points
        that the node measures. In each time unit, the node makes `senses` packets from its own
        readings, and `sends` packets leave it in all.

        A row holds from `start` to `end`. If the nodes take turns, a node is switched off at any
        time that its rows do not cover. The column `empty_at` says when its battery runs out.
        For a routing rule, a row is the node's average over that time, and `empty_at` is the death
        that the simulator saw.

        These three times are in time units. If the problem has a `time_unit`, they are in days
        instead, and are called `start_day`, `end_day` and `empty_on_day`.
        """
        return routing_table.node_frame(self._timeline)

    def _additions(self) -> list[str]:
        """A curve that was loaded has no readings, but it still has the errors that they gave."""
        found = {
            "past readings": any(period.error is not None for period in self.periods),
            "turns": any(period.ceiling for period in self.periods),
            "routing trees": any(period.stretches for period in self.periods),
        }
        return super()._additions() or [name for name, is_there in found.items() if is_there]

    @property
    def _was_simulated(self) -> bool:
        """In a mesh that repairs its tree, a rule only proposes the routes of each stretch."""
        return super()._was_simulated and not any(period.stretches for period in self.periods)

    @property
    def _in_turns(self) -> bool:
        return self._timeline.in_turns

    def _turns(self, period: PlainPeriod) -> list[Turn]:
        if self.history:
            return super()._turns(period)
        return self._timeline.turns[self.periods.index(period)]

    def _remaining_energy(self, time: float) -> Floats:
        return self._timeline.remaining_energy(time)

    def _empty_at(self) -> Floats:
        return self._timeline.empty_at

    def _summary(self) -> Summary:
        notes = notes_on(self)
        warnings = [str(note) for note in notes if note.beside_the_lifetime]
        background = [note for note in notes if not note.beside_the_lifetime]
        # How the files were read is left to `Problem.notes`, and a remedy follows what it remedies.
        remarks = [
            str(note) for note in background if note.kind not in (Kind.INPUT, Kind.TRY_ZONES)
        ]
        remedies = [str(note) for note in background if note.kind is Kind.TRY_ZONES]
        errors = {"error": [_error_in_words(period) for period in self.periods]}
        summary = summarise(
            self.problem, self.method, self.periods, self.skipped, warnings, remarks, errors
        )
        if self.lifetime_range:
            life = from_to(*self.lifetime_range, self.problem.time_unit)
            summary = replace(summary, headline=f"Lifetime ({self.method}): {life}")
        return replace(summary, remarks=[*summary.remarks, *remedies])


def _error_in_words(period: Period) -> str | None:
    if period.error is None:
        return None
    return error_size(period.error, period.error_unit) if period.error else "all report"


# These serve the planner itself. As methods, they would become part of the public interface.


def curve_for(function: str, given: plain.Curve) -> Curve:
    """The first argument of one of the planner's functions, which may come from either package."""
    expect(given, plain.Curve, function)
    return Curve.of(given)


def timeline_of(curve: Curve) -> Timeline:
    return curve._timeline


def notes_on(curve: Curve) -> list[Note]:
    """All that there is to say: first about the problem, and then about the answer."""
    return [*notes_of(curve.problem), *curve._findings]
