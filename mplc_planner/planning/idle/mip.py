"""When each node should retire, as a mixed-integer programme (MIP) over the paths that are known.

Let x_is be what node i spends in stage s, and t_s the end of that stage. The binary a_is is 1 if
the node lives until t_s. For every node and stage there are then two rows:

    x_is <= (E_i - p_i·t_s)·a_is                     only a node that is alive takes part;
    all that node i spends + p_i·t_s·a_is <= E_i     a node pays for staying alive.

The new period's end is a variable, so its product with a_is is not linear. For that stage, t_s in
the first row is the period's start, and the second row becomes a big-M constraint. With q for the
period's length and M for the most that q can be, it reads

    all that node i spends + p_i·start·a_is + p_i·q <= E_i + p_i·M·(1 - a_is).
"""

import highspy
import numpy as np

from mplc_lib.numerics import NumericalFailure
from mplc_planner.planning.idle.known_paths import KnownPaths, longest_within
from mplc_planner.planning.idle.retirement import Retirements, last_used

# Unlike a time limit, a limit on branches gives the same answer on every machine.
_OPTIONS: dict[str, object] = {"mip_max_nodes": 300, "mip_rel_gap": 1e-3}


def best_retirements(known: KnownPaths, max_length: float) -> Retirements:
    """Find the retirements that allow the longest new period, which cannot pass `max_length`."""
    mip = _relaxation(known, max_length)
    binaries = np.arange(known.length_column + 1, mip.getNumCol(), dtype=np.int32)
    count = len(binaries)
    mip.changeColBounds(known.length_column, 0, max_length)
    mip.changeColsBounds(count, binaries, np.zeros(count), np.ones(count))
    mip.changeColsIntegrality(count, binaries, np.full(count, highspy.HighsVarType.kInteger))
    mip.run()

    solution = mip.getSolution()
    if not solution.value_valid:
        raise NumericalFailure("the MIP found no retirements")
    alive = np.array(solution.col_value)[binaries].round()
    alive_by_stage = alive.reshape(-1, len(known.idle))
    return last_used(alive_by_stage)


def _relaxation(known: KnownPaths, max_length: float) -> highspy.Highs:
    """Build the module's rows. The columns of the a_is follow the columns of `known`."""
    from scipy import sparse

    node_count = len(known.idle)
    stage_count = len(known.ends) + 1
    is_new_stage = np.arange(stage_count) == stage_count - 1

    # Each of these vectors has an entry for every stage and node, like the rows of `spending`.
    idle_until_stage = np.outer([*known.ends, 1], known.idle).ravel()
    offered = np.maximum(1 - idle_until_stage, 0)
    idle_in_new_stage = np.outer(is_new_stage, known.idle).ravel()
    big_m = max_length * idle_in_new_stage

    add_up_stages = sparse.kron(np.ones((stage_count, stage_count)), sparse.eye_array(node_count))
    total_spending = add_up_stages @ known.spending
    spending_on_paths = total_spending.tocsc()[:, : known.path_count]
    spending_and_idling = sparse.hstack([spending_on_paths, idle_in_new_stage[:, None]])

    matrix = sparse.block_array(
        [
            [known.serving, None],
            # Only a node that lives to a stage's end takes part in the stage.
            [known.spending, sparse.diags_array(-offered)],
            # Such a node pays for living that long.
            [spending_and_idling, sparse.diags_array(idle_until_stage + big_m)],
        ]
    )
    upper = np.concatenate([known.serving_limits, np.zeros(len(offered)), 1 + big_m])
    return longest_within(known, matrix, upper, _OPTIONS)
