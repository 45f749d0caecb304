"""The report's maps, as SVG, so that each node can tell its name on hover and on focus."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import SINK, best_gateways, gateways_of
from mplc_lib.model.periods import Period
from mplc_lib.model.problem import Problem, takes_turns
from mplc_lib.numerics import TRACE
from mplc_lib.output.report.parts import Html, element, level_name, point_word
from mplc_lib.palette import level_colour
from mplc_lib.planning.accounts import empty_times, link_traffic
from mplc_lib.planning.coverage import Holes
from mplc_lib.wording import in_unit_of, significant

_WIDTH, _MARGIN, _LANE, _LETTER = 480, 34, 17, 6  # In the picture's units.
_MOST_NAMES, _MOST_ZONE_NUMBERS = 60, 40
_MOST_LANES = 12
_FAINTEST_LINK = 0.01  # Of one point's traffic.
_KEY = {"sensor": "reports", "relay": "only relays", "off": "off", "empty": "empty", "node": "node"}


class _Canvas:
    """Where each node and gateway is drawn. A line's nodes are spread over lanes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, network = problem, problem.network
        self.gateways = gateways_of(network)
        places = np.vstack([network.positions, *self.gateways.values()])[:, :2]
        points = np.vstack([places, *(level.points for level in problem.levels)])
        self.on_a_line, self._low, self._span = (
            places.shape[1] == 1,
            points.min(axis=0),
            np.ptp(points, axis=0),
        )
        self.scale = (_WIDTH - 2 * _MARGIN) / (self._span.max() or 1)
        lanes = min(_MOST_LANES, len(network))
        self.height = 2 * _MARGIN + (
            lanes * _LANE if self.on_a_line else self._span[1] * self.scale
        )
        drawn = self.at(places)
        if self.on_a_line:
            drawn[: len(network), 1] -= _LANE * (
                1 + places[: len(network), 0].argsort().argsort() % lanes
            )
        self.nodes, self.sinks = drawn[: len(network)], drawn[len(network) :]
        self.radius = float(np.clip(55 / np.sqrt(len(network)), 2, 5.5))

    def at(self, metres: Floats) -> Floats:
        offsets = (metres - self._low) * self.scale
        up = np.zeros(len(metres)) if self.on_a_line else offsets[:, 1]
        return np.column_stack([_MARGIN + offsets[:, 0], self.height - _MARGIN - up]).round(1)

    def regions(self, precision: int) -> Iterator[Html]:
        """A zone is the outline of its nodes, with a stroke so wide that it rounds them off."""
        level, network = self.problem.level(precision), self.problem.network
        fill = level_colour(precision, self.problem.levels)
        if level.zones and all(len(zone) == 1 for zone in level.zones):
            return
        for point, (x, y) in enumerate(self.at(level.points)):
            radius = round(level.radius[point] * self.scale, 1)
            if level.zones:
                corners = _outline(self.nodes[[network.index(node) for node in level.zones[point]]])
                path = "M" + "L".join(f"{x},{y}" for x, y in corners) + "Z"
                yield element(
                    "path",
                    d=path,
                    kind="zone",
                    fill=fill,
                    stroke=fill,
                    stroke_width=3.2 * self.radius,
                )
            elif self.on_a_line:
                yield element(
                    "rect", x=x - radius, y=0, width=2 * radius, height=y, kind="zone", fill=fill
                )
            else:
                yield element("circle", cx=x, cy=y, r=radius, kind="zone", fill=fill)
            if len(level.points) <= _MOST_ZONE_NUMBERS:
                yield element("text", point, x=x, y=14 if self.on_a_line else y + 5, kind="number")

    def _room_for_names(self) -> list[float]:
        """How far below its node each name fits, or 0 where it shows only on hover and focus."""
        if len(self.nodes) > _MOST_NAMES:
            return [0] * len(self.nodes)
        taken, sides = [(x, y, self.radius) for x, y in (*self.nodes, *self.sinks)], []
        for node, (x, y) in zip(self.problem.network.ids, self.nodes, strict=True):
            half, free = _LETTER * len(node) / 2, 0.0
            for side in (-self.radius - 4, self.radius + 11):
                middle = y + side - 3.5
                if all(abs(x - a) > half + w or abs(middle - b) > 9 for a, b, w in taken):
                    taken.append((x, middle, half))
                    free = side
                    break
            sides.append(free)
        return sides

    def figure(
        self,
        beneath: list[Html],
        roles: Mapping[str, str],
        fill: str,
        caption: str,
        ringed: Collection[str] = (),
    ) -> Html:
        marks, sides = [], self._room_for_names()
        for node, (x, y), side in zip(self.problem.network.ids, self.nodes, sides, strict=True):
            ring = [element("circle", r=self.radius + 3, kind="ring")] * (node in ringed)
            edge = (
                "start"
                if x < _MARGIN + _LETTER
                else "end"
                if x > _WIDTH - _MARGIN - _LETTER
                else ""
            )
            label = element("text", node, y=side or -self.radius - 4, kind="" if side else edge)
            dot = element("circle", r=self.radius, kind=roles[node])
            shy = {} if side else {"tabindex": 0, "kind": "shy"}
            marks.append(element("g", *ring, dot, label, transform=f"translate({x} {y})", **shy))
        for name, (x, y) in zip(self.gateways, self.sinks, strict=True):
            marks.append(element("rect", x=x - 6, y=y - 6, width=12, height=12, kind="gateway"))
            if len(self.gateways) <= _MOST_NAMES:
                marks.append(element("text", name, x=x, y=y + 19))
        ruler = float(significant((self._span.max() or 1) / 5, 1).replace(",", ""))
        right, base = _WIDTH - 4, self.height - 3
        marks.append(element("path", d=f"M{right},{base}h{-ruler * self.scale:.1f}", kind="ruler"))
        marks.append(element("text", f"{ruler:,g} m", x=right, y=base - 4, kind="end"))
        size = f"0 0 {_WIDTH} {self.height:.0f}"
        picture = element(
            "svg", *beneath, *marks, viewBox=size, kind="map", role="group", aria_label=caption
        )
        key = [(role, words) for role, words in _KEY.items() if role in roles.values()]
        if ringed:
            key.append(("ring", "limiting battery"))
        key.append(("gateway", "gateway"))
        legend = element(
            "p", *(element("span", element("i", kind=k), words) for k, words in key), kind="key"
        )
        hint = ""
        if not all(sides):
            hint = " Point at a node, or tap it, to see its name."
        return element(
            "figure",
            element("figcaption", caption, element("span", hint, kind="on-screen aside")),
            picture,
            legend,
            style=f"--level:{fill}",
        )


def _outline(places: Floats) -> Floats:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return np.asarray(places[ConvexHull(places).vertices])
    except QhullError:  # One node, or several in a row.
        return places[np.lexsort(places.T[::-1])]


def period_map(curve: Curve, period: Period) -> Html:
    problem, network = curve.problem, curve.problem.network
    canvas, routes = (
        _Canvas(problem),
        tuple(route for route in period.routes if route.share >= TRACE),
    )
    empty = empty_times(problem, curve.periods) <= period.start * (1 + TRACE)
    roles = {
        node: "empty" if gone else "off" for node, gone in zip(network.ids, empty, strict=True)
    }
    roles |= {node: "relay" for route in routes for node in route.path[1:]}
    roles |= {route.path[0]: "sensor" for route in routes}
    time = in_unit_of(curve.lifetime, problem.time_unit)
    start = time(period.start).split()[0]
    caption = f"{start} to {time(period.end)}: {level_name(problem, period.precision)}."
    if takes_turns(problem):
        caption += " The reporting nodes take turns."
    shapes = list(canvas.regions(period.precision))
    if all(len(route.path) == 1 for route in routes):
        caption += " Each node sends straight to a gateway."
    else:
        caption += " A wider line carries more traffic."
        gateway = canvas.sinks[best_gateways(network)[1]]
        traffic = {
            hop: load
            for hop, load in link_traffic(problem, routes).items()
            if load >= _FAINTEST_LINK
        }
        if canvas.on_a_line:  # The last hops would be a fan that hides the rest.
            traffic = {hop: load for hop, load in traffic.items() if hop[1] != SINK}
            caption += " The last hop, to the gateway, is not drawn."
        for (i, j), load in traffic.items():
            (x, y), (to_x, to_y) = canvas.nodes[i], gateway[i] if j == SINK else canvas.nodes[j]
            width = round(0.3 + 2.7 * (load / max(traffic.values())) ** 0.5, 1)
            shapes.append(
                element("path", d=f"M{x},{y}L{to_x},{to_y}", kind="link", stroke_width=width)
            )
    fill = level_colour(period.precision, canvas.problem.levels)
    return canvas.figure(shapes, roles, fill, caption)


def holes_map(problem: Problem, holes: Holes) -> Html:
    canvas, level = _Canvas(problem), problem.level(holes.precision)
    places = canvas.at(level.points[[*holes.no_candidate, *holes.no_route]])
    crosses = [
        element("path", d=f"M{x - 6},{y - 6}l12,12m0,-12l-12,12", kind="hole") for x, y in places
    ]
    name, word = level_name(problem, holes.precision), point_word(problem, holes.precision)
    caption = (
        f"Coverage holes of {name}. Each cross marks a {word} that no node can measure and report "
        "to a gateway."
    )
    shapes = [*canvas.regions(holes.precision), *crosses]
    return canvas.figure(shapes, dict.fromkeys(problem.network.ids, "node"), "", caption)


def limits_map(problem: Problem, precision: int, tied: Collection[str]) -> Html:
    canvas = _Canvas(problem)
    caption = f"Rings mark the batteries that limit the time at {level_name(problem, precision)}."
    roles = dict.fromkeys(problem.network.ids, "node")
    return canvas.figure(list(canvas.regions(precision)), roles, "", caption, set(tied))
