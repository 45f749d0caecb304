"""The online rules: weigh the nodes, route every point on one shortest-path tree, and repeat."""

import math
from typing import NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.problem import idle_drain
from mplc_lib.routing.graph import Graph, Sets, members, pack_sets
from mplc_lib.routing.instance import Instance, Usage
from mplc_lib.routing.jit import kernel
from mplc_lib.routing.paths import Pool, gather, new_pool
from mplc_lib.routing.simulator import drain
from mplc_lib.routing.trees import Tree, grow_tree, new_tree
from mplc_lib.solvers.lookahead import (
    Growth,
    Outlook,
    Tuning,
    lookahead_weights,
    paper_weights,
    raise_paper_weights,
)

MAX_UPDATES = 5_000_000
_MOST_ROOM = 1_000_000  # Paths in one slice, unless a single update needs more.
_WORK_AT_A_TIME = 100_000_000  # In links; between slices, Python can see Ctrl-C.
# Section V does not say what follows a death between two updates. `solve` routes again at once.
AFTER_A_DEATH = ("route again", "wait for the update", "drop a level")
_WAIT, _DROP = 1, 2
_PAUSED, _OVER, _NO_ROUTE, _NO_ROOM = range(4)


class _Run(NamedTuple):
    """One level's fixed facts, its batteries at the start, and what traffic has `spent` of them.

    The rest is room for one update: each node's weight and draw, and each point's path.
    """

    sets: Sets
    wanted: Flags
    flow: float
    interval: float
    on_death: int
    idle: Floats
    initial: Floats
    spent: Floats
    weight: Floats
    draw: Floats
    chosen: Ints


class TreeRule:
    """The paper's rule with its `delta`, or look-ahead with its `tuning`."""

    def __init__(
        self,
        instance: Instance,
        update_interval: float,
        delta: float = 0.0,
        tuning: Tuning | None = None,
        after_a_death: str = AFTER_A_DEATH[0],
    ) -> None:
        graph = instance.graph
        self._instance, self._interval, self._delta, self._tuning = (
            instance,
            update_interval,
            delta,
            tuning,
        )
        self._on_death = AFTER_A_DEATH.index(after_a_death)
        self._steps = 1 + _WORK_AT_A_TIME // (len(graph.sender) + 20 * len(graph.to_sink))
        cheapest = graph.to_sink.copy()
        np.minimum.at(cheapest, graph.sender, graph.transmit)
        cost = graph.sense + cheapest
        # A node on mains is an endless supply.
        lowest = cost[cost > 0].min(initial=np.inf)
        self._cost = np.maximum(cost / lowest, 1e-12) if lowest < np.inf else np.ones(len(cost))
        self._lowest = float(lowest * instance.problem.flow) if lowest < np.inf else 1.0
        self._room = 4_096

    def begin(self, precision: int, energy: Floats) -> None:
        candidates, problem = self._instance.candidates, self._instance.problem
        sets, count = self._instance.sets(precision), len(energy)
        self._run = _Run(
            sets, members(sets, count), problem.flow, self._interval, self._on_death,
            idle_drain(problem), energy.copy(), np.zeros(count), np.empty(count), np.empty(count),
            np.empty(len(sets.first) - 1, np.int32),
        )  # fmt: skip
        self._until_update, self._age = self._interval, 0.0
        self._growth, self._outlook = None, None
        if self._tuning:
            ahead = [sets for k, sets in candidates.items() if k <= precision]
            first = np.cumsum([0, *map(len, ahead)], dtype=np.int32)
            sets, supply = (
                pack_sets([nodes for level in ahead for nodes in level]),
                np.empty(first[-1]),
            )
            self._outlook = Outlook(sets, first, self._cost, self._lowest, supply, self._tuning)
        else:
            logs = np.array([-math.log(joules or 1) for joules in energy.tolist()])
            self._growth = Growth(self._delta, logs, logs.argsort().astype(np.int32))

    def advance(self, energy: Floats, span: float, usage: Usage) -> float:
        instance, left, elapsed, tree = self._instance, span, 0.0, new_tree(len(energy))
        while True:
            before, pool, times = (
                energy.copy(),
                new_pool(self._room, 4 * self._room),
                np.zeros(self._room),
            )
            passed, self._until_update, outcome = _follow_trees(
                self._run, self._growth, self._outlook, instance.graph, tree, pool, times, energy,
                self._age, self._until_update, left, self._steps,
            )  # fmt: skip
            paths = pool.filled()
            used = zip(paths.point.tolist(), instance.names(paths), times.tolist(), strict=False)
            for point, path, time in used:
                usage[point, path] += time
            elapsed, left, self._age = elapsed + passed, left - passed, self._age + passed
            if outcome in (_OVER, _NO_ROUTE):
                return span if outcome == _OVER else elapsed
            if outcome == _NO_ROOM and (self._room < _MOST_ROOM or not passed):
                self._room *= 4
            if passed:
                self._refuse_endless_run(before, energy, passed)
            instance.report()

    def _refuse_endless_run(self, before: Floats, after: Floats, passed: float) -> None:
        used = after < before
        first_death = passed * (before[used] / (before - after)[used]).min(initial=np.inf)
        if first_death > MAX_UPDATES * self._interval:
            raise InputError(
                f"with an update every {self._interval:g} time units, this network would need more "
                f"than {MAX_UPDATES:,} updates: raise update_interval (--update-interval) to "
                f"{first_death / 1e4:.0e} or so"
            )


@kernel
def _follow_trees(
    run: _Run,
    growth: Growth | None,
    outlook: Outlook | None,
    graph: Graph,
    tree: Tree,
    pool: Pool,
    times: Floats,
    energy: Floats,
    age: float,
    until_update: float,
    span: float,
    steps: int,
) -> tuple[float, float, int]:
    """Route and drain for `span` or for `steps` trees, and add up the `times` on the pool's paths.

    Returns the time passed, the time to the next update, and why it stopped.
    """
    sets, wanted, flow, interval, on_death, idle, initial, spent, weight, draw, chosen = run
    paths, elapsed = pool.paths, 0.0
    for _ in range(steps):
        if growth is not None:
            paper_weights(weight, growth, energy)
        if outlook is not None:
            lookahead_weights(weight, outlook, energy, spent, age + elapsed)
        grow_tree(tree, graph, weight, wanted)
        for node in range(len(energy)):
            draw[node] = 0.0
        for point in range(len(chosen)):
            sensor, least = np.int32(-1), np.inf
            for at in range(sets.first[point], sets.first[point + 1]):
                candidate = sets.node[at]
                offer = tree.cost[candidate] + graph.sense[candidate] * weight[candidate]
                if offer < least:
                    sensor, least = candidate, offer
            if sensor < 0:
                return elapsed, until_update, _NO_ROUTE
            chosen[point] = gather(pool, graph, tree, point, sensor)  # type: ignore[arg-type]
            if chosen[point] < 0:
                return elapsed, until_update, _NO_ROOM
            for at in range(paths.first[chosen[point]], paths.first[chosen[point] + 1]):
                draw[paths.node[at]] += flow * paths.joules[at]

        left, loss = span - elapsed, tree.charge
        passed = until_update if until_update < left else left
        for node in range(len(energy)):
            loss[node] = draw[node] + idle[node] * (energy[node] > 0)
            if on_death == _WAIT:  # Nobody notices, so the dead carry on until then.
                rest = energy[node] - draw[node] * passed
                energy[node] = rest if rest > 0 else 0.0
        if on_death != _WAIT:
            passed = drain(energy, loss, passed)
        for node in range(len(energy)):
            spent[node] += draw[node] * passed
        for point in range(len(chosen)):
            times[chosen[point]] += passed

        until_update -= passed
        if until_update <= 0:
            until_update = interval
            if growth is not None:
                raise_paper_weights(growth, energy, initial, draw)
        if passed >= left:
            return span, until_update, _OVER
        elapsed += passed
        if on_death == _DROP and until_update < interval:
            return elapsed, until_update, _NO_ROUTE
    return elapsed, until_update, _PAUSED
