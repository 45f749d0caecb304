"""When each node should retire, as a MIP over the paths that are known.

With x_is what node i spends in stage s, t_s that stage's end, and a binary a_is for living until
then:

    x_is <= (E_i - p_i·t_s)·a_is,      the sum over s of x_is + p_i·t_s·a_is <= E_i.

The new period's end is a variable, so its product with a_is is a big-M constraint.
"""

import highspy
import numpy as np

from mplc_lib.numerics import NumericalFailure
from mplc_lib.planning.idle.known_paths import KnownPaths, longest_within
from mplc_lib.planning.idle.retirement import Retirements, last_used

# Unlike a time limit, a limit on branches gives the same answer on every machine.
_OPTIONS: dict[str, object] = {"mip_max_nodes": 300, "mip_rel_gap": 1e-3}


def best_retirements(known: KnownPaths, most: float) -> Retirements:
    """The last stage of each node, for the longest new period, which is `most` at most."""
    from scipy import sparse

    count, stages, length = len(known.idle), len(known.ends) + 1, known.paths
    in_all = sparse.kron(np.ones((stages, stages)), sparse.eye_array(count)) @ known.by_stage
    by_then = np.outer([*known.ends, 1], known.idle).ravel()
    in_the_new = np.outer(np.arange(stages) == stages - 1, known.idle).ravel()
    matrix = sparse.block_array(
        [
            [known.serving, None],
            # Only a node that lives to a stage's end takes part in it, and it then pays for living.
            [known.by_stage, sparse.diags_array(-np.maximum(1 - by_then, 0))],
            [
                sparse.hstack([in_all.tocsc()[:, :length], np.c_[in_the_new]]),
                sparse.diags_array(by_then + most * in_the_new),
            ],
        ]
    )
    upper = np.concatenate([known.served, np.zeros(stages * count), 1 + most * in_the_new])
    mip = longest_within(known, matrix, upper, _OPTIONS)
    binary = np.arange(length + 1, matrix.shape[1], dtype=np.int32)
    mip.changeColBounds(length, 0, most)
    mip.changeColsBounds(len(binary), binary, np.zeros(len(binary)), np.ones(len(binary)))
    mip.changeColsIntegrality(
        len(binary), binary, np.full(len(binary), highspy.HighsVarType.kInteger)
    )
    mip.run()
    if not (solution := mip.getSolution()).value_valid:
        raise NumericalFailure("the MIP found no retirements")
    return last_used(np.array(solution.col_value)[binary].reshape(stages, count).round())
