"""A policy that follows an exact plan, and may make a new one from the batteries' readings."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Route, Usage
from mplc_lib.model.problem import Problem
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import ROBUST_SLACK
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.simulator import drain
from mplc_lib.solvers.lexicographic import solve_lexicographic


class PlanFollower:
    """Follows the plan made for `believed`. A dead route's traffic moves to its point's others.

    With no `interval`, a level ends when its planned time is up or a point has no route left, and
    the plan's last level runs for as long as it can. With one, a new plan is made that often and
    at each of those moments, and the level ends when the new plan leaves it out.
    """

    def __init__(self, believed: Problem, interval: float | None = None) -> None:
        self._believed, self._interval = believed, interval
        self._plan: Curve = solve_lexicographic(Instance(believed), ROBUST_SLACK)
        self._until_replan = interval or math.inf

    def begin(self, precision: int, energy: Floats, start: float) -> None:
        self._precision = precision
        self._take_period()

    def _take_period(self) -> None:
        periods = self._plan.periods
        period = next((p for p in periods if p.precision == self._precision), None)
        self._routes = period.routes if period else ()
        self._time_left = period.duration if period else 0.0
        if period and period is periods[-1] and self._interval is None:
            self._time_left = math.inf

    def advance(self, energy: Floats, span: float, usage: Usage) -> float:
        elapsed = 0.0
        while True:
            routes = self._live_routes(energy)
            if self._interval and (not routes or self._until_replan <= 0):
                now = self._believed.starting_at(self._precision).with_energy(energy)
                self._plan, self._until_replan = (
                    solve_lexicographic(Instance(now), ROBUST_SLACK),
                    self._interval,
                )
                self._take_period()
                routes = self._live_routes(energy)
            if not routes:
                return elapsed
            left = span - elapsed
            step = min(left, self._time_left, self._until_replan)
            passed = drain(energy, power_draw(self._believed, routes), step)
            for route in routes:
                usage[route.point, route.path] += passed * route.share
            self._time_left -= passed
            self._until_replan -= passed
            if passed >= left:
                return span
            elapsed += passed

    def _live_routes(self, energy: Floats) -> tuple[Route, ...]:
        """The routes that still work, with their shares made whole; none if a point has none."""
        ids = self._believed.network.ids
        dead = {ids[node] for node in np.flatnonzero(energy <= 0)}
        live = [route for route in self._routes if dead.isdisjoint(route.path)]
        total: dict[int, float] = defaultdict(float)
        for route in live:
            total[route.point] += route.share
        if self._time_left <= 0 or len(total) < len(self._believed.level(self._precision).points):
            return ()
        return tuple(replace(route, share=route.share / total[route.point]) for route in live)
