"""The parts of a curve: periods, their routes, skipped levels and certificates."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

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
    """

    precision: int
    start: float
    duration: float
    routes: tuple[Route, ...] = field(repr=False)
    certificate: Certificate | None = field(default=None, repr=False)
    slack: float | None = field(default=None, repr=False)
    sensitivity: float | None = field(default=None, repr=False)
    fragile: bool = field(default=False, repr=False)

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


class Turn(NamedTuple):
    """From `start` to `end`, the route carries this part, the `load`, of its point's traffic."""

    route: Route
    start: float
    end: float
    load: float


def all_together(period: Period) -> list[Turn]:
    """With steady shares, every route is in use throughout its period."""
    return [Turn(route, period.start, period.end, route.share) for route in period.routes]
