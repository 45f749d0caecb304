"""The paths that are known, as the matrices of a programme that also chooses retirements."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import NumericalFailure
from mplc_lib.routing.paths import Paths
from mplc_lib.solvers.column_generation.highs import new_programme
from mplc_lib.solvers.stages import Stages

_GAIN = 100.0  # Of the new period's length, which is small beside HiGHS's absolute tolerances.


class KnownPaths(NamedTuple):
    """The columns are the time on each path, and then the new period's length.

    `by_stage` has a row for each stage and node: what it spends there. The points are served when
    `serving` is at most `served`. Times are in units of the time so far, and energies in batteries.
    """

    by_stage: Any
    serving: Any
    served: Floats
    idle: Floats
    ends: Floats  # Of the earlier stages.

    @property
    def paths(self) -> int:
        """How many there are, which is also the column of the new period's length."""
        return int(self.by_stage.shape[1]) - 1


def known_paths(opened: Stages, paths: Paths, durations: list[float]) -> KnownPaths:
    from scipy import sparse

    problem, batteries, stage_of_point = (
        opened.instance.problem,
        opened.instance.batteries,
        opened.of_point,
    )
    unit, count, stages = sum(durations), len(batteries), len(durations) + 1
    columns = np.arange(len(paths.point))
    of_entry = columns.repeat(np.diff(paths.first))
    drain = paths.joules * problem.flow * unit / batteries[paths.node]
    rows = stage_of_point[paths.point][of_entry] * count + paths.node
    serves = sparse.coo_array(
        (np.ones(len(columns)), (paths.point, columns)), shape=(len(stage_of_point), len(columns))
    )
    return KnownPaths(
        sparse.csr_array((drain, (rows, of_entry)), shape=(stages * count, len(columns) + 1)),
        sparse.hstack([-serves, np.c_[stage_of_point == stages - 1] * 1.0]),
        -np.array([*durations, 0])[stage_of_point] / unit,
        idle_drain(problem) * unit / batteries,
        np.cumsum(durations) / unit,
    )


def longest_within(
    known: KnownPaths, matrix: Any, upper: Floats, options: dict[str, object]
) -> highspy.Highs:
    """The programme for the longest new period, in which `matrix` is at most `upper`."""
    rows, programme = matrix.tocsr(), new_programme({"output_flag": False, "threads": 1} | options)
    programme.addVars(rows.shape[1], np.zeros(rows.shape[1]), np.full(rows.shape[1], np.inf))
    lower = np.full(len(upper), -np.inf)
    added = programme.addRows(
        len(upper), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    if added == highspy.HighsStatus.kError:
        raise NumericalFailure("beside a tiny battery, an entry is too large for HiGHS")
    programme.changeColCost(known.paths, -_GAIN)
    return programme
