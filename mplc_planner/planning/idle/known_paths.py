"""The paths that are known, as the matrices of a programme that also chooses retirements.

`dive` and `mip` generate no paths. Both make a new period as long as they can with the paths that
the search has met, while the earlier periods keep their durations. This module builds the columns
and rows that the two have in common.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.numerics import NumericalFailure
from mplc_lib.routing.paths import Paths
from mplc_lib.solvers.column_generation.highs import new_programme
from mplc_lib.solvers.stages import Stages

# The objective is the new period's length times this gain. The length alone would be small beside
# HiGHS's absolute tolerances.
_GAIN = 100.0


class KnownPaths(NamedTuple):
    """Sparse matrices whose columns are the time on each path, and then the new period's length.

    The unit of time is the length of the earlier periods together, so the new period starts at 1.
    The unit of each node's energy is its own battery.

    Args:
        spending: A row for each stage and node, stage by stage: what the node spends in the stage.
        serving: A row for each point of each stage. Every point is served for its whole stage if
            these rows are at most `serving_limits`.
        serving_limits: The upper limit of each row of `serving`.
        idle: What each node loses to idle drain in a unit of time.
        ends: When each of the earlier stages ends.
    """

    spending: Any
    serving: Any
    serving_limits: Floats
    idle: Floats
    ends: Floats

    @property
    def path_count(self) -> int:
        return int(self.spending.shape[1]) - 1

    @property
    def length_column(self) -> int:
        """The column of the new period's length, which follows the columns of the paths."""
        return self.path_count


def known_paths(stages: Stages, paths: Paths, durations: list[float]) -> KnownPaths:
    """Build the matrices for a new period that follows earlier periods of these `durations`."""
    instance = stages.instance
    time_unit = sum(durations)
    # The new period's length is a column, so its points have no fixed time to be served for.
    fixed_durations = np.array([*durations, 0])
    return KnownPaths(
        spending=_spending_matrix(stages, paths, len(fixed_durations), time_unit),
        serving=_serving_matrix(stages, paths, new_stage=len(durations)),
        serving_limits=-fixed_durations[stages.of_point] / time_unit,
        idle=instance.drain * time_unit / instance.batteries,
        ends=np.cumsum(durations) / time_unit,
    )


def _spending_matrix(stages: Stages, paths: Paths, stage_count: int, time_unit: float) -> Any:
    """An entry for each hop of each path: the part of a battery that a unit of time there takes."""
    from scipy import sparse

    batteries = stages.instance.batteries
    node_count = len(batteries)
    path_count = len(paths.point)
    path_of_hop = np.arange(path_count).repeat(np.diff(paths.first))
    stage_of_hop = stages.of_point[paths.point][path_of_hop]
    row_of_hop = stage_of_hop * node_count + paths.node
    drain = paths.joules * stages.instance.problem.flow * time_unit / batteries[paths.node]
    shape = (stage_count * node_count, path_count + 1)
    return sparse.csr_array((drain, (row_of_hop, path_of_hop)), shape=shape)


def _serving_matrix(stages: Stages, paths: Paths, new_stage: int) -> Any:
    """A point's row is minus the time on its paths, plus the new period's length if it is there."""
    from scipy import sparse

    path_count = len(paths.point)
    entries = (np.ones(path_count), (paths.point, np.arange(path_count)))
    time_on_paths = sparse.coo_array(entries, shape=(len(stages.of_point), path_count))
    in_new_stage = (stages.of_point == new_stage).astype(np.float64)
    return sparse.hstack([-time_on_paths, in_new_stage[:, None]])


def longest_within(
    known: KnownPaths, matrix: Any, upper: Floats, options: dict[str, object]
) -> highspy.Highs:
    """Build the programme for the longest new period, in which `matrix` is at most `upper`."""
    rows = matrix.tocsr()
    row_count, column_count = rows.shape
    programme = new_programme({"output_flag": False, "threads": 1} | options)
    programme.addVars(column_count, np.zeros(column_count), np.full(column_count, np.inf))
    lower = np.full(row_count, -np.inf)
    status = programme.addRows(
        row_count, lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    if status == highspy.HighsStatus.kError:
        raise NumericalFailure("beside a tiny battery, an entry is too large for HiGHS")
    # HiGHS minimises, so a gain is a negative cost.
    programme.changeColCost(known.length_column, -_GAIN)
    return programme
