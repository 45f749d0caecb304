"""What every method returns: periods, their plan, the skipped levels and any certificates."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SLACK = 1e-9
MAX_GAP = 1e-5
SECONDS_IN_A_DAY = 86_400


def shortest_period(start: float) -> float:
    """A period beginning at `start` lasts this long at least, or its level is skipped."""
    return max(1.0, 1e-6 * start)


@dataclass(frozen=True, slots=True)
class Route:
    """`share` of a point's traffic follows `path`: ids from the sensor to the last relay."""

    point: int
    path: tuple[str, ...]
    share: float


@dataclass(frozen=True)
class Certificate:
    """A price for a joule at each node, which proves that a level lasts `bound` at most."""

    prices: tuple[float, ...] = field(repr=False)
    bound: float


@dataclass(frozen=True)
class UtilityCertificate:
    """Proof that no curve which meets `min_durations` earns more utility than `bound`.

    `utility` and `min_durations` hold (precision, value) pairs. `premiums` are the dual prices
    of the minimum durations, in their order.
    """

    utility: tuple[tuple[int, float], ...]
    min_durations: tuple[tuple[int, float], ...]
    prices: tuple[float, ...] = field(repr=False)
    premiums: tuple[float, ...]
    bound: float


@dataclass(frozen=True)
class Period:
    """A stretch of `duration` (q_m) at one precision, and the routes that serve it.

    `slack` is the fraction of its longest possible length that the period gave up.
    `sensitivity` is its relative gain for a small relative loss in all earlier periods, and
    `fragile` marks a duration that moves a lot with the slack.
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
        """The drop point t_m."""
        return self.start + self.duration

    @property
    def gap(self) -> float | None:
        """How far the duration may be below the optimum, as a fraction of the proven bound."""
        return None if self.certificate is None else 1 - self.duration / self.certificate.bound


@dataclass(frozen=True)
class Skipped:
    """A level that never runs. It has a certificate when the batteries are the reason."""

    precision: int
    reason: str
    certificate: Certificate | None = field(default=None, repr=False)


@dataclass(frozen=True, repr=False)
class Curve:
    """A precision-lifetime curve for `problem`, as found by `method`."""

    problem: Problem
    method: str
    periods: tuple[Period, ...]
    skipped: tuple[Skipped, ...]
    certificate: UtilityCertificate | None = None

    @property
    def lifetime(self) -> float:
        """When the last period ends, in time units."""
        return self.periods[-1].end if self.periods else 0.0

    @property
    def durations(self) -> dict[int, float]:
        """How long each precision runs, highest first."""
        return {period.precision: period.duration for period in self.periods}

    @property
    def score(self) -> float:
        """Section VI's f, the sum of 2^K times the duration at K."""
        return float(sum(np.ldexp(period.duration, period.precision) for period in self.periods))

    def remaining_energy(self, time: float | None = None) -> Floats:
        """Joules left at each node at `time` (default: the end), with shares held steady."""
        network = self.problem.network
        energy = network.energy.copy()
        for period in self.periods:
            elapsed = period.duration if time is None else min(time - period.start, period.duration)
            if elapsed > 0:
                energy -= elapsed * power_draw(self.problem, period.routes)
        return np.maximum(energy, 0)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each period."""
        from mplc_lib.model import display

        return display.period_frame(self)

    def plan_frame(self) -> "pd.DataFrame":
        """One row for each route of each period."""
        from mplc_lib.model import display

        return display.plan_frame(self)

    def __repr__(self) -> str:
        from mplc_lib.model import display

        return display.as_text(self)

    def _repr_html_(self) -> str:
        from mplc_lib.model import display

        return display.as_html(self)


def power_draw(problem: Problem, routes: tuple[Route, ...]) -> Floats:
    """Joules that each node spends in one time unit on these routes."""
    network, radio = problem.network, problem.network.radio
    lengths = np.array([len(route.path) for route in routes], dtype=np.intp)
    nodes = np.array([network.index(node) for route in routes for node in route.path], np.intp)
    ends = lengths.cumsum()
    targets = network.positions[np.roll(nodes, -1)]
    targets[ends - 1] = network.sink
    intake = np.full(len(nodes), radio.receive)
    intake[ends - lengths] = radio.sense
    cost = intake + radio.transmit(np.linalg.norm(network.positions[nodes] - targets, axis=1))
    flow = problem.flow * np.repeat([route.share for route in routes], lengths)
    return np.bincount(nodes, cost * flow, len(network)).astype(np.float64)


def link_traffic(problem: Problem, routes: tuple[Route, ...]) -> dict[tuple[int, int], float]:
    """How many points' traffic each link carries, by the rows of its ends. The sink is -1."""
    traffic: dict[tuple[int, int], float] = defaultdict(float)
    for route in routes:
        for link in pairwise([*map(problem.network.index, route.path), -1]):
            traffic[link] += route.share
    return traffic
