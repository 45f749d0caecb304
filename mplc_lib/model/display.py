"""A curve as a table: in text, in HTML and as DataFrames."""

from html import escape
from typing import TYPE_CHECKING

from mplc_lib.model.curve import SECONDS_IN_A_DAY, Curve

if TYPE_CHECKING:
    import pandas as pd

FRAGILE_NOTE = "A fragile period changes a lot when an earlier one is shortened a little."


def amount(value: float) -> str:
    """A duration with about as many digits as a reader can use."""
    return f"{value:,.1f}" if value >= 100 else f"{value:.4g}"


def days(curve: Curve, time: float) -> float | None:
    time_unit = curve.problem.time_unit
    return None if time_unit is None else time * time_unit / SECONDS_IN_A_DAY


def period_rows(curve: Curve) -> list[dict[str, float | int | bool | None]]:
    """The periods, without the columns that this curve cannot fill."""
    rows = [
        {
            "precision": period.precision,
            "start": period.start,
            "duration": period.duration,
            "end": period.end,
            "days": days(curve, period.duration),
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
        (
            period.precision,
            period.start,
            period.end,
            route.point,
            route.path[0],
            route.path,
            route.share,
        )
        for period in curve.periods
        for route in period.routes
    ]
    return pd.DataFrame(
        rows, columns=["precision", "start", "end", "point", "sensor", "path", "share"]
    )


def _cell(name: str, value: float | int | bool | None) -> str:
    if value is None:
        return ""
    if name == "fragile":
        return "fragile" if value else ""
    if name in ("gap", "slack"):
        return f"{value:.0e}"
    return str(value) if name == "precision" else amount(value)


def _table(curve: Curve) -> list[list[str]]:
    rows = period_rows(curve)
    names = [name for name in (rows[0] if rows else ()) if name != "start"]
    if not any(period.fragile for period in curve.periods) and "fragile" in names:
        names.remove("fragile")
    heading = ["note" if name == "fragile" else name for name in names]
    return [heading] + [[_cell(name, row[name]) for name in names] for row in rows] if rows else []


def _headline(curve: Curve) -> str:
    if not curve.periods:
        return f"Empty curve ({curve.method}): no level can run"
    in_days = days(curve, curve.lifetime)
    also = "" if in_days is None else f" = {amount(in_days)} days"
    return f"Lifetime ({curve.method}): {amount(curve.lifetime)} time units{also}"


def _remarks(curve: Curve) -> list[str]:
    remarks = [f"Skipped precision {level.precision}: {level.reason}" for level in curve.skipped]
    return [FRAGILE_NOTE] * any(period.fragile for period in curve.periods) + remarks


def as_text(curve: Curve) -> str:
    table = _table(curve)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in table]
    return "\n".join([_headline(curve), *lines, *_remarks(curve)])


def as_html(curve: Curve) -> str:
    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    parts = [f"<p><strong>{escape(_headline(curve))}</strong></p>"]
    if table := _table(curve):
        body = "".join(row("td", cells) for cells in table[1:])
        head = row("th", table[0])
        parts.append(f'<table class="dataframe"><thead>{head}</thead><tbody>{body}</tbody></table>')
    if remarks := _remarks(curve):
        parts.append("<p>" + "<br>".join(map(escape, remarks)) + "</p>")
    return "<div>" + "".join(parts) + "</div>"
