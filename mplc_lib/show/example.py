"""The six nodes that run through the book, and drawings of a small network with its numbers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations, pairwise
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.levels import Field, grid_levels
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import PowerLevel, Radio
from mplc_lib.palette import ALARM, FAINT, INK, SERIES, colour, tint
from mplc_lib.plots.style import EMPTY

Traffic = Mapping[tuple[str, str], float] | Iterable[tuple[Iterable[str], float]]
SINK = "sink"
# E and F are left out, as they stand for energy and flow.
_NODES = {
    "A": ((7, 10), 240),
    "B": ((10, 7), 210),
    "C": ((8, 20), 200),
    "D": ((20, 8), 60),
    "G": ((18, 18), 50),
    "H": ((20, 23), 60),
}
_TAG: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 4, "parse_math": False}


def running_example() -> Problem:
    """A made-up network whose numbers can be checked by hand, with precisions 3, 2 and 1."""
    positions, energy = zip(*_NODES.values(), strict=True)
    radio = Radio(receive=1, sense=1, power_levels=(PowerLevel(11, 1), PowerLevel(13, 2)))
    network = Network(positions, energy, (0, 0), radio, ids=_NODES)
    return Problem(network, grid_levels(Field((30, 30)), 3, tolerance=0.4), rate=1)


def sketch(
    problem: Problem,
    precision: int | None = None,
    *,
    notes: Mapping[str, str] | None = None,
    links: Mapping[tuple[str, str], str] | None = None,
    traffic: Traffic = (),
    marked: Iterable[str] = (),
    empty: Iterable[str] = (),
    title: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Draw a network of a few nodes in 2-D, with one level's circles and any holes.

    `notes` go beside nodes and `links` on links. `traffic` is drawn as arrows: amounts by link,
    or pairs of a path to the sink and its amount. The `marked` nodes get the red ring of a shadow
    price, and the `empty` ones a dotted outline.
    """
    network = problem.network
    if network.positions.shape[1] != 2:
        raise InputError("sketch draws nodes in 2-D: use mplc_lib.plots for other networks")
    ax = ax or plt.subplots(figsize=(4.4, 4.3), layout="constrained")[1]
    place = dict(zip(network.ids, network.positions, strict=True)) | {SINK: network.sink}
    neighbours = defaultdict(list)
    for i, j in combinations(place, 2):
        if np.isfinite(network.radio.transmit(np.linalg.norm(place[i] - place[j]))):
            ax.plot(*np.transpose([place[i], place[j]]), color=FAINT, lw=1.2, zorder=1)
            neighbours[i].append(place[j])
            neighbours[j].append(place[i])
    if precision:
        _circles(ax, problem, precision)
    for (i, j), text in (links or {}).items():
        _label_link(ax, place[i], place[j], text, INK)
    _arrows(ax, place, traffic)

    sensors = set(np.concatenate(problem.candidates(precision))) if precision else set()
    ringed, empty = set(marked), set(empty)
    for row, node in enumerate(network.ids):
        fill = tint(colour(precision)) if precision and row in sensors else "white"
        x, y = place[node]
        look = EMPTY if node in empty else {"facecolor": fill, "edgecolor": INK}
        ax.scatter(x, y, s=330, lw=1.1, zorder=3, **look)
        if node in ringed:
            ax.scatter(x, y, s=520, color="none", edgecolor=ALARM, lw=2.2, zorder=3)
        ink = FAINT if node in empty else INK
        ax.annotate(node, tuple(place[node]), color=ink, weight="bold", **_TAG)
    ax.scatter(network.sink[0], network.sink[1], marker="s", s=110, color=INK, zorder=3)
    for node, text in {SINK: SINK, **(notes or {})}.items():
        ink = ALARM if node in ringed else INK
        _beside(ax, place[node], neighbours[node], text, ink)
    ax.set_title(title, loc="left")
    ax.margins(0.15, 0.09)
    ax.set_aspect("equal")
    ax.axis("off")
    return ax


def feasible_region() -> Axes:
    """Draw the pairs of periods that the six nodes can achieve, and mark the optimum.

    The chapter `ttp_lp` derives the three limits, and checks them by solving.
    """
    ax = plt.subplots(figsize=(4.4, 3.6), layout="constrained")[1]
    ax.fill([0, 30, 30, 20, 0], [0, 0, 15, 25, 25], color=tint(SERIES[0], 0.15), lw=0)
    for ends in [((30, 30), (0, 28)), ((0, 42), (25, 25)), ((12, 42), (33, 3))]:
        ax.plot(*ends, color=FAINT, lw=1.2)
    ax.text(29.3, 1.5, r"D: $q_1 \leq 30$", ha="right")
    ax.text(1, 25.8, r"G: $q_2 \leq 25$")
    ax.text(15.8, 30, r"G and H: $q_1 + q_2 \leq 45$")
    ax.text(12, 13, "feasible", ha="center", color=SERIES[0])
    ax.scatter(30, 15, color=SERIES[0], s=60, zorder=3)
    ax.text(31, 15.5, "optimum\n(30, 15)", color=SERIES[0])
    ax.set_xlabel("$q_1$, at precision 2 (time units)")
    ax.set_ylabel("$q_2$, at precision 1 (time units)")
    ax.set(xlim=(0, 42), ylim=(0, 33), aspect="equal")
    return ax


def _circles(ax: Axes, problem: Problem, precision: int) -> None:
    level = problem.level(precision)
    for point, radius, nodes in zip(
        level.points, level.radius, problem.candidates(precision), strict=True
    ):
        ax.add_patch(Circle(point, radius, color=colour(precision), alpha=0.2, lw=0, zorder=0))
        if not len(nodes):
            ax.scatter(*point, marker="x", color=ALARM, zorder=2)


def _arrows(ax: Axes, place: Mapping[str, Floats], traffic: Traffic) -> None:
    load: dict[tuple[str, str], float] = defaultdict(float)
    if isinstance(traffic, Mapping):
        load.update(traffic)
    else:
        for path, amount in traffic:
            for link in pairwise([*path, SINK]):
                load[link] += amount
    for (i, j), amount in load.items():
        if amount > 1e-6 * max(load.values()):
            look = {"arrowstyle": "-|>", "color": SERIES[0], "lw": 2, "shrinkA": 9, "shrinkB": 9}
            ax.annotate("", tuple(place[j]), tuple(place[i]), arrowprops=look, zorder=2)
            _label_link(ax, place[i], place[j], f"{amount:.3g}", SERIES[0])


def _label_link(ax: Axes, start: Floats, end: Floats, text: str, ink: str) -> None:
    backing = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none"}
    ax.annotate(text, tuple(0.55 * start + 0.45 * end), color=ink, bbox=backing, **_TAG)


def _beside(ax: Axes, place: Floats, neighbours: list[Floats], text: str, ink: str) -> None:
    """Write in the middle of the widest gap between the node's links."""
    angles = np.sort([np.arctan2(*(other - place)[::-1]) for other in neighbours] or [0.0])
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    angle = (angles + gaps / 2)[gaps.argmax()]
    x, y = np.cos(angle), np.sin(angle)
    side = {
        "ha": "left" if x > 0.35 else "right" if x < -0.35 else "center",
        "va": "bottom" if y > 0.6 else "top" if y < -0.6 else "center",
    }
    offset = (15 * x, 15 * y)
    ax.annotate(text, tuple(place), offset, textcoords="offset points", color=ink, **_TAG | side)
