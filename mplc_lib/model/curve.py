"""What every method returns: periods, their plan, the skipped levels and any certificates."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.model import display
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Route, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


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
        return display.period_frame(self.periods, self.problem.time_unit)

    def plan_frame(self) -> "pd.DataFrame":
        """One row for each route of each period."""
        return display.plan_frame(self.periods)

    def _summary(self) -> display.Summary:
        return display.summarise(self.method, self.periods, self.skipped, self.problem.time_unit)

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        return self._summary().as_html()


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
