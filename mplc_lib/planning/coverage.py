"""Coverage holes: points with no candidate or no route, which no battery can help."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import expect
from mplc_lib.model.arrays import Flags, Ints
from mplc_lib.model.levels import Level
from mplc_lib.model.links import Rows, best_gateways
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.numerics import NEGLIGIBLE
from mplc_lib.planning.gaps import Gaps, find_gaps
from mplc_lib.planning.hardware.deployment import as_deployed
from mplc_lib.wording import counted, some_of

if TYPE_CHECKING:
    from mplc_lib.routing.instance import Instance

_POINTS_NAMED, _RELAYS_NAMED = 6, 4
_WITHIN_REACH = 0.98  # Relays stand a little closer than they must, so that places may be rounded.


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
        advice: What to do, in words. Where nodes are cut off from the sink, the advice is to
            connect them, and not to widen the radius.
    """

    precision: int
    no_candidate: tuple[int, ...]
    no_route: tuple[int, ...]
    radius: float | None
    tolerance: float | None
    advice: str = field(default="", compare=False)

    def __str__(self) -> str:
        causes = [
            f"{lack} {_name_points(points)}"
            for lack, points in (
                ("no live node can measure", self.no_candidate),
                ("there is no route to the sink from", self.no_route),
            )
            if points
        ]
        return "; ".join(filter(None, [*causes, self.advice]))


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
    deployed = as_deployed(problem).network
    survey = _survey(deployed, problem.network, _reaches_sink(deployed))
    found = (survey.holes(level, problem.candidates(level.precision)) for level in problem.levels)
    return tuple(holes for holes in found if holes)


def cut_off_nodes(network: Network) -> list[str]:
    """The live nodes that have no route to any gateway."""
    if np.isfinite(best_gateways(network)[0]).all():
        return []
    return list(compress(network.ids, (network.energy > 0) & ~_reaches_sink(network)))


def _reaches_sink(network: Network) -> Flags:
    from mplc_lib.routing.graph import build_graph
    from mplc_lib.routing.trees import plain_costs

    return np.isfinite(plain_costs(build_graph(network)))


def explain_holes(curve: Curve, instance: "Instance", network: Network) -> Curve:
    """Say where each skipped level's hole is, and what would fill it in the `network` as given."""
    survey = _survey(curve.problem.network, network, instance.reaches_sink)

    def where(precision: int) -> str:
        return str(survey.holes(curve.problem.level(precision), instance.holes[precision]))

    skipped = (
        replace(level, reason=where(level.precision))
        if level.precision in instance.holes
        else level
        for level in curve.skipped
    )
    return replace(curve, skipped=tuple(skipped))


def _survey(deployed: Network, given: Network, reaches_sink: Flags) -> "Survey":
    """A routing tree leaves the same holes as the links it came from, which tell more."""
    return Survey(
        deployed if deployed is given else replace(deployed, links=given.links), reaches_sink
    )


class Survey:
    """Finds the holes of a network's levels."""

    def __init__(self, network: Network, reaches_sink: Flags) -> None:
        self._network, self._reaches_sink = network, reaches_sink
        self._live = np.flatnonzero(network.energy > 0).astype(np.int32)

    @cached_property
    def _gaps(self) -> Gaps | None:
        return find_gaps(self._network, self._reaches_sink)

    def holes(self, level: Level, candidates: list[Ints]) -> Holes | None:
        reaches_sink, all_reach = self._reaches_sink, self._reaches_sink.all()
        empty = [point for point, nodes in enumerate(candidates) if not len(nodes)]
        cut_off = [
            point
            for point, nodes in enumerate(candidates)
            if not all_reach and len(nodes) and not reaches_sink[nodes].any()
        ]
        if not empty and not cut_off:
            return None
        radius = tolerance = None
        if reaches_sink.any() and level.zones is None:
            radius = self._nearest(level, empty + cut_off, np.flatnonzero(reaches_sink))[0]
            tolerance = None if level.spacing is None else radius / level.spacing

        cures, needed = [], [candidates[point] for point in cut_off]
        if empty and len(self._live) and level.zones is None:
            wider, nearest = self._nearest(level, empty, self._live)
            needed += [self._live[[node]] for node in nearest if not reaches_sink[self._live[node]]]
            size = (
                f"a tolerance of {_round_up(wider / level.spacing)}"
                if level.spacing
                else f"a radius of {_round_up(wider)} m"
            )
            cure = f"{size} would bring a node close enough to every point"
            if needed:
                cure += ", but that node also needs a route"
            cures.append(cure)
        elif empty and level.zones:
            ids = [node for point in empty for node in level.zones[point]]
            cures.append(f"the nodes there are dead ({some_of(ids, 6)})")
        cures += [self._how_to_join(needed)] if needed else []
        return Holes(
            level.precision, tuple(empty), tuple(cut_off), radius, tolerance, "; ".join(cures)
        )

    def _nearest(self, level: Level, points: list[int], nodes: Rows) -> tuple[float, list[int]]:
        """The furthest that any of these points is from all the nodes, and each one's nearest."""
        places, furthest, nearest = self._network.positions[nodes, :2], 0.0, []
        for point in points:
            apart = np.linalg.norm(places - level.points[point], axis=1)
            furthest = max(furthest, float(apart.min()))
            nearest.append(int(apart.argmin()))
        return furthest, nearest

    def _how_to_join(self, sets: list[Ints]) -> str:
        network, lost = self._network, self._live[~self._reaches_sink[self._live]]
        names = some_of([network.ids[node] for node in lost], 3)
        who = f"{len(lost):,} of {len(self._live):,} nodes ({names}) are cut off"
        if not (gaps := self._gaps):
            return who + (
                "" if network.links is None else ", as no measured links lead to a gateway"
            )
        easiest = np.array([nodes[gaps.reach[nodes].argmin()] for nodes in sets])
        reach, gap = network.radio.reach, _round_up(float(gaps.reach[easiest].max()))
        words = (
            f"{who} by gaps of up to {gap} m, but the radio reaches only {reach:.4g} m: a reach of "
            f"{gap} m would connect the nodes that this precision needs"
        )
        if network.relays is not None and not network.relays.any():
            return words
        relays = gaps.relays(easiest, _WITHIN_REACH * reach)
        digits = 3 - math.floor(math.log10(reach))
        places = ", ".join(
            f"({', '.join(f'{v:.10g}' for v in place.round(digits))})" for place in relays
        )
        where = f"at {places}" if len(relays) <= _RELAYS_NAMED else "in the gaps"
        return f"{words}, as would {counted(len(relays), 'relay')} placed {where}"


def _name_points(points: tuple[int, ...]) -> str:
    noun = "points" if len(points) > 1 else "point"
    return f"{noun} {some_of(points, _POINTS_NAMED)}"


def _round_up(value: float) -> str:
    """Three digits that still fill the holes when they are typed back in."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.ceil(value / step - 10 * NEGLIGIBLE) * step:g}"
