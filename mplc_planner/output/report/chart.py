"""The timeline of each level, laid out for the page with one row for each zone.

It is drawn from the list of visits, so that the two cannot disagree. All times are in time units.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from mplc_lib.wording import days, unit_for
from mplc_planner.curve.timeline import Timeline
from mplc_planner.curve.visits import Visit
from mplc_planner.model.periods import Period

_MOST_TICKS = 5  # No more labels than this fit across a phone.
_ROOM_FOR_A_LABEL = 0.1  # A label is left out if it would start in this last part of the axis.


class Stint(NamedTuple):
    """The time for which a zone keeps the same reporting `nodes`."""

    start: float
    end: float
    nodes: list[str]


class Tick(NamedTuple):
    time: float
    label: str


class Axis(NamedTuple):
    name: str
    ticks: list[Tick]


class Chart(NamedTuple):
    """One period, from its first visit to its end. `rows` has the stints of each point."""

    start: float
    end: float
    axis: Axis
    rows: dict[int, list[Stint]]


def charts_of(timeline: Timeline, visits: Sequence[Visit], start: date | None) -> dict[int, Chart]:
    """By precision. A period that is too short to have a visit of its own has no chart."""
    charts = {}
    for period in timeline.periods:
        own_visits = [visit for visit in visits if visit.precision == period.precision]
        if own_visits:
            axis = _axis(period, timeline, start)
            charts[period.precision] = Chart(
                own_visits[0].time, period.end, axis, _rows(own_visits, period.end)
            )
    return charts


def _rows(visits: Sequence[Visit], end: float) -> dict[int, list[Stint]]:
    rows: dict[int, list[Stint]] = defaultdict(list)
    for visit in visits:
        for point, _, reporters in visit.changes:
            stints = rows[point]
            if stints:
                stints[-1] = stints[-1]._replace(end=visit.time)
            stints.append(Stint(visit.time, end, [reporter.node for reporter in reporters]))
    return dict(rows)


def _axis(period: Period, timeline: Timeline, start: date | None) -> Axis:
    """The calendar's years if the period has several, or else the time since the plan began."""
    time_unit = timeline.problem.time_unit
    last = period.end - _ROOM_FOR_A_LABEL * period.duration
    if start:
        new_years = _new_years(start, period.start, last, days(1, time_unit) or 1)
        if len(new_years) > 1:
            return Axis("Year", new_years)

    unit, size = unit_for(timeline.lifetime, time_unit)
    step = _round_step(period.duration * size)
    numbers = range(math.ceil(period.start * size / step), math.floor(last * size / step) + 1)
    ticks = [Tick(number * step / size, f"{number * step:,.10g}") for number in numbers]
    return Axis(unit.capitalize(), ticks)


def _new_years(start: date, first: float, last: float, days_per_time_unit: float) -> list[Tick]:
    """New Year's Days between the `first` and the `last` time, thinned out if they are many."""
    first_year = date.fromordinal(start.toordinal() + int(first * days_per_time_unit)).year
    last_year = date.fromordinal(start.toordinal() + int(last * days_per_time_unit)).year
    years = range(first_year + 1, last_year + 1)
    ticks = []
    for year in years[:: math.ceil(len(years) / _MOST_TICKS) or 1]:
        days_from_the_start = (date(year, 1, 1) - start).days
        ticks.append(Tick(days_from_the_start / days_per_time_unit, str(year)))
    return ticks


def _round_step(length: float) -> float:
    """The smallest step of 1, 2 or 5 times a power of ten that leaves few enough ticks."""
    shortest = length / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(shortest))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= shortest)
