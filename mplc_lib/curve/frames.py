"""A curve's periods and its routes, as rows and as DataFrames."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mplc_lib.model.periods import Period, Turn
from mplc_lib.model.problem import Problem
from mplc_lib.wording import days

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
FurtherColumns = Mapping[str, Sequence[Any]]  # Under each heading, a value for each period.
_PLAN_COLUMNS = ["precision", "start", "end", "point", "sensor", "path", "share"]


def period_rows(problem: Problem, periods: Sequence[Period], further: FurtherColumns) -> list[Row]:
    """The periods with any `further` columns, but without those that none of them can fill."""
    rows: list[Row] = [
        {
            "precision": period.precision,
            "start": period.start,
            "duration": period.duration,
            "end": period.end,
            "days": days(period.duration, problem.time_unit),
            **{name: values[number] for name, values in further.items()},
            "gap": period.gap,
            "slack": period.slack,
            "fragile": None if period.sensitivity is None else period.fragile,
        }
        for number, period in enumerate(periods)
    ]
    filled = {name for row in rows for name, value in row.items() if value is not None}
    return [{name: value for name, value in row.items() if name in filled} for row in rows]


def period_frame(
    problem: Problem, periods: Sequence[Period], further: FurtherColumns
) -> "pd.DataFrame":
    import pandas as pd

    if not periods:
        return pd.DataFrame([], columns=["precision", "start", "duration", "end"])
    return pd.DataFrame(period_rows(problem, periods, further))


def plan_frame(
    periods: Sequence[Period], turns_of: Callable[[Period], list[Turn]]
) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for period in periods:
        for route, start, end, _ in turns_of(period):
            sensor = route.path[0]
            rows.append(
                (period.precision, start, end, route.point, sensor, route.path, route.share)
            )
    return pd.DataFrame(rows, columns=_PLAN_COLUMNS)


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
