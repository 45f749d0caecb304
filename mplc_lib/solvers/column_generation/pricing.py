"""The pricing step: which paths would improve the restricted LP.

At the LP's shadow prices y, a path for point k improves it if it costs less than the point's dual
value u_k. The cheapest path is on Dijkstra's tree, so one tree can prove that there is none.

But most prices are zero, paths through free nodes wander, and the duals swing from round to round.
So we look first with a running average of the prices blended in, which is dual smoothing (Wentges
1997), and with the bare prices only to prove that nothing is left. Whatever guided the search, a
path is judged at the true prices.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.numerics import PRICE_FLOOR
from mplc_lib.routing.paths import Paths, join, no_paths, unknown
from mplc_lib.solvers.column_generation.path_search import balance, find_paths
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.stages import Plan, Stages


class _Smoothing(NamedTuple):
    """For each of the `blends`, so many `trees` at the prices plus that much of their average."""

    blends: tuple[float, ...]
    trees: int


# These affect only speed, and which of several optimal plans is found.
_SEARCHES = (  # Each is tried only if those before it find nothing.
    _Smoothing(blends=(1.0,), trees=5),  # Paths that will still be good in later rounds.
    _Smoothing(blends=(1e-4,), trees=4),  # The average only breaks ties.
    _Smoothing(blends=(1e-9, 0.0), trees=1),  # The proof.
)
_SMOOTHING = 0.4  # The old average's part in the new one. Higher: steadier, but slower to learn.
_HOPS = 8  # A tree gives a point paths until they have this many. Higher: fewer, larger rounds.
FIRST_TREES = 10  # For a new stage. Higher: a better first solution, from a larger programme.
# Of its battery. Earlier stages may be routed anew, so even an empty node counts for this much.
_LEAST_AVAILABLE = 0.2


class Pricer:
    """Finds paths for a programme's stages. It remembers the `average` of the prices so far."""

    def __init__(self, stages: Stages) -> None:
        self._stages, self._batteries = stages, stages.instance.batteries
        self.average = 1 / len(self._batteries) / self._batteries

    def improving_paths(self, solution: Solution, known: Paths) -> Paths:
        """New paths with a positive reduced cost. If there are none, the solution is optimal."""
        prices, values, bans = solution.prices, solution.point_values, self._stages.bans
        total = self._value_of_batteries(prices)
        if self._stages.charges:
            total += PRICE_FLOOR * abs(solution.value) or 1  # Costs may be all that prices a path.
        if total == 0:  # No battery binds, so any path for a point of some value helps.
            return unknown(
                self._find(prices, values, (self.average + bans[-1])[None], 1), known.key
            )
        average = self.average * total
        self.average = (_SMOOTHING * average + (1 - _SMOOTHING) * prices) / total
        self.average += PRICE_FLOOR / len(average) / self._batteries

        groups = list(self._stages_alike())
        for search in _SEARCHES:
            new, blends = no_paths(), np.array(search.blends)[:, None]
            for stage, points in groups:
                own, usual = self._charged(stage, prices), average
                if self._stages.charges:
                    usual = average * self._stages.charges[stage].weight
                found = self._find(
                    own, values * points, own + bans[stage] + blends * usual, search.trees
                )
                new = join(new, found) if len(new.point) else found
            if len((new := unknown(new, known.key)).point):
                break
        return new

    def _stages_alike(self) -> Iterator[tuple[int, Flags]]:
        """One stage of each kind, and all their points. Those alike can share their trees."""
        stages = self._stages
        keys = (
            list(range(len(stages))) if stages.charges else [ban.tobytes() for ban in stages.bans]
        )
        for key in dict.fromkeys(keys):
            alike = np.array([each == key for each in keys])
            yield int(alike.argmax()), alike[stages.of_point]

    def _charged(self, stage: int, prices: Floats) -> Floats:
        if not self._stages.charges:
            return prices
        weight, cost = self._stages.charges[stage]
        return prices * weight + cost

    def first_paths(self, precision: int, after: Plan | None) -> tuple[Paths, float]:
        """Paths that spread the newest stage's load, and roughly how long it could last."""
        instance, ban = self._stages.instance, self._stages.bans[-1]
        remaining = self._batteries * (1 - after.used_up) if after else self._batteries
        available = np.maximum(remaining, _LEAST_AVAILABLE * self._batteries)
        sets = instance.sets(precision)
        flow, weight = balance(instance.graph, sets, available, 1 / available + ban)
        self.average = np.where(ban, 1 / available, weight)
        self.average /= self._value_of_batteries(self.average)
        paths = self._any_paths(len(self._stages) - 1, weight[None], FIRST_TREES)
        return paths, flow / instance.problem.flow

    def _any_paths(self, stage: int, guides: Floats, trees: int) -> Paths:
        """The stage's cheapest paths by these guides, whatever they cost."""
        values = np.where(self._stages.of_point == stage, np.inf, 0)
        return self._find(np.zeros(len(self._batteries)), values, guides, trees)

    def _find(self, prices: Floats, values: Floats, guides: Floats, trees: int) -> Paths:
        graph, sets = self._stages.instance.graph, self._stages.sets
        return find_paths(graph, sets, self._batteries, prices, values, guides, trees, _HOPS)

    def _value_of_batteries(self, prices: Floats) -> float:
        # BLAS rounds differently on each processor, which would pick another of the optimal plans.
        return float((prices * self._batteries).sum())
