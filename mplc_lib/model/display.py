"""How a curve prints itself: its periods as text, as HTML and as DataFrames."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

from mplc_lib.model.periods import Period, Skipped

if TYPE_CHECKING:
    import pandas as pd

SECONDS_IN_A_DAY = 86_400
FRAGILE_NOTE = "A fragile period changes a lot when an earlier one is shortened a little."


def amount(value: float) -> str:
    """A duration with about as many digits as a reader can use."""
    return f"{value:,.1f}" if value >= 100 else f"{value:.4g}"


def days(time: float, time_unit: float | None) -> float | None:
    return None if time_unit is None else time * time_unit / SECONDS_IN_A_DAY


def period_rows(
    periods: Sequence[Period], time_unit: float | None
) -> list[dict[str, float | int | bool | None]]:
    """The periods, without the columns that this curve cannot fill."""
    rows = [
        {
            "precision": period.precision,
            "start": period.start,
            "duration": period.duration,
            "end": period.end,
            "days": days(period.duration, time_unit),
            "gap": period.gap,
            "slack": period.slack,
            "fragile": None if period.sensitivity is None else period.fragile,
        }
        for period in periods
    ]
    return [
        {name: value for name, value in row.items() if any(r[name] is not None for r in rows)}
        for row in rows
    ]


def period_frame(periods: Sequence[Period], time_unit: float | None) -> "pd.DataFrame":
    import pandas as pd

    rows = period_rows(periods, time_unit)
    return pd.DataFrame(rows, columns=None if rows else ["precision", "start", "duration", "end"])


def plan_frame(periods: Sequence[Period]) -> "pd.DataFrame":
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
        for period in periods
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


def _table(periods: Sequence[Period], time_unit: float | None) -> list[list[str]]:
    rows = period_rows(periods, time_unit)
    names = [name for name in (rows[0] if rows else ()) if name != "start"]
    if not any(period.fragile for period in periods) and "fragile" in names:
        names.remove("fragile")
    heading = ["note" if name == "fragile" else name for name in names]
    return [heading] + [[_cell(name, row[name]) for name in names] for row in rows] if rows else []


@dataclass(frozen=True)
class Summary:
    """A `headline`, a `table` whose first row is its heading, and `remarks` to go under it."""

    headline: str
    table: list[list[str]]
    remarks: list[str]

    def as_text(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in self.table]
        return "\n".join([self.headline, *lines, *self.remarks])

    def as_html(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        parts = [f"<p><strong>{escape(self.headline)}</strong></p>"]
        if self.table:
            body = "".join(row("td", cells) for cells in self.table[1:])
            head = row("th", self.table[0])
            parts.append(
                f'<table class="dataframe"><thead>{head}</thead><tbody>{body}</tbody></table>'
            )
        if self.remarks:
            parts.append("<p>" + "<br>".join(map(escape, self.remarks)) + "</p>")
        return "<div>" + "".join(parts) + "</div>"


def summarise(
    method: str, periods: Sequence[Period], skipped: Sequence[Skipped], time_unit: float | None
) -> Summary:
    headline = f"Empty curve ({method}): no level can run"
    if periods:
        in_days = days(periods[-1].end, time_unit)
        also = "" if in_days is None else f" = {amount(in_days)} days"
        headline = f"Lifetime ({method}): {amount(periods[-1].end)} time units{also}"
    remarks = [FRAGILE_NOTE] * any(period.fragile for period in periods)
    remarks += (f"Skipped precision {level.precision}: {level.reason}" for level in skipped)
    return Summary(headline, _table(periods, time_unit), remarks)
