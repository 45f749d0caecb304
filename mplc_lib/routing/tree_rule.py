"""What the online rules share: route every point on one shortest-path tree, drain, and repeat.

A rule is the way in which it weighs the nodes. Each has a compiled loop of its own around the two
steps here, `choose_routes` and `spend`. `TreeRule` runs that loop in slices, between which Python
collects the paths that were used and can see Ctrl-C. A slice ends after a given number of trees, or
when its *span* is over: the time until the next failure, which is infinite if no node fails.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.periods import Usage
from mplc_lib.progress import report
from mplc_lib.routing.batteries import Gauge, drain
from mplc_lib.routing.graph import Graph, Sets, members
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.jit import step
from mplc_lib.routing.paths import Pool, gather, new_pool
from mplc_lib.routing.trees import Tree, new_tree
from mplc_lib.wording import argument

DEFAULT_UPDATE_INTERVAL = 15.0  # Section VI's t_upd.
MAX_UPDATES = 5_000_000
_FIRST_ROOM, _MOST_ROOM = 4_096, 1_000_000  # Paths in one slice, unless one update needs more.
_GROWTH = 4  # Of that room whenever it is too small.
_HOPS_FOR_EACH_PATH = 4
_LINKS_IN_A_SLICE = 100_000_000  # A fraction of a second. A node is as much work as twenty links.
_LINKS_FOR_EACH_NODE = 20

# How a slice stands: it can go on, its span is over, a point has no route, or the pool is full.
RUNNING, OVER, NO_ROUTE, NO_ROOM = range(4)
# The places in a run's `clock`: of the slice's time so far, its span, and the next update.
ELAPSED, SPAN, UNTIL_UPDATE = range(3)


class Run(NamedTuple):
    """A slice of one level's run, as a compiled loop sees it."""

    graph: Graph
    sets: Sets
    candidate: Flags  # Whether each node is in any of the sets.
    flow: float  # ρ, in units of flow.
    interval: float  # t_upd.
    idle: Floats
    energy: Floats
    gauge: Gauge
    clock: Floats
    # The present update.
    weight: Floats
    tree: Tree
    chosen: Ints  # Each point's path, as its number in the pool.
    draw: Floats  # The joules that each node spends on those paths in a time unit.
    loss: Floats  # The same, with idle drain.
    # The record: every path that was chosen, and for how long.
    pool: Pool
    times: Floats


@step
def choose_routes(run: Run) -> int:
    """Give each point the candidate that is cheapest to sense at and send from, up the tree."""
    graph, sets, draw = run.graph, run.sets, run.draw
    for node in range(len(draw)):
        draw[node] = 0.0
    for point in range(len(run.chosen)):
        sensor, least = np.int32(-1), np.inf
        for at in range(sets.first[point], sets.first[point + 1]):
            candidate = sets.node[at]
            cost = run.tree.cost[candidate] + graph.sense[candidate] * run.weight[candidate]
            if cost < least:
                sensor, least = candidate, cost
        if sensor < 0:
            return NO_ROUTE
        if not take_path(run, point, sensor):  # type: ignore[arg-type]
            return NO_ROOM
    return RUNNING


@step
def take_path(run: Run, point: int, sensor: int) -> bool:
    """Serve the point from `sensor`, up the tree. Returns False if the pool has no room for it."""
    paths = run.pool.paths
    path = run.chosen[point] = gather(run.pool, run.graph, run.tree, point, sensor)
    if path < 0:
        return False
    for at in range(paths.first[path], paths.first[path + 1]):
        run.draw[paths.node[at]] += run.flow * paths.joules[at]
    return True


@step
def spend(run: Run, stop_at_a_death: bool) -> float:
    """Use the chosen routes until the next update or the span's end. Returns the time passed.

    If we do not stop at a death, nobody notices it, and the dead carry on until then.
    """
    energy, clock, loss = run.energy, run.clock, run.loss
    left = clock[SPAN] - clock[ELAPSED]
    passed = clock[UNTIL_UPDATE] if clock[UNTIL_UPDATE] < left else left
    for node in range(len(energy)):
        loss[node] = run.draw[node] + run.idle[node] * (energy[node] > 0)
    passed = drain(energy, run.gauge, loss, passed, stop_at_a_death)
    for point in range(len(run.chosen)):
        run.times[run.chosen[point]] += passed
    clock[UNTIL_UPDATE] -= passed
    clock[ELAPSED] = clock[SPAN] if passed >= left else clock[ELAPSED] + passed
    return passed


@step
def restart_timer_if_due(run: Run) -> bool:
    """Whether an update is due. If so, the wait for the next one begins."""
    due = run.clock[UNTIL_UPDATE] <= 0
    if due:
        run.clock[UNTIL_UPDATE] = run.interval
    return due  # type: ignore[no-any-return]


@step
def span_is_over(run: Run) -> bool:
    return run.clock[ELAPSED] >= run.clock[SPAN]  # type: ignore[no-any-return]


class TreeRule(ABC):
    """A `Policy` that routes on trees. A rule supplies `follow`, and extends `begin`."""

    def __init__(self, instance: Instance, update_interval: float) -> None:
        work = len(instance.graph.sender) + _LINKS_FOR_EACH_NODE * len(instance.batteries)
        self.instance = instance
        self.age = 0.0  # Of the present level, when the slice began.
        self._interval = self._until_update = update_interval
        self._precision, self._trees, self._room = 0, 1 + _LINKS_IN_A_SLICE // work, _FIRST_ROOM

    @abstractmethod
    def follow(self, run: Run, trees: int) -> int:
        """Route and drain on so many trees at most, and say how the slice then stands."""

    def begin(self, precision: int, energy: Floats) -> None:
        self._precision, self._until_update, self.age = precision, self._interval, 0.0

    def advance(self, energy: Floats, gauge: Gauge, span: float, usage: Usage) -> float:
        left, elapsed = span, 0.0
        while True:
            before, run = energy.copy(), self._new_slice(energy, gauge, left)
            outcome = self.follow(run, self._trees)
            passed, _, self._until_update = run.clock.tolist()
            paths = run.pool.filled()
            names, times = self.instance.names(paths), run.times.tolist()
            for point, path, time in zip(paths.point.tolist(), names, times, strict=False):
                usage[point, path] += time
            elapsed, left, self.age = elapsed + passed, left - passed, self.age + passed
            if outcome in (OVER, NO_ROUTE):
                return span if outcome == OVER else elapsed
            if outcome == NO_ROOM and (self._room < _MOST_ROOM or not passed):
                self._room *= _GROWTH
            if passed:
                self._refuse_endless_run(before, energy, passed)
            report()

    def _new_slice(self, energy: Floats, gauge: Gauge, span: float) -> Run:
        problem, sets, count = (
            self.instance.problem,
            self.instance.sets(self._precision),
            len(energy),
        )
        return Run(
            graph=self.instance.graph,
            sets=sets,
            candidate=members(sets, count),
            flow=problem.flow,
            interval=self._interval,
            idle=self.instance.drain,
            energy=energy,
            gauge=gauge,
            clock=np.array([0.0, span, self._until_update]),
            weight=np.empty(count),
            tree=new_tree(count),
            chosen=np.empty(len(sets.first) - 1, np.int32),
            draw=np.empty(count),
            loss=np.empty(count),
            pool=new_pool(self._room, _HOPS_FOR_EACH_PATH * self._room),
            times=np.zeros(self._room),
        )

    def _refuse_endless_run(self, before: Floats, after: Floats, passed: float) -> None:
        used = after < before
        first_death = passed * (before[used] / (before - after)[used]).min(initial=np.inf)
        if first_death > MAX_UPDATES * self._interval:
            raise InputError(
                f"with an update every {self._interval:g} time units, this network would need more "
                f"than {MAX_UPDATES:,} updates: raise {argument('update_interval')} to "
                f"{first_death / 1e4:.0e} or so"
            )
