"""An optimum of the restricted LP, in joules and time units."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.numerics import LAST_DIGITS, RESIDUE, NumericalFailure
from mplc_lib.routing.paths import Paths, energy_spent, select
from mplc_lib.solvers.stages import Plan, Stages

_MAX_REPAIRS = 3  # Each shrinks an overdraft by many digits, or never will.


@dataclass(frozen=True)
class ColumnMeanings:
    """What the programme's columns stand for: the stages, any parts of a budget, and the paths."""

    stages: Stages
    stage_units: Floats
    budget: float
    paths: Paths
    first_path: int
    full: float


@dataclass(frozen=True)
class Solution:
    """The objective's `value`, the duals, and on demand the plan."""

    value: float
    prices: Floats  # y_i: what one more joule at each node would add to the value.
    point_values: Floats  # u_k for a unit of flow, less a margin for the solver's tolerance.
    demand_values: Floats  # The duals of any minimum durations.
    largest_dual: float  # Of any battery's row, before it is divided by the battery.
    columns: ColumnMeanings
    raw: Any  # As HiGHS gave it. Few rounds need the primal values, and reading them takes time.

    @cached_property
    def _primal(self) -> Floats:
        return np.array(self.raw.col_value)

    def durations(self) -> Floats:
        """q_s, for each open stage."""
        count, units = len(self.columns.stages), self.columns.stage_units
        return np.asarray(np.maximum(self._primal[:count], 0) * units[:count] / self.columns.full)

    def extra_energy(self) -> Floats:
        """The joules of the budget that each node gets."""
        parts = self._primal[len(self.columns.stage_units) : self.columns.first_path]
        return np.asarray(np.maximum(parts, 0) * self.columns.budget / self.columns.full)

    def path_losses(self) -> Floats:
        """What a unit on each known path would lose: its reduced cost, with the sign turned."""
        return np.array(self.raw.col_dual)[self.columns.first_path :]

    def plan(self, durations: Floats) -> Plan:
        """The paths in use, with the energy that they take over these durations."""
        stages, known = self.columns.stages, self.columns.paths
        batteries, flow = stages.instance.batteries, stages.instance.problem.flow
        scaled, needed = self._primal[self.columns.first_path :], durations[stages.of_point]
        used = (scaled > LAST_DIGITS * self.columns.full) & (needed[known.point] > 0)
        used &= stages.allow(known)
        paths, time = select(known, used), scaled[used]
        if needed[np.bincount(paths.point, time, len(needed)) == 0].any():
            raise NumericalFailure("the solution gives a point no path")
        for _ in range(_MAX_REPAIRS):
            shares = time / np.bincount(paths.point, time)[paths.point]
            spent = energy_spent(paths, shares * needed[paths.point] * flow, len(batteries))
            used_up = spent / batteries
            excess = np.maximum(used_up, 1)
            if excess.max() < 1 + RESIDUE:
                break
            # A rounding error in a large battery is an overdraft in a tiny one: move it back.
            time = shares / np.maximum.reduceat(excess[paths.node], paths.first[:-1])
        return Plan(stages, paths, shares, used_up)
