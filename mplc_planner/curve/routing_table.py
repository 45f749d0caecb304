"""A plan from each node's point of view: where it sends its packets, and when."""

import math
from typing import TYPE_CHECKING

from mplc_lib.curve.frames import Row
from mplc_lib.wording import days
from mplc_planner.curve.clock import PlanClock
from mplc_planner.curve.timeline import Duty, Timeline
from mplc_planner.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

_NAMES_IN_DAYS = {"start": "start_day", "end": "end_day", "empty_at": "empty_on_day"}
_NAMES_OF_DATES = {"start": "start_date", "end": "end_date", "empty_at": "empty_on_date"}
_NO_WORK: Row = {
    "precision": None,
    "start": None,
    "end": None,
    "points": None,
    "senses": 0.0,
    "sends": 0.0,
    "next_hop": None,
    "share": None,
}


def time_column(problem: Problem, name: str) -> str:
    """What the routing table calls its column "start", "end" or "empty_at" for this problem."""
    return name if problem.time_unit is None else _NAMES_IN_DAYS[name]


def node_rows(timeline: Timeline) -> list[Row]:
    """The routing table: a row for each next hop of each duty, or one row for an unused node."""
    problem = timeline.problem
    rows = []
    for node, empty_at in zip(problem.network.ids, timeline.empty_at.tolist(), strict=True):
        own_rows = []
        for duty in timeline.duties.get(node, []):
            own_rows += _duty_rows(duty, problem.rate)
        battery = {"empty_at": empty_at if empty_at < math.inf else None}
        battery = battery if timeline.tells_deaths else {}
        rows += [{"node": node} | row | battery for row in own_rows or [_NO_WORK]]
    days_per_time_unit = days(1, problem.time_unit)
    if days_per_time_unit is None:
        return rows
    return [_in_days(row, days_per_time_unit) for row in rows]


def _duty_rows(duty: Duty, rate: float) -> list[Row]:
    work = duty.work
    sent = sum(work.sends.values())
    return [
        {
            "precision": duty.precision,
            "start": duty.start,
            "end": duty.end,
            "points": "; ".join(map(str, work.points)) or None,
            "senses": work.senses * rate,
            "sends": sent * rate,
            "next_hop": next_hop,
            "share": traffic / sent,
        }
        for next_hop, traffic in work.sends.items()
    ]


def _in_days(row: Row, days_per_time_unit: float) -> Row:
    converted = {}
    for name, value in row.items():
        if name in _NAMES_IN_DAYS and value is not None:
            value *= days_per_time_unit
        converted[_NAMES_IN_DAYS.get(name, name)] = value
    return converted


def node_frame(timeline: Timeline) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(node_rows(timeline))
    times = frame.columns.intersection([*_NAMES_IN_DAYS, *_NAMES_IN_DAYS.values()])
    return frame.astype({"precision": "Int64", **dict.fromkeys(times, float)})


def with_dates(frame: "pd.DataFrame", problem: Problem, clock: PlanClock) -> "pd.DataFrame":
    """The table with a date for each of its times, whether those are in time units or in days."""
    import pandas as pd

    days_per_time_unit = days(1, problem.time_unit)
    assert days_per_time_unit  # `first_day` has asked for a time unit.
    dates = {}
    for name, name_of_date in _NAMES_OF_DATES.items():
        if name in frame:
            times = list(frame[name])
        elif _NAMES_IN_DAYS[name] in frame:
            times = list(frame[_NAMES_IN_DAYS[name]] / days_per_time_unit)
        else:
            continue
        cells = [None if math.isnan(time) else clock.on_the_calendar(time) for time in times]
        dates[name_of_date] = pd.Series(cells, dtype=object)
    return frame.assign(**dates)
