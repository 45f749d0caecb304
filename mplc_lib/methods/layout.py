"""A problem in the form that every method starts from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from mplc_lib.methods.graph import build_graph, connected
from mplc_lib.methods.paths import Paths
from mplc_lib.methods.progress import Status, silent
from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.display import amount
from mplc_lib.model.holes import level_holes
from mplc_lib.model.network import Network
from mplc_lib.model.periods import Route
from mplc_lib.model.problem import Problem

# How long each (point, path) was in use.
Usage = dict[tuple[int, tuple[str, ...]], float]


class Layout:
    """The links, and each level's candidate sets or else the `holes` that rule it out."""

    def __init__(self, problem: Problem, status: Status = silent) -> None:
        network = problem.network
        self.problem = problem
        self._status, self._task = status, ""
        self.graph = build_graph(network)
        self.candidates: dict[int, list[Ints]] = {}
        self.holes: dict[int, str] = {}
        reaches_sink = connected(self.graph)
        for level in problem.levels:
            sets = problem.candidates(level.precision)
            if holes := level_holes(network, level, sets, reaches_sink):
                self.holes[level.precision] = str(holes)
            else:
                self.candidates[level.precision] = sets

    def report(self, task: str | None = None) -> None:
        """Show that work goes on, on a new task or on the last one."""
        self._task = task or self._task
        self._status(self._task)

    def names(self, paths: Paths) -> list[tuple[str, ...]]:
        ids = self.problem.network.ids
        names = [ids[node] for node in paths.node.tolist()]
        return [tuple(names[start:end]) for start, end in pairwise(paths.first.tolist())]

    def routes(self, paths: Paths, shares: Floats, first_point: int) -> tuple[Route, ...]:
        points = (paths.point - first_point).tolist()
        return in_order(map(Route, points, self.names(paths), shares.tolist()))


def in_order(routes: Iterable[Route]) -> tuple[Route, ...]:
    """By point, and then by falling share."""
    return tuple(sorted(routes, key=lambda route: (route.point, -route.share)))


def too_short(shortest: float) -> str:
    unit = "time unit" if shortest == 1 else "time units"
    return f"the batteries cannot keep it up for the shortest period, {amount(shortest)} {unit}"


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


def failure_times(network: Network, failures: Mapping[str, float]) -> Floats:
    times = np.full(len(network), np.inf)
    times[[network.index(node) for node in failures]] = list(failures.values())
    return times
