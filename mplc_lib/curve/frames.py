"""A curve's periods, its routes and its routing table, as rows and as DataFrames."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from mplc_lib.model.periods import Period
from mplc_lib.model.problem import Problem
from mplc_lib.wording import days
from mplc_planner.curve.clock import Clock
from mplc_planner.curve.timeline import Duty, Timeline

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_PLAN_COLUMNS = ["precision", "start", "end", "point", "sensor", "path", "share"]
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


def period_rows(problem: Problem, periods: Sequence[Period]) -> list[Row]:
    """The periods, without the columns that none of them can fill."""
    rows: list[Row] = [
        {
            "precision": period.precision,
            "start": period.start,
            "duration": period.duration,
            "end": period.end,
            "days": days(period.duration, problem.time_unit),
            "error": period.error,
            "gap": period.gap,
            "slack": period.slack,
            "fragile": None if period.sensitivity is None else period.fragile,
        }
        for period in periods
    ]
    filled = {name for row in rows for name, value in row.items() if value is not None}
    return [{name: value for name, value in row.items() if name in filled} for row in rows]


def period_frame(problem: Problem, periods: Sequence[Period]) -> "pd.DataFrame":
    import pandas as pd

    if not periods:
        return pd.DataFrame([], columns=["precision", "start", "duration", "end"])
    return pd.DataFrame(period_rows(problem, periods))


def plan_frame(timeline: Timeline) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for period, turns in zip(timeline.periods, timeline.turns, strict=True):
        for route, start, end, _ in turns:
            sensor = route.path[0]
            rows.append(
                (period.precision, start, end, route.point, sensor, route.path, route.share)
            )
    return pd.DataFrame(rows, columns=_PLAN_COLUMNS)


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

    times = [time_column(timeline.problem, name) for name in _NAMES_IN_DAYS]
    frame = pd.DataFrame(node_rows(timeline))
    return frame.astype({"precision": "Int64", **dict.fromkeys(times, float)})


# The columns that a saved table adds for the field team. They go last, so that no column moves.


def with_names(frame: "pd.DataFrame", problem: Problem, column: str) -> "pd.DataFrame":
    """The table with the name of each point in its `column`, if any level has names."""
    import pandas as pd

    names = {level.precision: level.names for level in problem.levels if level.names}
    if not names:
        return frame
    cells: list[str | None] = []
    for precision, points in zip(frame["precision"], frame[column], strict=True):
        if pd.isna(points) or precision not in names:
            cells.append(None)
            continue
        own_names = [names[precision][int(point)] for point in str(points).split("; ")]
        cells.append("; ".join(own_names))
    return frame.assign(zone=pd.Series(cells, dtype=object))


def with_dates(frame: "pd.DataFrame", problem: Problem, clock: Clock) -> "pd.DataFrame":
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
