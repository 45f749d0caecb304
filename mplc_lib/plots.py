"""Pictures of networks and curves. Each function draws on `ax`, or a new figure, and returns it.

A precision has the same colour everywhere. On a line, a node's height shows its battery.
"""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from mplc_lib.errors import InputError, expect, require
from mplc_lib.model.arrays import Floats
from mplc_lib.model.curve import Curve, link_traffic
from mplc_lib.model.display import SECONDS_IN_A_DAY
from mplc_lib.model.periods import Period
from mplc_lib.model.problem import Problem
from mplc_lib.planning.batteries import bottlenecks as bottleneck_table
from mplc_lib.planning.coverage import find_holes
from mplc_lib.planning.starts import Comparison

require("seaborn", "plots")
import matplotlib.pyplot as plt  # noqa: E402
import seaborn as sns  # noqa: E402
from matplotlib import ticker  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.collections import LineCollection, PatchCollection  # noqa: E402
from matplotlib.patches import Circle  # noqa: E402

__all__ = ["bottlenecks", "colour", "curves", "energy", "flows", "network", "ratios"]

_PALETTE = [sns.color_palette("colorblind").as_hex()[i] for i in (6, 5, 9, 4, 2, 1, 0, 3, 7, 8)]
_INK, _FAINT, _ALARM = "#222222", "#b0b0b0", "#b2182b"
_MOST_LABELS = 8


def colour(precision: int) -> str:
    """The colour of a precision, from a palette that is safe for colour-blind readers."""
    return str(_PALETTE[(precision - 1) % len(_PALETTE)])


def curves(shown: Curve | Comparison | Mapping[str, Curve], ax: Axes | None = None) -> Axes:
    """Precision against time, for one curve, a comparison of starts, or curves by label."""
    if isinstance(shown, Comparison):
        shown = {f"start at {k}": c for k, c in shown.curves.items() if k in c.durations}
    labelled = {"": shown} if isinstance(shown, Curve) else shown
    if not isinstance(labelled, Mapping):
        raise InputError("curves needs a Curve, a Comparison, or a dict of curves by label")
    ax = _axes(ax, 3.4)
    time_unit = next((curve.problem.time_unit for curve in labelled.values()), None)
    scale = time_unit / SECONDS_IN_A_DAY if time_unit else 1
    firsts = [curve.periods[0].precision for curve in labelled.values() if curve.periods]
    styles = cycle(["-", "--", "-.", ":"])
    for at, (label, curve) in enumerate(labelled.items()):
        # Curves that share a level are drawn a little apart, so that none hides another.
        shift = ((len(labelled) - 1) / 2 - at) * min(0.07, 0.4 / len(labelled))
        times = [time * scale for p in curve.periods for time in (p.start, p.end)]
        heights = [p.precision + shift for p in curve.periods for _ in range(2)]
        ink = _INK
        if len(labelled) == 1:
            for p in curve.periods:
                ax.fill_between(
                    [p.start * scale, p.end * scale], p.precision, color=colour(p.precision), lw=0
                )
        elif curve.periods:
            ink = colour(curve.periods[0].precision if len(set(firsts)) == len(firsts) else 7 - at)
        ax.plot(
            [*times, *times[-1:]],
            [*heights, 0][: 2 * len(heights)],
            next(styles),
            color=ink,
            lw=2,
            label=label,
        )
    if not firsts:
        ax.text(0.5, 0.5, "No level can run", ha="center", transform=ax.transAxes)
    ax.set(xlabel="time (days)" if time_unit else "time (time units)", ylabel="precision K")
    ax.set(xlim=(0, None), ylim=(0, max(firsts, default=1) + 0.5))
    ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.8g}"))
    ax.locator_params(axis="x", nbins=7)
    if any(labelled):
        _legend(ax)
    return ax


def network(problem: Problem, precision: int | None = None, ax: Axes | None = None) -> Axes:
    """The nodes, with one level's candidate regions (default: the highest) and its holes."""
    expect(problem, Problem, "network")
    precision = precision or problem.levels[0].precision
    ax, places = _map(problem, ax, precision)
    candidates = np.concatenate(problem.candidates(precision))
    _dots(ax, places, color=_FAINT, label="node")
    _dots(
        ax, places, candidates, color=colour(precision), edgecolor=_INK, lw=0.5, label="candidate"
    )
    level = problem.level(precision)
    for holes in find_holes(Problem(problem.network, [level])):
        for label, marker, points in (
            ("no candidate", "x", holes.no_candidate),
            ("no route", "+", holes.no_route),
        ):
            if points:
                at = level.points[list(points)]
                height = at[:, 1] if at.shape[1] == 2 else np.full(len(at), places[:, 1].max() / 5)
                ax.scatter(at[:, 0], height, marker=marker, color=_ALARM, label=label, zorder=4)
    _legend(ax)
    return ax


def flows(curve: Curve, precision: int | None = None, ax: Axes | None = None) -> Axes:
    """One period's plan (default: the first). A wider link carries more traffic."""
    expect(curve, Curve, "flows")
    period, nodes = _period(curve, precision), curve.problem.network
    ax, places = _map(curve.problem, ax, period.precision)
    stops = np.vstack([places, _sink_place(curve.problem)])
    traffic = link_traffic(curve.problem, period.routes)
    sensors = {nodes.index(route.path[0]) for route in period.routes}
    relays = {nodes.index(node) for route in period.routes for node in route.path[1:]}
    widths = 0.3 + 2.7 * np.array(list(traffic.values())) / max(traffic.values())
    links = [stops[list(link)] for link in traffic]
    ax.add_collection(LineCollection(links, linewidths=widths, color=_INK, alpha=0.45, zorder=1))
    _dots(ax, places, color=_FAINT, label="idle")
    _dots(ax, places, list(relays - sensors), color="white", edgecolor=_INK, label="relay")
    _dots(ax, places, list(sensors), color=colour(period.precision), edgecolor=_INK, label="sensor")
    _legend(ax)
    return ax


def energy(curve: Curve, time: float | None = None, ax: Axes | None = None) -> Axes:
    """How full each battery is at `time` (default: the end)."""
    expect(curve, Curve, "energy")
    ax, places = _map(curve.problem, ax)
    left = 100 * curve.remaining_energy(time) / np.maximum(curve.problem.network.energy, 1e-300)
    dots = _dots(ax, places, c=left, cmap="cividis", vmin=0, vmax=100, edgecolor=_INK, lw=0.4)
    ax.figure.colorbar(dots, ax=ax, label="energy left (%)")
    return ax


def bottlenecks(curve: Curve, precision: int | None = None, ax: Axes | None = None) -> Axes:
    """The nodes whose batteries limit one period (default: the first), sized by price."""
    expect(curve, Curve, "bottlenecks")
    period, nodes = _period(curve, precision), curve.problem.network
    table = bottleneck_table(curve)
    table = table[table["precision"] == period.precision]
    ax, places = _map(curve.problem, ax, period.precision)
    rows = [nodes.index(node) for node in table["id"]]
    _dots(ax, places, color=_FAINT, label="no price")
    sizes = 12 + (130 if len(rows) < 30 else 40) * table["price"] / table["price"].max()
    _dots(
        ax,
        places,
        rows,
        s=sizes,
        color=colour(period.precision),
        edgecolor=_INK,
        label="bottleneck",
    )
    labelled: list[int] = []
    for row in rows if len(rows) <= _MOST_LABELS else ():
        room = np.ptp(places, axis=0) * (0.02 * (2 + len(nodes.ids[row])), 0.05)
        if not (abs(places[labelled] - places[row]) < room).all(axis=1).any():
            labelled.append(row)
            look: dict[str, Any] = {
                "textcoords": "offset points",
                "fontsize": 8,
                "parse_math": False,
            }
            ax.annotate(nodes.ids[row], (places[row, 0], places[row, 1]), (7, 5), **look)
    _legend(ax)
    return ax


def ratios(rows: pd.DataFrame, by: str = "nodes", ax: Axes | None = None) -> Axes:
    """The spread of the column `ratio` for each value of the column `by`, with its mean."""
    ax = _axes(ax, 3.4)
    for at, (_, group) in enumerate(groups := rows.groupby(by, sort=False)["ratio"]):
        offsets = np.random.default_rng(0).uniform(-0.22, 0.22, len(group))
        look = {"s": 22, "alpha": 0.7} if len(group) < 50 else {"s": 9, "alpha": 0.35}
        label = None if at else "one network"
        sns.scatterplot(
            x=at + offsets,
            y=group.to_numpy(),
            color=colour(7),
            lw=0,
            label=label,
            ax=ax,
            legend=False,
            **look,
        )
        ax.hlines(group.mean(), at - 0.32, at + 0.32, color=_INK, lw=2, label="" if at else "mean")
    ax.set_xticks(range(len(groups)), [str(name) for name, _ in groups])
    ax.axhline(1, color=_FAINT, lw=1, zorder=0)
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
    ax.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=2))
    ax.set(xlabel=by, ylabel="share of the optimum's score")
    _legend(ax)
    return ax


def _axes(ax: Axes | None, height: float) -> Axes:
    ax = ax or plt.subplots(figsize=(7.2, height), layout="constrained")[1]
    sns.despine(ax=ax)
    return ax


def _legend(ax: Axes) -> None:
    legend = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _period(curve: Curve, precision: int | None) -> Period:
    for period in curve.periods:
        if precision in (None, period.precision):
            return period
    raise InputError(
        f"precision {precision} does not run" if curve.periods else "the curve is empty"
    )


def _sink_place(problem: Problem) -> Floats:
    return np.append(problem.network.sink, 0.0)[:2]


def _map(problem: Problem, ax: Axes | None, precision: int | None = None) -> tuple[Axes, Floats]:
    """Axes with the sink and a level's regions, and where on them each node goes."""
    nodes = problem.network
    on_line = nodes.positions.shape[1] == 1
    ax = _axes(ax, 3 if on_line else 4.8)
    ax.set(xlabel="x (m)", ylabel="battery (J)" if on_line else "y (m)")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins=5)
    x, y = _sink_place(problem)
    ax.scatter(x, y, marker="s", s=60, color=_INK, label="sink", zorder=5)
    if precision:
        level = problem.level(precision)
        look: dict[str, Any] = {"color": colour(precision), "alpha": 0.22, "lw": 0.8, "zorder": 0}
        regions = zip(level.points.tolist(), level.radius.tolist(), strict=True)
        if on_line:
            for (middle,), radius in regions:
                ax.axvspan(middle - radius, middle + radius, **look)
        else:
            ax.add_collection(PatchCollection([Circle(*region) for region in regions], **look))
    if on_line:
        return ax, np.column_stack([nodes.positions[:, 0], nodes.energy])
    ax.set_aspect("equal", adjustable="box")
    return ax, nodes.positions[:, :2]


def _dots(ax: Axes, places: Floats, rows: Any = slice(None), **look: Any) -> Any:
    size = float(np.clip(4000 / len(places), 3, 30))
    return (
        ax.scatter(*places[rows].T, **{"s": size, "zorder": 2, **look})
        if len(places[rows])
        else None
    )
