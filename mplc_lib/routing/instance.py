"""A problem in the form that every method starts from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.holes import Survey
from mplc_lib.model.links import SINK, hop_costs, on_battery
from mplc_lib.model.network import Network
from mplc_lib.model.periods import Route
from mplc_lib.model.problem import Problem
from mplc_lib.output.summary import amount
from mplc_lib.progress import Status, silent
from mplc_lib.routing.graph import Sets, build_graph, pack_sets
from mplc_lib.routing.paths import Paths
from mplc_lib.routing.trees import plain_costs

# How long each (point, path) was in use.
Usage = dict[tuple[int, tuple[str, ...]], float]


class Instance:
    """The links, and each level's candidate sets or else the `holes` that rule it out."""

    def __init__(self, problem: Problem, status: Status = silent) -> None:
        network = problem.network
        self.problem = problem
        self._status, self._task = status, ""
        self.graph = build_graph(network)
        self.candidates: dict[int, list[Ints]] = {}
        self._sets: dict[int, Sets] = {}
        self.holes: dict[int, str] = {}
        self._costs = plain_costs(self.graph)
        survey = Survey(network, np.isfinite(self._costs))
        for level in problem.levels:
            sets = problem.candidates(level.precision)
            if holes := survey.holes(level, sets):
                self.holes[level.precision] = str(holes)
            else:
                self.candidates[level.precision] = sets
        for precision in self.candidates if problem.last is None else ():
            if self.endless(precision):
                raise InputError(
                    f"nodes on mains can serve precision {precision} for ever: give --last for a "
                    "plan that lasts a given time"
                )

    def sets(self, precision: int) -> Sets:
        if precision not in self._sets:
            self._sets[precision] = pack_sets(self.candidates[precision])
        return self._sets[precision]

    def endless(self, precision: int) -> bool:
        """Whether nodes on mains can serve the whole level."""
        on_mains = self.problem.network.mains is not None
        return on_mains and all((self._costs[s] == 0).any() for s in self.candidates[precision])

    def within(self, problem: Problem) -> "Instance":
        """Another problem's instance, on the same status line."""
        return Instance(problem, self._status)

    def report(self, task: str | None = None) -> None:
        """Show that work goes on, on a new task or on the last one."""
        self._task = task or self._task
        self._status(self._task)

    def names(self, paths: Paths) -> list[tuple[str, ...]]:
        ids = self.problem.network.ids
        names = [ids[node] for node in paths.node.tolist()]
        return [tuple(names[start:end]) for start, end in pairwise(paths.first.tolist())]

    def paths(self, routes: tuple[Route, ...], first_point: int) -> Paths:
        """The inverse of `routes`. The keys match no others, so a path may be listed twice."""
        network = self.problem.network
        first = np.cumsum([0, *(len(route.path) for route in routes)], dtype=np.int32)
        nodes = np.array([network.index(node) for r in routes for node in r.path], np.int32)
        onward, intake = np.roll(nodes, -1), self.graph.receive[nodes]
        onward[first[1:] - 1], intake[first[:-1]] = SINK, self.graph.sense[nodes[first[:-1]]]
        joules = intake + hop_costs(network, nodes, onward) * on_battery(network)[nodes]
        points = np.array([route.point + first_point for route in routes], np.int32)
        return Paths(points, np.zeros(len(routes), np.int64), first, nodes, joules)

    def routes(self, paths: Paths, shares: Floats, first_point: int) -> tuple[Route, ...]:
        points = (paths.point - first_point).tolist()
        merged: Usage = defaultdict(float)
        for point, path, share in zip(points, self.names(paths), shares.tolist(), strict=True):
            merged[point, path] += share
        return in_order(Route(*key, share) for key, share in merged.items())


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
