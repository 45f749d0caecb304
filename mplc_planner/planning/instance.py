"""A site's problem, prepared for solving."""

import numpy as np

from mplc_lib.model.links import SINK, hop_costs, on_battery
from mplc_lib.model.periods import Route
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.paths import Paths
from mplc_lib.wording import argument
from mplc_planner.model.problem import Problem, idle_drain


class SiteInstance(Instance):
    problem: Problem

    def __init__(self, problem: Problem) -> None:
        remedy = None
        if problem.last is None:
            remedy = f"give {argument('last')} for a plan that lasts a given time"
        super().__init__(problem, idle_drain(problem), remedy)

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
