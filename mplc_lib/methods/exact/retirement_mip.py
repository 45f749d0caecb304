"""When each node should retire, as a MIP over the paths that are known."""

import highspy
import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import Stalled
from mplc_lib.methods.exact.master import Master
from mplc_lib.methods.exact.simplex import new_programme
from mplc_lib.model.problem import idle_drain

# Unlike a time limit, a limit on branches gives the same answer on every machine.
_OPTIONS = {"output_flag": False, "threads": 1, "mip_max_nodes": 300, "mip_rel_gap": 1e-3}


def best_retirements(master: Master, durations: list[float], ceiling: float) -> NDArray[np.intp]:
    """The last stage of each node, for the longest new period after these `durations`.

    The variables are the time on each path, the new period's length, and for each stage and node
    whether it lives to that stage's end. Times are in units of the time so far, and energies in
    batteries.
    """
    from scipy import sparse

    problem, (paths, stage_of_point) = master.layout.problem, master.pool()
    unit, count, stages = sum(durations), len(master.energy), len(durations) + 1
    idle = idle_drain(problem) * unit / master.energy
    ends, most = np.cumsum([*durations, 0]) / unit, ceiling / unit
    columns = np.arange(len(paths.point))
    of_entry = columns.repeat(np.diff(paths.first))
    drain = paths.joules * problem.flow * unit / master.energy[paths.node]
    rows = stage_of_point[paths.point][of_entry] * count + paths.node
    by_stage = sparse.coo_array((drain, (rows, of_entry)), shape=(stages * count, len(columns)))
    in_all = sparse.kron(np.ones((stages, stages)), sparse.eye_array(count)) @ by_stage
    serves = sparse.coo_array(
        (np.ones(len(columns)), (paths.point, columns)), shape=(len(stage_of_point), len(columns))
    )

    newest = np.arange(stages).repeat(count) == stages - 1
    by_then, by_most = np.outer(ends, idle).ravel(), np.tile(idle, stages) * most * newest
    matrix = sparse.block_array(
        [
            [-serves, np.c_[stage_of_point == stages - 1] * 1.0, None],
            # Only a node that lives to a stage's end takes part in it, and it then pays for living.
            [by_stage, None, sparse.diags_array(-np.maximum(1 - by_then, 0))],
            [in_all, np.c_[by_most / most], sparse.diags_array(by_then + by_most)],
        ]
    )
    demands = np.array([*durations, 0])[stage_of_point] / unit
    upper = np.concatenate([-demands, np.zeros(stages * count), 1 + by_most])
    rows, length = matrix.tocsr(), len(columns)
    binary = np.arange(length + 1, rows.shape[1], dtype=np.int32)
    mip = new_programme(_OPTIONS)
    mip.addVars(
        rows.shape[1], np.zeros(rows.shape[1]), np.r_[columns + np.inf, most, binary * 0 + 1]
    )
    mip.addRows(
        len(upper), upper - np.inf, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    mip.changeColsIntegrality(
        len(binary), binary, np.full(len(binary), highspy.HighsVarType.kInteger)
    )
    mip.changeColCost(length, -100.0)
    mip.run()
    if not (solution := mip.getSolution()).value_valid:
        raise Stalled
    lives = np.array(solution.col_value)[binary].reshape(stages, count) > 0.5
    return np.asarray((np.c_[1 : stages + 1] * lives).max(axis=0) - 1)
