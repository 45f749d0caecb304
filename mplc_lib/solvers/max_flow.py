"""The lexicographic solve's programme where no node relays, solved as a maximum flow.

A node then pays the same for every point, so its battery is a stock of time that its points share.
With t_ki the time for which node i serves point k:

    maximise q   such that   the sum over i of t_ki >= q (or its stage's fixed duration),
                             the sum over k of t_ki <= stock_i.

At a trial q, a maximum flow (Dinic 1970) either serves every point, or leaves some short that have
emptied all their candidates. Those batteries are a minimum cut: a price on them proves a shorter
length, which is the next trial.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.numerics import SAME_TIME, NumericalFailure
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.jit import kernel
from mplc_lib.routing.paths import Paths, energy_spent
from mplc_lib.solvers.stages import Plan, Stages

_MAX_TRIALS = 200  # Each finds a smaller cut, so a handful are usual.
_EMPTY = 1e-14  # The part of a stock that rounding may leave when it is used up.


@dataclass(frozen=True)
class Flow:
    """The longest `value` of the newest stage, the `prices` that prove it, and every t_ki."""

    value: float
    prices: Floats
    stages: Stages
    time: Floats

    def plan(self, durations: Floats) -> Plan:
        instance, point = self.stages.instance, _point_of_edge(self.stages)
        shares = _shares(self.stages, self.time)
        time = shares * durations[self.stages.of_point[point]]
        used, node = time > 0, self.stages.sets.node[time > 0]
        first, keys = np.arange(len(node) + 1, dtype=np.int32), np.zeros(len(node), np.int64)
        paths = Paths(point[used], keys, first, node, _joules(instance)[node])
        spent = energy_spent(paths, time[used], len(instance.batteries)) * instance.problem.flow
        return Plan(self.stages, paths, shares[used], spent / instance.batteries)


class MaxFlow:
    """A `lexicographic.Programme`. Each candidate of each point is an edge, with its time."""

    def __init__(self, instance: Instance) -> None:
        self._stages, self._joules = Stages(instance), _joules(instance)
        with np.errstate(divide="ignore"):  # Mains never run out.
            self._stock = instance.problem.network.energy / (self._joules * instance.problem.flow)
        self._time = np.empty(0)

    def open(self, precision: int, after: Plan | None = None) -> int:
        stage = self._stages.open(precision)
        self._time = np.append(self._time, np.zeros(len(self._stages.sets.node) - len(self._time)))
        return stage

    def suggest(self, stage: int, plan: Plan) -> None:
        """Every path is a single hop, and so is known already."""

    def lengthen(self, stage: int) -> Iterator[Flow]:
        """There is only one round."""
        count, (first, node) = len(self._stock), self._stages.sets
        newest = self._stages.first_point[stage]
        spare = self._stock - np.bincount(node, self._time, count)
        spare[spare < _EMPTY * self._stock] = 0
        # Nodes come first, then points. Each edge is an arc to its node, and an arc back.
        tails = np.concatenate([_point_of_edge(self._stages) + count, node])
        order = tails.argsort(kind="stable").astype(np.int32)
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        starts = tails[order].searchsorted(np.arange(count + len(first))).astype(np.int32)
        heads, backs = np.roll(tails, len(node))[order], np.roll(place, len(node))[order]
        depth, *room = np.empty((4, len(starts) - 1), np.int32)

        stocks = np.add.reduceat(self._stock[node], first[:-1])[newest:]
        trial, cut = float(stocks.min()), self._stages.candidates[newest + stocks.argmin()]
        for _ in range(_MAX_TRIALS):
            free = np.concatenate([np.full(len(node), np.inf), self._time])[order]
            need = np.concatenate([-spare, np.zeros(newest), np.full(len(stocks), trial)])
            _serve(starts, heads, backs, free, need, depth, *room)
            time = free[place[len(node) :]]
            served, stuck = np.add.reduceat(time, first[:-1])[newest:], depth[count + newest :] >= 0
            if not stuck.any() or served[stuck].mean() >= trial * (1 - SAME_TIME):
                break
            trial, cut = served[stuck].mean(), np.flatnonzero(depth[:count] >= 0).astype(np.int32)
            report()
        else:
            raise NumericalFailure("smaller cuts keep turning up")
        self._time, prices = time, np.zeros(count)
        prices[cut] = 1 / self._joules[cut]
        yield Flow(float(served.min()), prices, self._stages, time)

    def fix(self, stage: int, duration: float) -> None:
        mine = self._stages.of_point[_point_of_edge(self._stages)] == stage
        self._time = np.where(mine, _shares(self._stages, self._time) * duration, self._time)


def _joules(instance: Instance) -> Floats:
    return instance.graph.sense + instance.graph.to_sink


def _point_of_edge(stages: Stages) -> Ints:
    return np.arange(len(stages.of_point), dtype=np.int32).repeat(np.diff(stages.sets.first))


def _shares(stages: Stages, time: Floats) -> Floats:
    served = np.add.reduceat(time, stages.sets.first[:-1])
    return np.asarray(time / np.where(served > 0, served, 1).repeat(np.diff(stages.sets.first)))


@kernel
def _serve(
    starts: Ints,
    heads: Ints,
    backs: Ints,
    free: Floats,
    need: Floats,
    depth: Ints,
    queue: Ints,
    cursor: Ints,
    path: Ints,
) -> None:
    """Dinic's maximum flow, from where `need` is positive to where it is negative.

    Afterwards, `depth` is negative wherever the need that is left cannot reach.
    """
    while True:
        size = 0
        for here in range(len(need)):
            depth[here], cursor[here] = -1, starts[here]
            if need[here] > 0:
                depth[here], queue[size] = 0, here
                size += 1
        roots, at, found = size, 0, False
        while at < size:
            here, at = queue[at], at + 1
            found |= need[here] < 0
            for arc in range(starts[here], starts[here + 1]):
                if free[arc] > 0 and depth[heads[arc]] < 0:
                    depth[heads[arc]], queue[size] = depth[here] + 1, heads[arc]
                    size += 1
        if not found:
            return
        for at in range(roots):
            root = here = queue[at]
            while need[root] > 0:
                arc = cursor[here]
                if need[here] < 0:
                    amount = need[root] if need[root] < -need[here] else -need[here]
                    for step in range(depth[here]):
                        amount = free[path[step]] if free[path[step]] < amount else amount
                    for step in range(depth[here]):
                        free[path[step]] -= amount
                        free[backs[path[step]]] += amount
                    need[root], need[here], here = need[root] - amount, need[here] + amount, root
                elif arc == starts[here + 1]:
                    if here == root:
                        break
                    here = heads[backs[path[depth[here] - 1]]]
                    cursor[here] += 1
                elif free[arc] > 0 and depth[heads[arc]] == depth[here] + 1:
                    path[depth[here]], here = arc, heads[arc]
                else:
                    cursor[here] += 1
