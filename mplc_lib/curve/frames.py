"""A curve's periods and routes as rows and DataFrames."""

from typing import TYPE_CHECKING

from mplc_lib.curve import Curve
from mplc_lib.curve.rota import rota
from mplc_lib.wording import days

if TYPE_CHECKING:
    import pandas as pd


def period_rows(curve: Curve) -> list[dict[str, float | int | bool | None]]:
    """The periods, without the columns that this curve cannot fill."""
    rows = [
        {
            "precision": period.precision,
            "start": period.start,
            "duration": period.duration,
            "end": period.end,
            "days": days(period.duration, curve.problem.time_unit),
            "error": period.error,
            "gap": period.gap,
            "slack": period.slack,
            "fragile": None if period.sensitivity is None else period.fragile,
        }
        for period in curve.periods
    ]
    return [
        {name: value for name, value in row.items() if any(r[name] is not None for r in rows)}
        for row in rows
    ]


def period_frame(curve: Curve) -> "pd.DataFrame":
    import pandas as pd

    rows = period_rows(curve)
    return pd.DataFrame(rows, columns=None if rows else ["precision", "start", "duration", "end"])


def plan_frame(curve: Curve) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        (period.precision, start, end, route.point, route.path[0], route.path, route.share)
        for period, turns in zip(curve.periods, rota(curve.problem, curve.periods), strict=True)
        for route, start, end, _ in turns
    ]
    return pd.DataFrame(
        rows, columns=["precision", "start", "end", "point", "sensor", "path", "share"]
    )
