"""The online rules: weigh the nodes, route every point on one shortest-path tree, and repeat."""

import math

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.methods.graph import (
    Graph,
    Sets,
    add_draw,
    cheapest_sensors,
    cheapest_tree,
    members,
    pack_sets,
)
from mplc_lib.methods.jit import kernel
from mplc_lib.methods.layout import Layout, Usage
from mplc_lib.methods.online.simulator import drain
from mplc_lib.methods.online.weights import (
    Outlook,
    Tuning,
    lookahead_weights,
    paper_weights,
    raise_paper_weights,
)
from mplc_lib.methods.paths import Paths, join_all, no_paths, path_key, trace
from mplc_lib.model.arrays import Floats
from mplc_lib.model.problem import idle_drain

MAX_UPDATES = 5_000_000
_WORK_AT_A_TIME = 100_000_000  # In links; between slices, Python can see Ctrl-C.
# Section V does not say what follows a death between two updates. `solve` routes again at once.
AFTER_A_DEATH = ("route again", "wait for the update", "drop a level")
_WAIT, _DROP = 1, 2


class TreeRule:
    """The paper's rule with its `delta`, or look-ahead with its `tuning`."""

    def __init__(
        self,
        layout: Layout,
        update_interval: float,
        delta: float = 0.0,
        tuning: Tuning | None = None,
        after_a_death: str = AFTER_A_DEATH[0],
    ) -> None:
        graph = layout.graph
        self._layout, self._interval, self._delta, self._tuning = (
            layout,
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
        self._idle = idle_drain(layout.problem)

    def begin(self, precision: int, energy: Floats) -> None:
        candidates = self._layout.candidates
        self._sets = pack_sets(candidates[precision])
        self._initial = energy.copy()
        self._log_weight = np.array([-math.log(joules or 1) for joules in energy.tolist()])
        self._until_update = self._interval
        self._outlook = None
        if self._tuning:
            ahead = [sets for k, sets in candidates.items() if k <= precision]
            first = np.cumsum([0, *map(len, ahead)], dtype=np.int32)
            sets = pack_sets([nodes for level in ahead for nodes in level])
            self._outlook = Outlook(sets, first, self._cost, self._tuning)

    def advance(self, energy: Floats, span: float, usage: Usage) -> float:
        layout, left, elapsed = self._layout, span, 0.0
        while True:
            before = energy.copy()
            passed, self._until_update, served, paths, times = _follow_trees(
                layout.graph, self._sets, self._outlook, energy, self._initial, self._log_weight,
                self._delta, layout.problem.flow, self._interval, self._until_update, left,
                self._steps, self._on_death, self._idle,
            )  # fmt: skip
            for point, path, time in zip(
                paths.point.tolist(), layout.names(paths), times.tolist(), strict=True
            ):
                usage[point, path] += time
            elapsed += passed
            if passed >= left:
                return span
            if not served:
                return elapsed
            left -= passed
            self._refuse_endless_run(before, energy, passed)
            layout.report()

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
    graph: Graph,
    sets: Sets,
    outlook: Outlook | None,
    energy: Floats,
    initial: Floats,
    log_weight: Floats,
    delta: float,
    flow: float,
    interval: float,
    until_update: float,
    span: float,
    steps: int,
    on_death: int,
    idle: Floats,
) -> tuple[float, float, bool, Paths, Floats]:
    """Route and drain until `span` is over, `steps` trees are used, or a point has no route.

    Returns the time passed, the time to the next update, whether all points are still served,
    and the paths used with the time spent on each.
    """
    wanted = members(sets, len(energy))
    batches, times, index = [no_paths()], [0.0][:0], {0: 0}
    index.clear()
    elapsed, served = 0.0, True
    for _ in range(steps):
        if outlook is None:
            weight = paper_weights(log_weight, energy)
        else:
            weight = lookahead_weights(outlook, energy)
        tree = cheapest_tree(graph, weight, wanted)
        sensors = cheapest_sensors(graph, sets, tree, weight)[0]
        served = sensors.min() >= 0
        if not served:
            break
        draw = np.zeros(len(energy))
        for sensor in sensors:
            add_draw(graph, tree, sensor, flow, draw)
        left = span - elapsed
        passed = min(until_update, left)
        if on_death == _WAIT:  # Nobody notices, so the dead carry on until then.
            for node in range(len(energy)):
                energy[node] = max(energy[node] - draw[node] * passed, 0.0)
        else:
            passed = drain(energy, draw + idle * (energy > 0), passed)

        is_new = np.zeros(len(sensors), np.bool_)
        for point, sensor in enumerate(sensors):
            key = path_key(tree, point, sensor)
            if key not in index:
                index[key], is_new[point] = len(times), True
                times.append(0.0)
            times[index[key]] += passed
        if is_new.any():
            batches.append(
                trace(graph, tree, np.flatnonzero(is_new).astype(np.int32), sensors[is_new])
            )

        until_update -= passed
        if until_update <= 0:
            if outlook is None:
                raise_paper_weights(log_weight, energy, initial, draw, delta)
            until_update = interval
        if passed >= left:
            elapsed = span
            break
        elapsed += passed
        if on_death == _DROP and until_update < interval:
            served = False
            break
    return elapsed, until_update, served, join_all(batches), np.array(times)
