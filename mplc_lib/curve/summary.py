"""How a curve prints itself, as text and as HTML: its lifetime, its periods, and what to know."""

from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING

from mplc_lib.curve import Curve
from mplc_lib.curve.frames import period_rows
from mplc_lib.model.periods import Period
from mplc_lib.planning.findings import error_of, findings, offer_of_zones, warnings
from mplc_lib.wording import amount, in_unit_of, span, unit_for

if TYPE_CHECKING:
    import pandas as pd

    from mplc_lib.methods.starts import Comparison

FRAGILE_NOTE = (
    "A period is marked fragile if its duration changes a lot when an earlier period is shortened "
    "a little."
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
    rows, periods, time_unit = period_rows(curve), curve.periods, curve.problem.time_unit
    hidden = {"start", "days", *(["gap", "slack"] if time_unit else [])}
    names = [name for name in (rows[0] if rows else ()) if name not in hidden]
    if not any(period.fragile for period in periods) and "fragile" in names:
        names.remove("fragile")

    in_one_unit = in_unit_of(curve.lifetime, time_unit)

    def cell(period: Period, name: str, value: float | None) -> str:
        if name == "error":
            return error_of(period) if value else "all report"
        in_words = time_unit and name in ("duration", "end")
        return in_one_unit(value or 0) if in_words else _cell(name, value)

    heading = ["note" if name == "fragile" else name for name in names]
    body = [
        [cell(p, name, row[name]) for name in names] for p, row in zip(periods, rows, strict=True)
    ]
    return [heading, *body] if rows else []


@dataclass(frozen=True)
class Summary:
    """A `headline` and its `warnings`, a `table` whose first row is its heading, and `remarks`."""

    headline: str
    warnings: list[str]
    table: list[list[str]]
    remarks: list[str]

    def as_text(self) -> str:
        return "\n".join([self.headline, *self.warnings, *self.table_lines(), *self.remarks])

    def table_lines(self) -> list[str]:
        widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
        return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in self.table]

    def as_html(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        parts = [f"<p><strong>{escape(self.headline)}</strong></p>"]
        parts += (f"<p>{escape(warning)}</p>" for warning in self.warnings)
        if self.table:
            body = "".join(row("td", cells) for cells in self.table[1:])
            head = row("th", self.table[0])
            parts.append(
                f'<table class="dataframe"><thead>{head}</thead><tbody>{body}</tbody></table>'
            )
        if self.remarks:
            parts.append("<p>" + "<br>".join(map(escape, self.remarks)) + "</p>")
        return "<div>" + "".join(parts) + "</div>"


def summarise(curve: Curve, patient: bool = False) -> Summary:
    problem, method, periods, skipped = curve.problem, curve.method, curve.periods, curve.skipped
    headline = f"Empty curve ({method}): the network cannot run at any precision"
    unit = problem.time_unit
    remarks = []
    if any(period.fragile for period in periods):
        remarks.append(FRAGILE_NOTE)
    if periods:
        also = f" ({amount(periods[-1].end)} time units)" if unit else ""
        headline = f"Lifetime ({method}): {span(periods[-1].end, unit)}{also}"
        remarks += findings(curve)
    for reason, levels in groupby(skipped, lambda level: level.reason):
        precisions = [str(level.precision) for level in levels]
        noun = "precisions" if len(precisions) > 1 else "precision"
        remarks.append(f"Skipped {noun} {', '.join(precisions)}: {reason}.")
    remarks += offer_of_zones(curve)
    return Summary(headline, warnings(curve, patient), _table(curve), remarks)


def starts_table(comparison: "Comparison") -> "pd.DataFrame":
    """In days or years throughout, where the time unit is known."""
    frame, first = comparison.to_frame(), next(iter(comparison.curves.values()))
    if first.problem.time_unit is not None:
        name, size = unit_for(frame["lifetime"].max(), first.problem.time_unit)
        scaled = frame.drop(columns="days").set_index("start") * size
        frame = (
            scaled.add_prefix(f"{name} ")
            .rename(columns={f"{name} lifetime": f"{name} in all"})
            .reset_index()
        )
    if first.problem.readings:
        frame["first error"] = [
            error_of(curve.periods[0]) if curve.periods else ""
            for curve in comparison.curves.values()
        ]
    return frame
