"""The programme of `master` where no node relays, solved as a maximum flow.

A node then pays the same for every point, so its battery is a stock of time that its points share.
At a trial length, either every point is served, or some points have emptied all their candidates
and still go short. Those batteries are the bottleneck: a price on them proves a shorter length,
which is the next trial.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from mplc_lib.errors import NumericalFailure
from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.periods import Route
from mplc_lib.routing.graph import pack_sets
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.jit import kernel
from mplc_lib.routing.paths import Paths, energy_spent
from mplc_lib.solvers.column_generation.master import Plan

_MAX_TRIALS = 200
_ROUNDING = 1e-14


class MaxFlow:
    """What `scan` needs of a `Master`. Each candidate of each point is an edge, with its time."""

    def __init__(self, instance: Instance) -> None:
        energy = instance.problem.network.energy
        self.instance, self.prices = instance, np.zeros(len(energy))
        self.energy = np.where(energy > 0, energy, energy.max() or 1.0)
        self._joules = instance.graph.sense + instance.graph.to_sink
        with np.errstate(divide="ignore"):  # Mains never run out.
            self._stock = energy / (self._joules * instance.problem.flow)
        self._candidates: list[Ints] = []
        self._first_point, self._time = [0], np.empty(0)

    def open(self, precision: int) -> int:
        self._candidates += self.instance.candidates[precision]
        self._first_point.append(len(self._candidates))
        self._sets = pack_sets(self._candidates)
        self._point = np.arange(len(self._candidates), dtype=np.int32).repeat(
            np.diff(self._sets.first)
        )
        self._time = np.append(self._time, np.zeros(len(self._point) - len(self._time)))
        return len(self._first_point) - 2

    def rounds(self, values: Mapping[int, float]) -> Iterator[float]:
        """Yield the longest length of the newest stage, with `prices` that prove it."""
        count, (first, node), newest = len(self.energy), self._sets, self._first_point[-2]
        spare = self._stock - np.bincount(node, self._time, count)
        spare[spare < _ROUNDING * self._stock] = 0
        # Nodes come first, then points. Each edge is an arc to its node, and an arc back.
        tails = np.concatenate([self._point + count, node])
        order = tails.argsort(kind="stable").astype(np.int32)
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        starts = tails[order].searchsorted(np.arange(count + len(first))).astype(np.int32)
        heads, backs = np.roll(tails, len(node))[order], np.roll(place, len(node))[order]
        depth, *room = np.empty((4, len(starts) - 1), np.int32)

        stocks = np.add.reduceat(self._stock[node], first[:-1])[newest:]
        trial, bottleneck = float(stocks.min()), self._candidates[newest + stocks.argmin()]
        for _ in range(_MAX_TRIALS):
            free = np.concatenate([np.full(len(node), np.inf), self._time])[order]
            need = np.concatenate([-spare, np.zeros(newest), np.full(len(stocks), trial)])
            _serve(starts, heads, backs, free, need, depth, *room)
            time = free[place[len(node) :]]
            served, stuck = np.add.reduceat(time, first[:-1])[newest:], depth[count + newest :] >= 0
            if not stuck.any() or served[stuck].mean() >= trial * (1 - 100 * _ROUNDING):
                break
            trial = served[stuck].mean()
            bottleneck = np.flatnonzero(depth[:count] >= 0).astype(np.int32)
            self.instance.report()
        else:
            raise NumericalFailure
        self._time, self.prices = time, np.zeros(count)
        self.prices[bottleneck] = 1 / self._joules[bottleneck]
        yield float(served.min())

    def _shares(self) -> Floats:
        served = np.add.reduceat(self._time, self._sets.first[:-1])
        return np.asarray(self._time / np.where(served > 0, served, 1)[self._point])

    def fix(self, stage: int, duration: float) -> None:
        mine = self._point >= self._first_point[stage]
        self._time[mine] = self._shares()[mine] * duration

    def plan(self, durations: Floats) -> Plan:
        shares = self._shares()
        time = shares * durations.repeat(np.diff(self._first_point))[self._point]
        used, node = time > 0, self._sets.node[time > 0]
        first, keys = np.arange(len(node) + 1, dtype=np.int32), np.zeros(len(node), np.int64)
        paths = Paths(self._point[used], keys, first, node, self._joules[node])
        spent = energy_spent(paths, time[used], len(self.energy))
        return Plan(paths, shares[used], spent * self.instance.problem.flow / self.energy)

    def routes(self, plan: Plan, stage: int) -> tuple[Route, ...]:
        return plan.routes(self.instance, *self._first_point[stage : stage + 2])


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
