"""How a curve prints itself: its periods as text, as HTML and as DataFrames."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.model.holes import NO_CANDIDATE
from mplc_lib.model.periods import Period, Skipped
from mplc_lib.model.problem import Problem, extensions, idle_drain
from mplc_lib.model.spending import empty_times, energy_by_use, power_draw, time_to_spare

if TYPE_CHECKING:
    import pandas as pd

SECONDS_IN_A_DAY = 86_400
# Each unit in seconds, with the fewest of it that read better than the next smaller unit.
_UNITS = {"years": (365 * 86_400, 2), "days": (86_400, 2), "hours": (3600, 2), "minutes": (60, 2)}
_REAL_BATTERY = 500  # Joules. A small coin cell holds more, and the paper's batteries about 2.
_MOSTLY_IDLE = 0.9  # Of what even the busiest node spends.
_LAST_MOMENT = 1e-3  # Of the lifetime.
FRAGILE_NOTE = "A fragile period changes a lot when an earlier one is shortened a little."


def amount(value: float) -> str:
    """A duration with about as many digits as a reader can use."""
    return f"{value:,.1f}" if value >= 100 else f"{value:.4g}"


def unit_for(time: float, time_unit: float | None) -> tuple[str, float]:
    """The unit in which people would say this time, and how much of it one time unit is."""
    if time_unit is None:
        return "time units", 1.0
    for name, (seconds, fewest) in _UNITS.items():
        if time * time_unit >= fewest * seconds:
            return name, time_unit / seconds
    return "seconds", time_unit


def span(time: float, time_unit: float | None) -> str:
    """`1.4 years` is as much as anyone can know of a real network's life."""
    if time_unit is None:
        return f"{amount(time)} time units"
    name, size = unit_for(time, time_unit)
    return f"{float(f'{time * size:.3g}'):,.10g} {name}"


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
            "error": period.error,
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


def error_of(period: Period) -> str:
    return f"{float(f'{period.error or 0:.2g}'):,.10g} {period.error_unit}".rstrip()


def _table(periods: Sequence[Period], time_unit: float | None) -> list[list[str]]:
    rows = period_rows(periods, time_unit)
    hidden = {"start", "days", *(["gap", "slack"] if time_unit else [])}
    names = [name for name in (rows[0] if rows else ()) if name not in hidden]
    if not any(period.fragile for period in periods) and "fragile" in names:
        names.remove("fragile")

    def cell(period: Period, name: str, value: float | None) -> str:
        if name == "error":
            return error_of(period)
        in_words = time_unit and name in ("duration", "end")
        return span(value or 0, time_unit) if in_words else _cell(name, value)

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
        widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in self.table]
        return "\n".join([self.headline, *self.warnings, *lines, *self.remarks])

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


def summarise(
    problem: Problem, method: str, periods: Sequence[Period], skipped: Sequence[Skipped]
) -> Summary:
    headline, unit = f"Empty curve ({method}): no level can run", problem.time_unit
    remarks = [FRAGILE_NOTE] * any(period.fragile for period in periods)
    if periods:
        also = f" ({amount(periods[-1].end)} time units)" if unit else ""
        headline = f"Lifetime ({method}): {span(periods[-1].end, unit)}{also}"
        remarks += findings(problem, method, periods)
    for reason, levels in groupby(skipped, lambda level: level.reason):
        precisions = [str(level.precision) for level in levels]
        plural = "s" * (len(precisions) > 1)
        remarks.append(f"Skipped precision{plural} {', '.join(precisions)}: {reason}")
    remarks += offer_of_zones(problem, skipped)
    return Summary(headline, warnings(problem) if periods else [], _table(periods, unit), remarks)


def offer_of_zones(problem: Problem, skipped: Sequence[Skipped]) -> list[str]:
    """For a grid with an empty point, unless the nodes are too few for that to help."""
    empty = [
        problem.level(level.precision) for level in skipped if level.reason.startswith(NO_CANDIDATE)
    ]
    live = int((problem.network.energy > 0).sum())
    counts = [str(len(level.points)) for level in problem.levels if len(level.points) <= live]
    if not any(level.spacing and len(level.points) <= live for level in empty):
        return []
    return [f"Zones fit any layout: try --zones={','.join(counts)} in place of the grid's flags."]


def warnings(problem: Problem) -> list[str]:
    network = problem.network
    if network.idle is None and (problem.time_unit or np.median(network.energy) >= _REAL_BATTERY):
        return [
            "Warning: no idle drain was given, and it usually limits a real network far more than "
            "its data does. Give --idle, or a radio that includes it, such as 802.15.4."
        ]
    return []


def findings(problem: Problem, method: str, periods: Sequence[Period]) -> list[str]:
    """What a planner should know of a curve that runs, beyond its periods."""
    said = []
    if periods[0].error is not None:
        steps = (f"{error_of(p)} for {span(p.duration, problem.time_unit)}" for p in periods)
        said.append(
            f"On held-out readings, the map is typically within {', then '.join(steps)} "
            "(the root mean square error at the silent nodes)."
        )
    if not (problem.time_unit or extensions(problem)):
        return said
    uses = energy_by_use(problem, periods)
    if problem.last and len(periods) == 1:
        spare = time_to_spare(problem, periods[0])
        if spare > 1e-6 * problem.last:
            rest = (
                "on mains alone"
                if spare == np.inf
                else f"with {span(spare, problem.time_unit)} to spare"
            )
            said.append(f"Precision {periods[0].precision} lasts the whole time, {rest}.")
    if total := sum(uses.values()):
        parts = (f"{use} {_percent(joules / total)}" for use, joules in uses.items() if joules)
        said.append(f"Where the energy goes: {', '.join(parts)}.")
    traffic, idle = power_draw(problem, periods[0].routes), idle_drain(problem)
    if traffic.any() and (idle >= _MOSTLY_IDLE * (idle + traffic)).all():
        said.append(
            "Idle drain leaves precision little to change: a coarser level saves almost no energy, "
            "and adds life only where it can do without the first nodes to run empty."
        )
    if idle.any():
        said += _early_deaths(problem, periods)
    if method == "exact" and idle.any() and not problem.last:
        said.append(
            "The first period is proven for steady shares, though taking turns may last longer."
            + " The later ones are the best that a search found." * (len(periods) > 1)
        )
    return said


def _early_deaths(problem: Problem, periods: Sequence[Period]) -> list[str]:
    empty = empty_times(problem, periods)
    early = empty[(empty > 0) & (empty < periods[-1].end * (1 - _LAST_MOMENT))]
    if not len(early):
        return []
    return [
        f"{len(early):,} of {len(empty):,} batteries run out before the end, the first after "
        f"{span(early.min(), problem.time_unit)}."
    ]


def _percent(part: float) -> str:
    return "under 0.1%" if part < 0.001 else f"{part:.1%}"
