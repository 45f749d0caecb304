"""The linear programme over paths, kept warm in HiGHS while columns are generated for it.

A stage is a level that runs for some duration q_s. With x_p the time spent on path p:

    maximise    the sum of value_s·q_s
    such that   the energy that the paths cost node i <= E_i    for each node
                the sum of x_p over a point's paths >= q_s      for each point of each stage

The duals of the first rows are the battery prices. Those of the second say what serving a point
is worth, so a path that costs less than that improves the objective. When Dijkstra finds no such
path, the programme is optimal over all paths, though it has seen only a few.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from mplc_lib.errors import NumericalFailure
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.periods import Route
from mplc_lib.routing.graph import pack_sets
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.paths import Paths, energy_spent, join, lengths, no_paths, select, unknown
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.highs import (
    TOLERANCE,
    add_rows,
    finishes_within,
    leap,
    new_programme,
    optimise,
)
from mplc_lib.solvers.column_generation.large_networks import rehearse
from mplc_lib.solvers.column_generation.pricing import balance, find_paths

# A full battery in the programme's units. HiGHS's tolerance is absolute, so 100 makes it 1e-12 of
# a battery: well under the default slack, and well over rounding errors.
FULL = 100.0
# The objective is scaled to keep the largest dual near this many times that, for the same reasons.
_LARGEST_DUAL = 100
MAX_OVERDRAFT = 1e-11
_MAX_RESCALINGS = 8
_MAX_ROUNDS = 2_000
_MAX_REPAIRS = 3
_FIRST_TREES, _SHAKES = 10, 20
_HOPS = 8
# From this many nodes, a round that needs more pivots for each row than this gets other help.
_LARGE, _PATIENCE = 800, 0.7
_ROOM = 1e-4
_PATHS_FOR_EACH_ROW = 5
_SMOOTHING = 0.4
# Most prices are zero, and paths through free nodes wander. So we search with some of the running
# average blended in, and with the bare prices only to prove that nothing is left.
_SEARCHES = ((np.array([[1.0]]), 5), (np.array([[1e-4]]), 4), (np.array([[1e-9], [0.0]]), 1))


@dataclass(frozen=True)
class Plan:
    """The paths in use, each with its share of its point, and the part of each battery spent."""

    paths: Paths
    shares: Floats
    used_up: Floats

    @property
    def overdraft(self) -> float:
        return float(self.used_up.max()) - 1

    def routes(self, instance: Instance, first: int, end: int) -> tuple[Route, ...]:
        """The routes of the points from `first` up to `end`, numbered from 0."""
        mine = (first <= self.paths.point) & (self.paths.point < end)
        return instance.routes(select(self.paths, mine), self.shares[mine], first)


class Master:
    """The programme for up to `stages` stages, with `budget` joules to add wherever they help.

    `longest` is a length that no stage can pass, whatever the batteries would allow.
    """

    def __init__(
        self,
        instance: Instance,
        stages: int,
        *,
        budget: float = 0,
        full: float = FULL,
        longest: float = np.inf,
    ) -> None:
        energy = instance.problem.network.energy
        self.instance = instance
        self.energy = np.where(energy > 0, energy, energy.max() or 1.0)  # Dead nodes have no links.
        self.prices = np.zeros(len(energy))
        self.paths_to_keep = 0  # Up to this many, even those that the prices have no use for.
        self._full, self._longest = full, longest
        # Each row is in units of its own battery, unless that would give it enormous entries.
        self._row_units = np.maximum(self.energy, 1e-8 * self.energy.max())
        self._remaining = self.energy
        self._paths = no_paths()
        self._stage_units = np.ones(stages)
        # One time unit, unless even the largest battery is too small to sense and send for it.
        radio = instance.problem.network.radio
        cheapest = instance.problem.flow * (radio.sense + float(radio.transmit(0)))
        self._least_unit = self.energy.max() / max(self.energy.max(), cheapest)
        self._candidates: list[Ints] = []
        self._first_point = [0]
        self._stage_of_point = np.empty(0, np.intp)
        self._bans: list[Floats] = []  # For each stage: infinite at the nodes that take no part.
        self._fixed: dict[int, float] = {}
        self._toll = 0.0  # What the objective itself charges for a joule.
        self._lp = new_programme()
        self._lp.addVars(stages, np.zeros(stages), np.zeros(stages))
        limits = full * self.energy / self._row_units
        add_rows(self._lp, -np.inf * limits, limits, np.empty(0, np.int32), np.empty(0))
        self._budget = budget
        if budget:
            self._add_budget()
        self._first_point_row, self._first_path = self._lp.getNumRow(), self._lp.getNumCol()

    def _add_budget(self) -> None:
        """A column for each node: the part of the budget that goes into its battery."""
        count = len(self.energy)
        nodes, zeros = np.arange(count, dtype=np.int32), np.zeros(count)
        relief = -self._budget / self._row_units
        self._lp.addCols(count, zeros, zeros, zeros + np.inf, count, nodes, nodes, relief)
        self._lp.addRow(-np.inf, self._full, count, nodes + len(self._stage_units), zeros + 1)

    def open(self, precision: int, failed: Flags | None = None) -> int:
        """Add a stage at this precision, in which the `failed` nodes take no part."""
        graph, flow = self.instance.graph, self.instance.problem.flow
        candidates = self.instance.candidates[precision]
        stage, points = len(self._first_point) - 1, len(candidates)
        ban = np.zeros(len(self.energy)) if failed is None else np.where(failed, np.inf, 0)

        self._bans.append(ban)

        # Earlier stages may be routed anew, so even their empty batteries count for something.
        available = np.maximum(self._remaining, 0.2 * self.energy)
        weight = 1 / available + ban
        rough_duration = balance(graph, self.instance.sets(precision), available, weight) / flow
        self._stage_units[stage] = max(self._least_unit, min(rough_duration, self._longest))
        self._average_prices = np.where(ban, 1 / available, weight)
        self._average_prices /= self._worth(self._average_prices)

        self._candidates += candidates
        self._sets = pack_sets(self._candidates)
        self._first_point.append(len(self._candidates))
        self._stage_of_point = np.concatenate([self._stage_of_point, np.full(points, stage)])
        self._point_flow = self._stage_units[self._stage_of_point] * flow
        zeros = np.zeros(points)
        add_rows(self._lp, zeros, zeros + np.inf, np.full(points, stage, np.int32), zeros - 1)
        self._lp.changeColBounds(stage, 0, np.inf)

        worth = np.where(self._stage_of_point == stage, np.inf, 0)
        self._add(self._find(worth, weight[None], _FIRST_TREES))
        return stage

    def fix(self, stage: int, duration: float) -> None:
        """Hold the stage to `duration` at least. An equation would make the basis infeasible."""
        self._fixed[stage] = duration
        scaled = duration / self._stage_units[stage] * self._full
        self._lp.changeColBounds(stage, scaled, np.inf)

    def restrict(self, limits: Floats, usable: Flags, keep: Paths) -> None:
        """Let each node spend `limits`, in the stages whose row of `usable` says so.

        The paths to `keep` are those of a plan that still meets the fixed durations.
        """
        count = len(self.energy)
        rows, upper = np.arange(count, dtype=np.int32), self._full * limits / self._row_units
        self._lp.changeRowsBounds(count, rows, np.full(count, -np.inf), upper)
        self._bans = [np.where(stage, 0.0, np.inf) for stage in usable]
        self._add(unknown(keep, self._paths.key))
        newest = np.where(self._stage_of_point == len(usable) - 1, np.inf, 0)
        self._add(self._find(newest, (self._average_prices + self._bans[-1])[None], 2))
        allowed = self._allowed(self._paths)
        columns = np.arange(len(allowed), dtype=np.int32) + self._first_path
        self._lp.changeColsBounds(
            len(columns), columns, 0.0 * allowed, np.where(allowed, np.inf, 0)
        )

    def _allowed(self, paths: Paths) -> Flags:
        stages = self._stage_of_point[paths.point].repeat(lengths(paths))
        banned = np.array(self._bans)[stages, paths.node]
        return (
            np.asarray(np.add.reduceat(banned, paths.first[:-1]) == 0)
            if len(banned)
            else banned > 0
        )

    def spend_least(self, plan: Paths) -> None:
        """With every stage fixed, minimise the joules that all nodes spend, from `plan` on."""
        self._add(unknown(plan, self._paths.key))
        joules = np.add.reduceat(self._paths.joules, self._paths.first[:-1])
        joules *= self._point_flow[self._paths.point]
        self._toll = 1 / (np.median(joules) or 1)
        columns = np.arange(len(joules), dtype=np.int32) + self._first_path
        self._lp.changeColsCost(len(joules), columns, joules * self._toll)
        for _ in range(_MAX_ROUNDS):
            optimise(self._lp, self.instance.report)
            self._solution = self._lp.getSolution()
            duals = np.array(self._solution.row_dual)
            self.prices = self._toll + np.maximum(-duals[: len(self.energy)], 0) / self._row_units
            worth = duals[self._first_point_row :] * (1 - 1e-6) - 2 * TOLERANCE
            if not len((new := self._search(worth / self._point_flow)).point):
                return
            self._add(new)
        raise NumericalFailure

    def cap(self, stage: int, duration: float) -> None:
        self._fixed.pop(stage, None)
        self._lp.changeColBounds(stage, 0, duration / self._stage_units[stage] * self._full)

    def close(self, stage: int) -> None:
        self.cap(stage, 0)

    def demand(self, stages: list[int], duration: float) -> None:
        """Make these stages last `duration` together. No stage may be opened afterwards."""
        units = self._stage_units[stages]
        self._lp.addRow(
            self._full, np.inf, len(stages), np.array(stages, np.int32), units / duration
        )

    def rounds(self, values: Mapping[int, float]) -> Iterator[float]:
        """Maximise the stages' total value, yielding it and setting `prices` in each round."""
        costs = np.zeros(len(self._stage_units))
        costs[list(values)] = list(values.values())
        costs *= self._stage_units
        largest_dual = _LARGEST_DUAL * self._full
        scale = self._set_costs(costs, costs.max() / largest_dual)
        first_demand = self._first_point_row + len(self._candidates)
        previous, rescalings, eased = np.inf, _MAX_RESCALINGS, False
        large = len(self.energy) >= _LARGE
        # A rehearsal knows only the plain case: fixed stages, and then one to maximise.
        plain = [*self._fixed, *values] == list(range(len(self._bans))) and len(values) == 1
        may_rehearse = large and plain and not np.isinf(self._bans).any()
        for _ in range(_MAX_ROUNDS):
            if large and not finishes_within(self._lp, int(_PATIENCE * self._lp.getNumRow())):
                if may_rehearse:
                    self._rehearse()
                may_rehearse = False
                self._leap()
            try:
                optimise(self._lp, self.instance.report)
            except NumericalFailure:
                if previous == np.inf or eased:
                    raise
                # Where many batteries tie, the last digits are out of reach. Stop asking for them.
                scale, rescalings, eased = self._set_costs(costs, scale * largest_dual), 0, True
                self._lp.clearSolver()
                continue
            self._solution = self._lp.getSolution()
            duals = np.array(self._solution.row_dual) * scale
            self.prices = np.maximum(-duals[: len(self.energy)], 0) / self._row_units
            self.demand_values = np.maximum(duals[first_demand:], 0)
            value = -self._lp.getObjectiveValue() * scale / self._full
            yield value
            fitting = max(costs.max(), -duals.min()) / largest_dual
            if rescalings and not scale / 10 < fitting < scale * 100:
                scale, rescalings = self._set_costs(costs, fitting), rescalings - 1
                continue
            # The margin keeps out paths that HiGHS would see no gain in.
            worth = duals[self._first_point_row : first_demand] - 2 * TOLERANCE * scale
            new = self._search(worth / self._point_flow)
            if not len(new.point):
                return
            # Only after progress, or a dropped path could come back for ever.
            if value > previous * (1 + 1e-9):
                self._drop_stale_paths()
            previous = value
            self._add(new)
            self.instance.report()
        raise NumericalFailure

    def _rehearse(self) -> None:
        flows = np.array(list(self._fixed.values())) * self.instance.problem.flow
        paths, self._average_prices = rehearse(
            self.instance.graph, self._sets, self.energy, self._average_prices, self._stage_of_point,
            flows, self.instance.report,
        )  # fmt: skip
        self._add(unknown(paths, self._paths.key))

    def _leap(self) -> None:
        """Earlier stages at their longest leave no interior, so they give way for the moment."""
        fixed = dict(self._fixed)
        for stage, duration in fixed.items():
            self.fix(stage, duration * (1 - _ROOM))
        leap(self._lp)
        for stage, duration in fixed.items():
            self.fix(stage, duration)

    def _set_costs(self, costs: Floats, scale: float) -> float:
        self._lp.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), -costs / scale)
        return scale

    def maximise(self, values: Mapping[int, float]) -> float:
        return list(self.rounds(values))[-1]

    def _worth(self, prices: Floats) -> float:
        # BLAS rounds differently on each processor, which would pick another of the optimal plans.
        return float((prices * self.energy).sum())

    def _search(self, worth: Floats) -> Paths:
        total = self._worth(self.prices)
        if total == 0:  # No battery binds, so any path for a point that is worth something helps.
            bans = np.array(self._bans)
            return self._find(worth, self._average_prices + bans[-1:], 1)
        average = self._average_prices * total
        self._average_prices = (_SMOOTHING * average + (1 - _SMOOTHING) * self.prices) / total
        self._average_prices += 1e-9 / len(average) / self.energy
        keys = [ban.tobytes() for ban in self._bans]
        for blends, trees in _SEARCHES:
            new = no_paths()
            for key, ban in dict(zip(keys, self._bans, strict=True)).items():
                stages = np.array([each == key for each in keys])
                guides = self.prices + ban + blends * average
                new = join(new, self._find(worth * stages[self._stage_of_point], guides, trees))
            if len(new.point):
                break
        return new

    def _find(self, worth: Floats, guides: Floats, trees: int) -> Paths:
        graph, prices = self.instance.graph, self.prices
        found = find_paths(graph, self._sets, self.energy, prices, worth, guides, trees, _HOPS)
        return unknown(found, self._paths.key)

    def _add(self, new: Paths) -> None:
        first, rows, values = _columns(
            new, self._point_flow, self._row_units, self._first_point_row
        )
        zeros = np.zeros(len(first))
        costs = zeros
        if self._toll and len(first):
            costs = (
                self._toll
                * np.add.reduceat(new.joules, new.first[:-1])
                * self._point_flow[new.point]
            )
        self._lp.addCols(len(first), costs, zeros, zeros + np.inf, len(rows), first, rows, values)
        self._paths = join(self._paths, new)

    def _drop_stale_paths(self) -> None:
        most = max(self.paths_to_keep, _PATHS_FOR_EACH_ROW * self._lp.getNumRow())
        if len(self._paths.point) > most:
            loss = np.array(self._solution.col_dual)[self._first_path :]
            keep = loss <= max(1e-9, float(np.median(loss)))
            stale = (np.flatnonzero(~keep) + self._first_path).astype(np.int32)
            self._lp.deleteCols(len(stale), stale)
            self._paths = select(self._paths, keep)

    def stage_costs(self, prices: Floats) -> Floats:
        """The least that one time unit of each open stage can cost at these prices."""
        costs = point_costs(self.instance.graph, self._sets, prices)
        return np.add.reduceat(costs, self._first_point[:-1]) * self.instance.problem.flow

    def durations(self) -> Floats:
        scaled = np.array(self._solution.col_value[: len(self._first_point) - 1])
        return np.asarray(np.maximum(scaled, 0) * self._stage_units[: len(scaled)] / self._full)

    def extra_energy(self) -> Floats:
        """The joules of the budget that each node gets."""
        parts = self._solution.col_value[len(self._stage_units) : self._first_path]
        return np.asarray(np.maximum(parts, 0) * self._budget / self._full)

    def plan(self, durations: Floats) -> Plan:
        """The last solution's paths, with the energy that they take over these durations."""
        scaled = np.array(self._solution.col_value)[self._first_path :]
        needed = durations[self._stage_of_point]
        used = (scaled > 1e-15 * self._full) & (needed[self._paths.point] > 0)
        used &= self._allowed(self._paths)
        paths, time = select(self._paths, used), scaled[used]
        if needed[np.bincount(paths.point, time, len(needed)) == 0].any():
            raise NumericalFailure
        for _ in range(_MAX_REPAIRS):
            shares = time / np.bincount(paths.point, time)[paths.point]
            flow = shares * needed[paths.point] * self.instance.problem.flow
            used_up = energy_spent(paths, flow, len(self.energy)) / self.energy
            excess = np.maximum(used_up, 1)
            if excess.max() < 1 + 1e-13:
                break
            # A rounding error in a large battery is an overdraft in a tiny one: move it back.
            time = shares / np.maximum.reduceat(excess[paths.node], paths.first[:-1])
        self._remaining = self.energy * (1 - used_up)
        return Plan(paths, shares, used_up)

    def spending(self, plan: Plan) -> Floats:
        """A row for each stage: the joules that each node spends in one of its time units."""
        flow, stages = (
            plan.shares * self.instance.problem.flow,
            self._stage_of_point[plan.paths.point],
        )
        rows = range(len(self._bans))
        return np.array(
            [energy_spent(plan.paths, flow * (stages == s), len(self.energy)) for s in rows]
        )

    def diversify(self, keep: Paths) -> None:
        """Add the paths to `keep`, and for every stage some that no prices have asked for."""
        self._add(unknown(keep, self._paths.key))
        shakes = 2.0 ** np.random.default_rng(0).integers(-7, 8, (_SHAKES, len(self.energy)))
        for stage, ban in enumerate(self._bans):
            worth = np.where(self._stage_of_point == stage, np.inf, 0)
            self._add(self._find(worth, (1 / self.energy + ban)[None], _FIRST_TREES))
            self._add(self._find(worth, shakes / self.energy + ban, 1))

    def pool(self) -> tuple[Paths, Ints]:
        """All known paths, and the stage of each point."""
        return self._paths, self._stage_of_point.astype(np.int32)

    def paths_of(self, routes: list[tuple[Route, ...]]) -> Paths:
        """The paths of a plan whose periods are the stages."""
        return reduce(join, map(self.instance.paths, routes, self._first_point))

    def routes(self, plan: Plan, stage: int) -> tuple[Route, ...]:
        return plan.routes(self.instance, *self._first_point[stage : stage + 2])


def _columns(
    paths: Paths, flow: Floats, energy: Floats, first_point_row: int
) -> tuple[Ints, Ints, Floats]:
    """The paths as sparse columns: a part of each battery on the way, and a 1 for the point."""
    count, sizes = len(paths.point), lengths(paths)
    first = (paths.first + np.arange(count + 1)).astype(np.int32)
    rows, values = np.empty(first[-1], np.int32), np.ones(first[-1])
    at = np.arange(len(paths.node)) + np.arange(count).repeat(sizes)
    rows[at], rows[first[1:] - 1] = paths.node, first_point_row + paths.point
    values[at] = paths.joules * flow[paths.point].repeat(sizes) / energy[paths.node]
    return first[:-1], rows, values
