"""Coverage holes: points with no candidate or no route, which no battery can help."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.curve import AnyCurve, Curve
from mplc_lib.errors import expect
from mplc_lib.model.arrays import Flags, Ints
from mplc_lib.model.levels import Level
from mplc_lib.model.links import Rows, reaches_a_gateway
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.numerics import NEGLIGIBLE
from mplc_lib.wording import NAMED, some_of

if TYPE_CHECKING:
    from mplc_lib.routing.instance import Instance

_POINTS_NAMED = 6


@dataclass(frozen=True)
class Holes:
    """The coverage holes of one level, and what would fill them.

    Points are given by their numbers within the level, counted from 0.

    Args:
        precision: The level's precision.
        no_candidate: The points that no live node may measure.
        no_route: The points that some live nodes may measure, none of which can reach the sink.
        radius: The smallest radius, in metres, that would give each of these points a live node
            with a route to the sink. It is None if no node has a route, or if the level has zones.
        tolerance: For a grid, that radius divided by the grid's spacing. Otherwise it is None.
        advice: What to do, in words. Where nodes are cut off from the sink, it names them, since
            they need a route more than a wider radius.
    """

    precision: int
    no_candidate: tuple[int, ...]
    no_route: tuple[int, ...]
    radius: float | None
    tolerance: float | None
    advice: str = field(default="", compare=False)

    def __str__(self) -> str:
        parts = []
        if self.no_candidate:
            parts.append(f"no live node can measure {_name_points(self.no_candidate)}")
        if self.no_route:
            parts.append(f"there is no route to the sink from {_name_points(self.no_route)}")
        if self.advice:
            parts.append(self.advice)
        return "; ".join(parts)


def find_holes(problem: Problem) -> tuple[Holes, ...]:
    """Find the coverage holes, which are the points from which no reading can reach the sink.

    A single hole rules out its whole level, however full the batteries are. This function finds the
    holes without solving the problem.

    Args:
        problem: The `Problem` to examine.

    Returns:
        A tuple with a `Holes` record for each level that has any, highest precision first.
    """
    expect(problem, Problem, "find_holes")
    network = problem._as_run().network
    return Survey(network, reaches_a_gateway(network)).holes_of(problem)


def cut_off_nodes(network: Network, reaches_sink: Flags) -> list[str]:
    """The ids of the live nodes that have no route to any gateway."""
    rows = np.flatnonzero((network.energy > 0) & ~reaches_sink)
    return [network.ids[row] for row in rows]


def cut_off_warning(network: Network, reaches_sink: Flags) -> str | None:
    """A sentence to follow the word "Warning:", if any live node has no route."""
    lost = cut_off_nodes(network, reaches_sink)
    if not lost:
        return None
    return (
        f"{len(lost):,} of {len(network):,} nodes are cut off from every gateway, so the plan "
        f"leaves them out: {some_of(lost, NAMED)}."
    )


def with_cut_off_warning(curve: Curve, reaches_sink: Flags | None = None) -> Curve:
    network = curve.problem.network
    if not curve.periods:
        return curve
    if reaches_sink is None:
        reaches_sink = reaches_a_gateway(network)
    text = cut_off_warning(network, reaches_sink)
    return curve._with_findings([f"Warning: {text}"] if text else [])


def explained(curve: Curve, instance: "Instance") -> Curve:
    """The last step of every solve, which says what the curve had to leave out."""
    if instance.holes:
        survey = Survey(instance.problem.network, instance.reaches_sink)
        curve = explain_holes(curve, instance, survey)
    return with_cut_off_warning(curve, instance.reaches_sink)


def explain_holes(curve: AnyCurve, instance: "Instance", survey: "Survey") -> AnyCurve:
    """Say where each skipped level's hole is, and what would fill it."""
    skipped = []
    for record in curve.skipped:
        if record.precision in instance.holes:
            level = curve.problem.level(record.precision)
            holes = survey.holes(level, instance.holes[record.precision])
            record = replace(record, reason=str(holes))
        skipped.append(record)
    return replace(curve, skipped=tuple(skipped))


class Survey:
    """Finds the holes of a network's levels, and works out what would fill them."""

    def __init__(self, network: Network, reaches_sink: Flags) -> None:
        self._network = network
        self._reaches_sink = reaches_sink
        self._live = np.flatnonzero(network.energy > 0).astype(np.int32)

    def holes_of(self, problem: Problem) -> tuple[Holes, ...]:
        found = [self.holes(level, problem.candidates(level.precision)) for level in problem.levels]
        return tuple(holes for holes in found if holes)

    def holes(self, level: Level, candidates: list[Ints]) -> Holes | None:
        empty = [point for point, nodes in enumerate(candidates) if len(nodes) == 0]
        cut_off = []
        if not self._reaches_sink.all():
            for point, nodes in enumerate(candidates):
                if len(nodes) and not self._reaches_sink[nodes].any():
                    cut_off.append(point)
        if not empty and not cut_off:
            return None

        radius = None
        tolerance = None
        if self._reaches_sink.any() and level.zones is None:
            connected = np.flatnonzero(self._reaches_sink)
            radius, _ = self._nearest(level, empty + cut_off, connected)
            if level.spacing is not None:
                tolerance = radius / level.spacing
        advice = self._advice(level, empty, [candidates[point] for point in cut_off])
        return Holes(level.precision, tuple(empty), tuple(cut_off), radius, tolerance, advice)

    def _advice(self, level: Level, empty: list[int], cut_off_sets: list[Ints]) -> str:
        """How to serve the `empty` points, and to connect one node from each cut-off set."""
        cures = []
        to_join = list(cut_off_sets)
        if empty and level.zones is not None:
            dead = [node for point in empty for node in level.zones[point]]
            cures.append(f"the nodes there are dead ({some_of(dead, 6)})")
        elif empty and len(self._live):
            radius, nearest = self._nearest(level, empty, self._live)
            to_join += [np.array([node]) for node in nearest if not self._reaches_sink[node]]
            if level.spacing:
                wider = f"a tolerance of {round_up(radius / level.spacing)}"
            else:
                wider = f"a radius of {round_up(radius)} m"
            cure = f"{wider} would bring a node close enough to every point"
            if to_join:
                cure += ", but that node also needs a route"
            cures.append(cure)
        if to_join:
            cures.append(self._how_to_join(to_join))
        return "; ".join(cures)

    def _nearest(self, level: Level, points: list[int], nodes: Rows) -> tuple[float, list[int]]:
        """The radius that gives every point one of these nodes, and each point's nearest node."""
        places = self._network.positions[nodes, :2]
        radius = 0.0
        nearest = []
        for point in points:
            distances = np.linalg.norm(places - level.points[point], axis=1)
            radius = max(radius, float(distances.min()))
            nearest.append(int(nodes[distances.argmin()]))
        return radius, nearest

    def _how_to_join(self, sets: list[Ints]) -> str:
        """What to say when one node from each of these sets needs a route."""
        network = self._network
        lost = cut_off_nodes(network, self._reaches_sink)
        names = some_of(lost, 3)
        who = f"{len(lost):,} of {len(self._live):,} nodes ({names}) are cut off"
        if network.links is not None:
            return f"{who}, as no measured links lead to a gateway"
        return who


def _name_points(points: tuple[int, ...]) -> str:
    noun = "points" if len(points) > 1 else "point"
    return f"{noun} {some_of(points, _POINTS_NAMED)}"


def round_up(value: float) -> str:
    """Three digits that still fill the holes when they are typed back in."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.ceil(value / step - 10 * NEGLIGIBLE) * step:g}"
