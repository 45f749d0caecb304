"""The plan's timeline, laid out for the page: a calendar, and a row for each node.

Times here are in the one unit that the page uses for them, such as years.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby, pairwise
from typing import NamedTuple

from mplc_lib.curve.timeline import MOMENT, Shift, Switch, Timeline
from mplc_lib.model.links import gateways_of
from mplc_lib.wording import rounded, unit_for

_MOST_ROWS = 20


class Batch(NamedTuple):
    """Nodes that are switched so close together that the page shows one time for all of them."""

    time: float
    nodes: list[str]


@dataclass(frozen=True)
class Stretch:
    """One row of the calendar.

    Args:
        start: When the stretch begins.
        end: When it ends.
        ordinals: The years that it covers, or other whole units, counted from 1. This is empty if
            the calendar goes in larger steps.
        reporting: The nodes that report from the start of the stretch.
        joining: The nodes that begin to report later in it.
        relaying: The nodes that only relay.
        switch_on: Who is switched on, and when.
        switch_off: Who is switched off, and when.
    """

    start: float
    end: float
    ordinals: range
    reporting: list[str]
    joining: list[str]
    relaying: list[str]
    switch_on: list[Batch]
    switch_off: list[Batch]


class NodeRow(NamedTuple):
    node: str
    shifts: list[Shift]
    empty_at: float
    runs_out_in_the_plan: bool


class Calendar:
    """`unit` names the page's unit of time, and `lifetime` is in that unit."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self.unit, self._scale = unit_for(timeline.lifetime, timeline.problem.time_unit)
        self.lifetime = timeline.lifetime * self._scale
        self._moment = MOMENT * self.lifetime
        self._shifts = {
            node: [self._in_page_units(shift) for shift in timeline.shifts[node]]
            for node in timeline.problem.network.ids
            if node in timeline.shifts
        }
        self._switches = [
            switch._replace(time=switch.time * self._scale) for switch in timeline.switches
        ]

    def _in_page_units(self, shift: Shift) -> Shift:
        return replace(shift, start=shift.start * self._scale, end=shift.end * self._scale)

    def stretches(self) -> list[Stretch]:
        """Equal steps of time, except that neighbours in which nobody is switched share a row."""
        step = _round_step(self.lifetime)
        steps = math.ceil((self.lifetime - self._moment) / step)
        eventful = {math.floor((switch.time + self._moment) / step) for switch in self._switches}
        starts = [
            number * step
            for number in range(steps)
            if number == 0 or number in eventful or number - 1 in eventful
        ]
        in_whole_units = step == 1 and self._timeline.problem.time_unit is not None
        edges = [*starts, self.lifetime]
        return [self._stretch(start, end, in_whole_units) for start, end in pairwise(edges)]

    def _stretch(self, start: float, end: float, in_whole_units: bool) -> Stretch:
        just_after_start = start + self._moment
        just_before_end = end - self._moment
        reporting = []
        joining = []
        relaying = []
        for node, shifts in self._shifts.items():
            within = [
                shift
                for shift in shifts
                if shift.start < just_before_end and shift.end > just_after_start
            ]
            reports_from = min((shift.start for shift in within if shift.points), default=None)
            if reports_from is None:
                if within:
                    relaying.append(node)
            elif reports_from > just_after_start:
                joining.append(node)
            else:
                reporting.append(node)

        due = [switch for switch in self._switches if start <= switch.time + self._moment < end]
        ordinals = range(0)
        if in_whole_units:
            first = round(start) + 1
            last = max(first, math.ceil(end * (1 - MOMENT)))
            ordinals = range(first, last + 1)
        return Stretch(
            start=start,
            end=end,
            ordinals=ordinals,
            reporting=reporting,
            joining=joining,
            relaying=relaying,
            switch_on=_batches([switch for switch in due if switch.on]),
            switch_off=_batches([switch for switch in due if not switch.on]),
        )

    def node_rows(self) -> list[NodeRow]:
        """Nodes that share a zone stand together, in the order of their turns."""
        rows = []
        network = self._timeline.problem.network
        for node, empty_at in zip(network.ids, self._timeline.empty_at.tolist(), strict=True):
            empty_at *= self._scale
            runs_out = empty_at <= self.lifetime + self._moment
            rows.append(NodeRow(node, self._shifts.get(node, []), empty_at, runs_out))
        return sorted(rows, key=_place_in_the_rota)

    def names_next_hops(self) -> bool:
        """There is no need to, if every node sends straight to the only gateway."""
        gateways = tuple(gateways_of(self._timeline.problem.network))
        all_shifts = (shift for shifts in self._shifts.values() for shift in shifts)
        return any(shift.next_hops != gateways for shift in all_shifts)


def _round_step(lifetime: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on that keeps the calendar short."""
    steps = (digit * 10.0**power for power in count() for digit in (1, 2, 5))
    return next(step for step in steps if lifetime / step <= _MOST_ROWS)


def _batches(switches: Sequence[Switch]) -> list[Batch]:
    batches = []
    for _, group in groupby(switches, lambda switch: rounded(switch.time)):
        together = list(group)
        batches.append(Batch(together[0].time, [switch.node for switch in together]))
    return batches


def _place_in_the_rota(row: NodeRow) -> tuple[float, ...]:
    """Sensors come first, by falling precision. Then come the relays, and last the unused nodes."""
    for shift in row.shifts:
        if shift.points:
            return 0, -shift.precision, shift.points[0], shift.start
    return (1,) if row.shifts else (2,)
