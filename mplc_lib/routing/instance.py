"""A problem prepared for solving: its links, its candidate sets, and the levels with holes."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.periods import Route, Usage, in_order
from mplc_lib.model.problem import Problem
from mplc_lib.routing.graph import Sets, build_graph, pack_sets
from mplc_lib.routing.paths import Paths
from mplc_lib.routing.trees import cheapest_in, plain_costs


class Instance:
    """Each level's candidate sets are in `candidates`, or in `holes` if it can never run.

    `batteries` are the nodes' energies, but never zero, so that one can divide by them. A dead
    node has no links, so its stand-in is never spent.

    Args:
        drain: The joules that each node loses in a time unit, used or not. Of the library's own
            methods, only the routing rules allow for it.
        remedy: What to suggest if nodes on mains can serve a level for ever. None allows that.
    """

    def __init__(
        self,
        problem: Problem,
        drain: Floats | None = None,
        remedy: str | None = "mplc_planner.solve can plan for a required life",
    ) -> None:
        energy = problem.network.energy
        self.problem = problem
        self.drain = np.zeros(len(energy)) if drain is None else drain
        self.graph = build_graph(problem.network)
        self.batteries = np.where(energy > 0, energy, energy.max() or 1.0)
        self._costs = plain_costs(self.graph)
        self.reaches_sink = np.isfinite(self._costs)
        self.candidates: dict[int, list[Ints]] = {}
        self.holes: dict[int, list[Ints]] = {}
        self._sets: dict[int, Sets] = {}
        for precision in (level.precision for level in problem.levels):
            sets = problem.candidates(precision)
            packed = pack_sets(sets)
            if all(map(len, sets)) and np.isfinite(cheapest_in(packed, self._costs)).all():
                self.candidates[precision], self._sets[precision] = sets, packed
            else:
                self.holes[precision] = sets
        for precision in self.candidates if remedy else ():
            if self.endless(precision):
                raise InputError(
                    f"nodes on mains power can measure precision {precision} for ever, so the "
                    f"lifetime has no limit: {remedy}"
                )

    def sets(self, precision: int) -> Sets:
        return self._sets[precision]

    def endless(self, precision: int) -> bool:
        """Whether nodes on mains can serve the whole level."""
        on_mains = self.problem.network.mains is not None
        return on_mains and not cheapest_in(self._sets[precision], self._costs).any()

    def names(self, paths: Paths) -> list[tuple[str, ...]]:
        ids = self.problem.network.ids
        names = [ids[node] for node in paths.node.tolist()]
        return [tuple(names[start:end]) for start, end in pairwise(paths.first.tolist())]

    def routes(self, paths: Paths, shares: Floats) -> tuple[Route, ...]:
        points = paths.point.tolist()
        merged: Usage = defaultdict(float)
        for point, path, share in zip(points, self.names(paths), shares.tolist(), strict=True):
            merged[point, path] += share
        return in_order(Route(*key, share) for key, share in merged.items())
