"""Where everything goes on the report's maps. The template `map.html` draws them as SVG.

Coordinates are in the picture's own units, in which y runs downwards.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mplc_lib.methods.coverage import Holes
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import SINK, best_gateways, gateways_of
from mplc_lib.model.spending import link_traffic
from mplc_lib.numerics import TRACE
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem

_WIDTH = 480
_MARGIN = 34
_LETTER_WIDTH = 6
_LINE_HEIGHT = 9
# The nodes of a line would hide one another, so they are spread over lanes above it.
_LANE_HEIGHT = 17
_MOST_LANES = 12
_FEWEST_LETTERS, _MOST_LETTERS = 5, 14
_LABEL_LETTER_WIDTH = 9.5
_MOST_NAMES = 60
_MOST_LABELLED_POINTS = 40
_FAINTEST_LINK = 0.01  # A link that carries less than this part of a point's traffic is not drawn.


class Place(NamedTuple):
    x: float
    y: float


class CandidateArea(NamedTuple):
    """Where a point's candidates lie: within the `outline` of a zone, or within a `radius`."""

    centre: Place
    radius: float
    outline: list[Place]
    label: str | None


class Link(NamedTuple):
    start: Place
    end: Place
    width: float


class Mark(NamedTuple):
    """A node. If there is no room for its name, the name shows only on hover and on focus."""

    node: str
    place: Place
    role: str
    ringed: bool
    name_fits: bool
    name_offset: float
    name_anchor: str


class _Box(NamedTuple):
    """Room on the map that a mark or a name has taken."""

    x: float
    y: float
    half_width: float


@dataclass(frozen=True)
class Map:
    precision: int
    regions: list[CandidateArea]
    marks: list[Mark]
    links: list[Link] = field(default_factory=list)
    holes: list[Place] = field(default_factory=list)
    has_relaying: bool = False


class MapFrame:
    """What all the maps of a problem share: the scale, and the places of nodes and gateways."""

    longest_name = 20  # In letters. A node with a longer name shows it only when pointed at.

    width = _WIDTH

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        network = problem.network
        gateways = gateways_of(network)
        node_metres = network.positions[:, :2]
        gateway_metres = np.array(list(gateways.values()))[:, :2]
        point_metres = [level.points for level in problem.levels]
        everything = np.vstack([node_metres, gateway_metres, *point_metres])

        self.on_a_line = everything.shape[1] == 1
        self._corner = everything.min(axis=0)
        extent = np.ptp(everything, axis=0)
        longest_side = float(extent.max()) or 1.0
        self._scale = (_WIDTH - 2 * _MARGIN) / longest_side
        lanes = min(_MOST_LANES, len(network))
        if self.on_a_line:
            self.height = 2.0 * _MARGIN + lanes * _LANE_HEIGHT
        else:
            self.height = 2.0 * _MARGIN + float(extent[1]) * self._scale

        self._nodes = self._drawn_at(node_metres)
        if self.on_a_line:
            rank_along_the_line = node_metres[:, 0].argsort().argsort()
            self._nodes[:, 1] -= _LANE_HEIGHT * (1 + rank_along_the_line % lanes)
        self.gateways = dict(zip(gateways, _places(self._drawn_at(gateway_metres)), strict=True))
        self.names_gateways = len(gateways) <= _MOST_NAMES
        self.node_radius = float(np.clip(55 / np.sqrt(len(network)), 2, 5.5))
        # The ruler is about a fifth of the map, rounded to one digit.
        self.ruler_metres = float(f"{longest_side / 5:.1g}")
        self.ruler_length = self.ruler_metres * self._scale

    def _drawn_at(self, metres: Floats) -> Floats:
        offsets = (metres - self._corner) * self._scale
        x = _MARGIN + offsets[:, 0]
        y = np.full(len(metres), self.height - _MARGIN)
        if not self.on_a_line:
            y -= offsets[:, 1]
        return np.column_stack([x, y]).round(1)

    # The three kinds of map.

    def period_map(self, timeline: Timeline, period: Period) -> Map:
        """Who works in a period, and over which links."""
        is_empty = timeline.empty_at <= period.start * (1 + TRACE)
        roles = {}
        for node, empty in zip(self._problem.network.ids, is_empty, strict=True):
            roles[node] = "empty" if empty else "off"
        roles |= timeline.roles(period.precision)
        has_relaying = any(len(route.path) > 1 for route in period.routes if route.share >= TRACE)
        return Map(
            period.precision,
            self._named_regions(period.precision),
            self._marks(roles),
            links=list(self._links(period)) if has_relaying else [],
            has_relaying=has_relaying,
        )

    def holes_map(self, holes: Holes) -> Map:
        points = self._problem.level(holes.precision).points
        unserved = points[[*holes.no_candidate, *holes.no_route]]
        regions = self._regions(holes.precision)  # The reason beside this map gives numbers.
        crosses = _places(self._drawn_at(unserved))
        return Map(holes.precision, regions, self._marks({}), holes=crosses)

    def limits_map(self, precision: int, limiting: Collection[str]) -> Map:
        marks = self._marks({}, ringed=set(limiting))
        return Map(precision, self._named_regions(precision), marks)

    def letters_for(self, regions: int) -> int:
        """How long a region's label may be, if so many regions share the map."""
        across = regions if self.on_a_line else math.sqrt(regions * self.width / self.height)
        room = int(self.width / across / _LABEL_LETTER_WIDTH)
        return min(max(room, _FEWEST_LETTERS), _MOST_LETTERS)

    # Their parts.

    def _named_regions(self, precision: int) -> list[CandidateArea]:
        return self._regions(precision, self._problem.level(precision).names or ())

    def _regions(self, precision: int, names: Sequence[str] = ()) -> list[CandidateArea]:
        """A region is labelled with its number, unless there are `names`."""
        level = self._problem.level(precision)
        if level.zones and all(len(zone) == 1 for zone in level.zones):
            return []
        is_labelled = len(level.points) <= _MOST_LABELLED_POINTS
        regions = []
        for point, centre in enumerate(_places(self._drawn_at(level.points))):
            outline = []
            if level.zones:
                members = [self._problem.network.index(node) for node in level.zones[point]]
                outline = _places(_outline(self._nodes[members]))
            radius = round(float(level.radius[point]) * self._scale, 1)
            label = names[point] if names else str(point)
            regions.append(CandidateArea(centre, radius, outline, label if is_labelled else None))
        return regions

    def _links(self, period: Period) -> Iterator[Link]:
        traffic = {}
        for (sender, receiver), load in link_traffic(self._problem, period.routes).items():
            # On a line, the last hops would be a fan that hides all the others.
            is_hidden = self.on_a_line and receiver == SINK
            if load >= _FAINTEST_LINK and not is_hidden:
                traffic[sender, receiver] = load
        heaviest = max(traffic.values(), default=1.0)
        nodes = _places(self._nodes)
        gateways = list(self.gateways.values())
        _, gateway_of = best_gateways(self._problem.network)
        for (sender, receiver), load in traffic.items():
            end = gateways[gateway_of[sender]] if receiver == SINK else nodes[receiver]
            width = 0.3 + 2.7 * (load / heaviest) ** 0.5
            yield Link(nodes[sender], end, round(width, 1))

    def _marks(self, roles: Mapping[str, str], ringed: Collection[str] = ()) -> list[Mark]:
        marks = []
        for node, place in zip(self._problem.network.ids, _places(self._nodes), strict=True):
            name_fits = node in self._name_offsets
            marks.append(
                Mark(
                    node,
                    place,
                    role=roles.get(node, "node"),
                    ringed=node in ringed,
                    name_fits=name_fits,
                    name_offset=self._name_offsets.get(node, self._above),
                    name_anchor="" if name_fits else _anchor_within_the_map(place),
                )
            )
        return marks

    @property
    def _above(self) -> float:
        return -self.node_radius - 4

    @property
    def _below(self) -> float:
        return self.node_radius + 11

    @cached_property
    def _name_offsets(self) -> dict[str, float]:
        """For each name that finds room above or below its node, the offset of its baseline."""
        if len(self._nodes) > _MOST_NAMES:
            return {}
        nodes = _places(self._nodes)
        taken = [_Box(x, y, self.node_radius) for x, y in [*nodes, *self.gateways.values()]]
        offsets = {}
        for node, (x, y) in zip(self._problem.network.ids, nodes, strict=True):
            for offset in (self._above, self._below) if len(node) <= self.longest_name else ():
                middle_of_the_letters = y + offset - 3.5
                box = _Box(x, middle_of_the_letters, _LETTER_WIDTH * len(node) / 2)
                if not any(_overlap(box, other) for other in taken):
                    taken.append(box)
                    offsets[node] = offset
                    break
        return offsets


def _places(coordinates: Floats) -> list[Place]:
    return [Place(x, y) for x, y in coordinates.tolist()]


def _overlap(one: _Box, other: _Box) -> bool:
    side_by_side = abs(one.x - other.x) > one.half_width + other.half_width
    on_different_lines = abs(one.y - other.y) > _LINE_HEIGHT
    return not side_by_side and not on_different_lines


def _anchor_within_the_map(place: Place) -> str:
    """A name near the left or the right edge must run inwards."""
    if place.x < _MARGIN + _LETTER_WIDTH:
        return "start"
    if place.x > _WIDTH - _MARGIN - _LETTER_WIDTH:
        return "end"
    return ""


def _outline(places: Floats) -> Floats:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return np.asarray(places[ConvexHull(places).vertices])
    except QhullError:  # The zone is one node, or several in a row.
        return places[np.lexsort(places.T[::-1])]
