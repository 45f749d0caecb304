"""Why a level cannot run on any batteries: points with no candidate, or with no route."""

import math
from dataclasses import dataclass

import numpy as np

from mplc_lib.model.arrays import Flags, Ints
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Network

_POINTS_NAMED = 6


@dataclass(frozen=True)
class Holes:
    """The points of one level that no node can serve, by their numbers.

    `radius` is the smallest that gives each of them a live node with a route to the sink, or
    None if no node has one. On a grid, `tolerance` is the same as a fraction of the spacing.
    """

    precision: int
    no_candidate: tuple[int, ...]
    no_route: tuple[int, ...]
    radius: float | None
    tolerance: float | None

    def __str__(self) -> str:
        causes = [
            f"{lack} {_name_points(points)}"
            for lack, points in (
                ("no candidate for", self.no_candidate),
                ("no route to the sink from", self.no_route),
            )
            if points
        ]
        if self.radius is None:
            cure = "the sink is beyond the radio's reach of every live node"
        elif self.tolerance is None:
            cure = f"a radius of {_round_up(self.radius)} m would fill the holes"
        else:
            cure = f"a tolerance of {_round_up(self.tolerance)} would fill the holes"
        return "; ".join([*causes, cure])


def level_holes(
    network: Network, level: Level, candidates: list[Ints], reaches_sink: Flags
) -> Holes | None:
    all_reach = reaches_sink.all()
    empty = [point for point, nodes in enumerate(candidates) if not len(nodes)]
    cut_off = [
        point
        for point, nodes in enumerate(candidates)
        if not all_reach and len(nodes) and not reaches_sink[nodes].any()
    ]
    if not empty and not cut_off:
        return None
    radius = tolerance = None
    if reaches_sink.any():
        usable = network.positions[reaches_sink, :2]
        radius = max(
            float(np.linalg.norm(usable - level.points[point], axis=1).min())
            for point in empty + cut_off
        )
        tolerance = None if level.spacing is None else radius / level.spacing
    return Holes(level.precision, tuple(empty), tuple(cut_off), radius, tolerance)


def _name_points(points: tuple[int, ...]) -> str:
    named = ", ".join(map(str, points[:_POINTS_NAMED]))
    rest = f" and {len(points) - _POINTS_NAMED} more" if len(points) > _POINTS_NAMED else ""
    return f"point{'s' * (len(points) > 1)} {named}{rest}"


def _round_up(value: float) -> str:
    """Three digits that still fill the holes when they are typed back in."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.ceil(value / step - 1e-8) * step:g}"
