"""The restricted LP: the package's programme over the known paths only, kept warm in HiGHS.

                     q_s    budget    x_p
    node i                   -1       a_ip      <=  E_i
    budget                    1                 <=  the joules to place      (only with a budget)
    point k of s     -1                1        >=  0
    demand            1                         >=  a minimum duration       (only with demands)

HiGHS's tolerances are absolute, while batteries span many orders of magnitude, so we scale the
programme ourselves. With F = `FULL`, and τ_s a rough guess at stage s's duration, HiGHS's variables
are q'_s = F·q_s/τ_s and x'_p = F·x_p/τ_s, and node i's row reads

    the sum over paths of (a_ip·τ_s/E_i)·x'_p <= F.

HiGHS minimises, so its objective is minus the sum of (value_s·τ_s/scale)·q'_s. Its duals π then
give

    y_i = -π_i·scale/E_i,      u_k = π_k·scale/τ_s.

The planner may add two things: a stage's `Charges` on its paths, and `Idling` on its length.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.routing.paths import Paths, join, lengths, no_paths, select, unknown
from mplc_lib.solvers.column_generation.highs import TOLERANCE, add_rows, new_programme, optimise
from mplc_lib.solvers.column_generation.solution import ColumnMeanings, Solution
from mplc_lib.solvers.stages import Stages

# A full battery in the programme's units. HiGHS's tolerance is absolute, so 100 makes it 1e-12 of
# a battery: well under the default slack, and well over rounding errors.
FULL = 100.0
# Of the largest battery. In units of a smaller one, a row would have enormous entries.
_SMALLEST_ROW_UNIT = 1e-8
# The least relative saving of energy for which a path is added. Smaller ones never end.
_LEAST_SAVING = 1e-6


class Idling(NamedTuple):
    """A row for each stage: the joules that each node loses in one of its time units, whatever the
    paths. All stages must then have this one `time_unit` for their τ."""

    rates: Floats
    time_unit: float


class RestrictedLP:
    """Room for `most_stages` stages, and `budget` joules to add wherever they help.

    `fixed` holds the stages whose durations are settled. The duals are `scale` times HiGHS's.
    """

    def __init__(
        self, stages: Stages, most_stages: int, budget: float, full: float, idling: Idling | None
    ) -> None:
        batteries = stages.instance.batteries
        self.stages, self.full, self.scale = stages, full, 1.0
        self.paths = no_paths()
        self.fixed: dict[int, float] = {}
        self.highs = new_programme()
        self._budget = budget
        self._stage_units = np.ones(most_stages)
        self._row_units = np.maximum(batteries, _SMALLEST_ROW_UNIT * batteries.max())
        self._point_flow = np.empty(0)  # For each point, the flow in a unit of its paths' columns.
        self._joule_cost = 0.0  # What the objective itself charges for a joule.

        self.highs.addVars(most_stages, np.zeros(most_stages), np.zeros(most_stages))
        limits = full * batteries / self._row_units
        columns, entries = np.empty(0, np.int32), np.empty(0)
        if idling:
            columns = np.tile(np.arange(most_stages, dtype=np.int32), len(batteries))
            entries = (idling.rates * idling.time_unit / self._row_units).T.ravel()
        add_rows(self.highs, -np.inf * limits, limits, columns, entries)
        if budget:
            self._add_budget()
        self._first_point_row, self._first_path = self.highs.getNumRow(), self.highs.getNumCol()

    def _add_budget(self) -> None:
        """A column for each node: the part of the budget that goes into its battery."""
        count = len(self._row_units)
        nodes, zeros = np.arange(count, dtype=np.int32), np.zeros(count)
        relief = -self._budget / self._row_units
        self.highs.addCols(count, zeros, zeros, zeros + np.inf, count, nodes, nodes, relief)
        self.highs.addRow(-np.inf, self.full, count, nodes + len(self._stage_units), zeros + 1)

    # Rows and bounds.

    def add_stage(self, stage: int, time_unit: float) -> None:
        """A row for each point of the stage that was just opened."""
        self._stage_units[stage] = time_unit
        flow = self.stages.instance.problem.flow
        self._point_flow = self._stage_units[self.stages.of_point] * flow
        points = np.count_nonzero(self.stages.of_point == stage)
        zeros = np.zeros(points)
        add_rows(self.highs, zeros, zeros + np.inf, np.full(points, stage, np.int32), zeros - 1)
        self.highs.changeColBounds(stage, 0, np.inf)

    def at_least(self, stage: int, duration: float) -> None:
        """This is how a stage is fixed. An equation would make the basis infeasible."""
        self.fixed[stage] = duration
        self.highs.changeColBounds(stage, duration / self._stage_units[stage] * self.full, np.inf)

    def at_most(self, stage: int, duration: float) -> None:
        """Let the stage last `duration` at most."""
        self.fixed.pop(stage, None)
        self.highs.changeColBounds(stage, 0, duration / self._stage_units[stage] * self.full)

    def demand(self, stages: Sequence[int], duration: float) -> None:
        """Make these stages last `duration` together. No stage may be opened afterwards."""
        columns = np.array(stages, np.int32)
        parts_of_duration = self._stage_units[columns] / duration
        self.highs.addRow(self.full, np.inf, len(columns), columns, parts_of_duration)

    # Paths.

    def add_paths(self, paths: Paths) -> None:
        """A column for each path that has none yet."""
        if len(paths.point):
            self.add_new_paths(unknown(paths, self.paths.key))

    def add_new_paths(self, new: Paths) -> None:
        count, sizes = len(new.point), lengths(new)
        # A column has an entry for each node on the way, and then a 1 for its point.
        first = (new.first + np.arange(count + 1)).astype(np.int32)
        rows, values = np.empty(first[-1], np.int32), np.ones(first[-1])
        at = np.arange(len(new.node)) + np.arange(count).repeat(sizes)
        rows[at], rows[first[1:] - 1] = new.node, self._first_point_row + new.point
        flow = self._point_flow[new.point]
        values[at] = new.joules * flow.repeat(sizes) / self._row_units[new.node]
        if self.stages.charges:
            values[at] *= self.stages.along(new, [each.weight for each in self.stages.charges])
        zeros, costs = np.zeros(count), self._path_costs(new)
        self.highs.addCols(count, costs, zeros, zeros + np.inf, len(rows), first[:-1], rows, values)
        self.paths = join(self.paths, new)

    def _path_costs(self, paths: Paths) -> Floats:
        """What the objective charges for a unit of each path's column."""
        if not len(paths.point) or not (self._joule_cost or self.stages.charges):
            return np.zeros(len(paths.point))
        joules, each = paths.joules, self._joule_cost
        if self.stages.charges:
            costs = self.stages.along(paths, [charges.cost for charges in self.stages.charges])
            joules, each = joules * costs, 1 / self.scale
        return np.asarray(
            each * np.add.reduceat(joules, paths.first[:-1]) * self._point_flow[paths.point]
        )

    def keep_paths(self, keep: Flags) -> None:
        dropped = self._path_columns()[~keep]
        self.highs.deleteCols(len(dropped), dropped)
        self.paths = select(self.paths, keep)

    def _path_columns(self) -> Ints:
        return np.arange(self._first_path, self._first_path + len(self.paths.point), dtype=np.int32)

    # The objective.

    def gains(self, values: Mapping[int, float]) -> Floats:
        """What a unit of each stage's column earns, if a time unit earns its value."""
        gains = np.zeros(len(self._stage_units))
        gains[list(values)] = list(values.values())
        return gains * self._stage_units

    def maximise(self, gains: Floats, scale: float) -> None:
        self.scale = scale
        self.highs.changeColsCost(len(gains), np.arange(len(gains), dtype=np.int32), -gains / scale)
        if self.stages.charges:
            costs = self._path_costs(self.paths)
            self.highs.changeColsCost(len(costs), self._path_columns(), costs)

    def solve(self) -> Solution:
        """Run simplex from the last basis."""
        optimise(self.highs)
        raw = self.highs.getSolution()
        duals = np.array(raw.row_dual) * self.scale
        first_demand = self._first_point_row + len(self.stages.of_point)
        of_nodes = np.maximum(-duals[: len(self._row_units)], 0)
        of_points = duals[self._first_point_row : first_demand]
        if self._joule_cost:
            of_points = of_points * (1 - _LEAST_SAVING)
        margin = 2 * TOLERANCE * self.scale  # It keeps out paths that HiGHS would see no gain in.
        return Solution(
            value=-self.highs.getObjectiveValue() * self.scale / self.full,
            prices=self._joule_cost + of_nodes / self._row_units,
            point_values=(of_points - margin) / self._point_flow,
            demand_values=np.maximum(duals[first_demand:], 0),
            largest_dual=-duals.min(),
            columns=ColumnMeanings(
                self.stages,
                self._stage_units,
                self._budget,
                self.paths,
                self._first_path,
                self.full,
            ),
            raw=raw,
        )
