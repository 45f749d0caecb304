"""The parts of a curve: periods, their routes, skipped levels and certificates."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from mplc_lib.numerics import SAME_TIME
from mplc_lib.wording import amount

# How long each (point, path) was in use.
Usage = dict[tuple[int, tuple[str, ...]], float]
HOLE = "it has a coverage hole"  # `solve` adds where, and what would fill it.
# Of the time so far. A shorter period could live on the slack of those before it.
_SHORTEST_PART = 1e-6


def shortest_period(start: float) -> float:
    """A period beginning at `start` lasts this long at least, or its level is skipped."""
    return max(1.0, _SHORTEST_PART * start)


def long_enough(duration: float, shortest: float) -> bool:
    return duration >= shortest * (1 - SAME_TIME)


def too_short(shortest: float) -> str:
    """The reason for skipping a level that the batteries cannot run."""
    unit = "time unit" if shortest == 1 else "time units"
    return (
        f"the batteries cannot run it even for the shortest period allowed, {amount(shortest)} "
        f"{unit}"
    )


@dataclass(frozen=True, slots=True)
class Route:
    """One path to the sink, and the share of a point's traffic that follows it.

    Args:
        point: The number of the point within its level, counted from 0.
        path: The ids of the nodes on the way, from the sensor to the node that sends to the sink.
            The sink itself is left out.
        share: The fraction of the point's packets in this period that take the path.
    """

    point: int
    path: tuple[str, ...]
    share: float


def in_order(routes: Iterable[Route]) -> tuple[Route, ...]:
    """By point, and then by falling share."""
    return tuple(sorted(routes, key=lambda route: (route.point, -route.share)))


def routes_of(usage: Usage) -> tuple[Route, ...]:
    """Each path's share of the time for which its point was served."""
    served: dict[int, float] = defaultdict(float)
    for (point, _), time in usage.items():
        served[point] += time
    return in_order(
        Route(point, path, time / served[point])
        for (point, path), time in usage.items()
        if time > 0
    )


@dataclass(frozen=True)
class Stretch:
    """A part of a period in which a mesh keeps one routing tree.

    Args:
        duration: How long the tree is kept, in time units.
        routes: The plan for that time. Its shares are fractions of the stretch's own packets.
        parents: For each node, the id of the node or gateway to which it sends, or None if the node
            is dead or cut off.
    """

    duration: float
    routes: tuple[Route, ...] = field(repr=False)
    parents: tuple[str | None, ...] = field(repr=False)


@dataclass(frozen=True)
class Certificate:
    """A proof that a level cannot last longer than a certain time.

    Args:
        prices: The shadow price of each node, which is what one joule in its battery is worth, in
            time units added to the period. `verify` works out the bound again from these prices.
        bound: The time that the level cannot exceed, in time units.
    """

    prices: tuple[float, ...] = field(repr=False)
    bound: float


@dataclass(frozen=True)
class UtilityCertificate:
    """A proof that no curve which meets the minimum durations has more than a certain utility.

    Args:
        utility: What a time unit at each precision is worth, as (precision, utility) pairs.
        min_durations: The times that were demanded, as (precision, time units) pairs.
        prices: The shadow price of each node, which is what one joule in its battery is worth, in
            utility.
        premiums: The shadow price of each pair in `min_durations`, in the same order. It is the
            utility that is lost for each further time unit that the pair demands.
        bound: The total utility that no such curve can exceed.
    """

    utility: tuple[tuple[int, float], ...]
    min_durations: tuple[tuple[int, float], ...]
    prices: tuple[float, ...] = field(repr=False)
    premiums: tuple[float, ...]
    bound: float


@dataclass(frozen=True)
class Period:
    """One step of a curve: a stretch of time at one precision, with the routes that serve it.

    Every period has the first four fields. The others are filled in only where they apply.

    Args:
        precision: The precision at which the network runs.
        start: When the period begins, in time units.
        duration: How long it lasts, in time units (the paper's q_m).
        routes: The plan for the period, as a tuple of `Route` objects.
        certificate: A `Certificate` that proves an upper bound on the duration.
        slack: The tiny fraction of its longest possible duration that the period gave up, as a
            guard against rounding errors.
        sensitivity: How strongly the duration depends on the earlier periods. With a sensitivity of
            1,000, the period would grow by 0.1% if all earlier periods shrank by a millionth.
        fragile: Whether the duration would move a lot after a tiny change in the earlier periods,
            such as a different slack.
        error: The root mean square error of estimating the values at the nodes that do not report,
            from the nodes that do. It is known only if you gave `read_problem` past measurements,
            as `readings`.
        error_unit: The unit of `error` and `baseline_error`, such as °C.
        ceiling: When nodes take turns, a first period that is not proven optimal has this
            `Certificate` in place of `certificate`. No schedule of turns can last longer than its
            `bound`, but the bound may be impossible to reach.
        baseline_error: The error if no node reported at all, for comparison with `error`.
        stretches: In a `6tisch` mesh that can repair its routing tree, one record for each tree in
            turn. A record has the `duration` for which the tree is kept, the `routes` for that
            time, and the `parents`, with an id or None for each node. The period's own `routes`
            are then the average of its stretches'.
    """

    precision: int
    start: float
    duration: float
    routes: tuple[Route, ...] = field(repr=False)
    certificate: Certificate | None = field(default=None, repr=False)
    slack: float | None = field(default=None, repr=False)
    sensitivity: float | None = field(default=None, repr=False)
    fragile: bool = field(default=False, repr=False)
    error: float | None = field(default=None, repr=False)
    error_unit: str = field(default="", repr=False)
    ceiling: Certificate | None = field(default=None, repr=False)
    baseline_error: float | None = field(default=None, repr=False)
    stretches: tuple[Stretch, ...] = field(default=(), repr=False)

    @property
    def end(self) -> float:
        """When the period ends, in time units. The paper calls this the drop point t_m."""
        return self.start + self.duration

    @property
    def gap(self) -> float | None:
        """How far the duration falls short of its proven upper bound, as a fraction of that bound.

        A gap of 0 means that the period is exactly optimal. The gap is None if there is no bound.
        """
        if self.certificate is None or not 0 < self.certificate.bound < math.inf:
            return None
        return 1 - self.duration / self.certificate.bound


def period_of_stretches(precision: int, stretches: Sequence[Stretch]) -> Period:
    """The period that starts at time 0, and runs these stretches one after another."""
    usage: Usage = defaultdict(float)
    for stretch in stretches:
        for route in stretch.routes:
            usage[route.point, route.path] += route.share * stretch.duration
    duration = math.fsum(stretch.duration for stretch in stretches)
    return Period(precision, 0.0, duration, routes_of(usage), stretches=tuple(stretches))


@dataclass(frozen=True)
class Skipped:
    """A level that does not run, and the reason why.

    Args:
        precision: The level's precision.
        reason: The reason in words, such as a point that no node can measure.
        certificate: If the batteries are the reason, a `Certificate` which proves that they cannot
            run the level for long enough.
    """

    precision: int
    reason: str
    certificate: Certificate | None = field(default=None, repr=False)
