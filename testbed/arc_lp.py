"""The strongest obvious baseline: all commodities merged into one flow, on one warm HiGHS model.

It has a variable for each link and for each candidate of each point, and a conservation row and a
battery row for each node. It returns durations only: no plan and no proof.
"""

import highspy
import numpy as np
from scipy.sparse import coo_array

import mplc_lib as mplc
from mplc_lib.model.periods import shortest_period
from mplc_lib.solvers.column_generation.highs import new_programme

_SLACK = 1e-7  # Any less, and HiGHS fails on some networks.


def arc_lp_durations(problem: mplc.Problem, *, prune: bool = False) -> dict[int, float]:
    """With `prune`, it also leaves out the useless links, as the exact method does."""
    network, radio, count = problem.network, problem.network.radio, len(problem.network)
    places = np.vstack([network.positions, network.sink])
    cost = radio.transmit(np.linalg.norm(network.positions[:, None] - places, axis=2))
    usable = np.isfinite(cost) & ~np.eye(count, count + 1, dtype=bool)
    if prune:
        usable[:, :count] &= cost[:, :count] < cost[:, count:]
    sender, receiver = np.nonzero(usable)
    relayed, links = receiver < count, np.arange(len(sender))
    flow_unit = network.energy.mean() / (radio.sense + cost.min())
    drain = flow_unit / network.energy
    entries = [
        (np.ones(len(links)), sender, links),
        (-np.ones(relayed.sum()), receiver[relayed], links[relayed]),
        (cost[sender, receiver] * drain[sender], count + sender, links),
        (radio.receive * drain[receiver[relayed]], count + receiver[relayed], links[relayed]),
    ]
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    matrix = coo_array((values, (rows, columns)), shape=(2 * count, len(links))).tocsc()

    lp = new_programme({"output_flag": False, "threads": 1})
    lower, upper = np.repeat([0, -np.inf], count), np.repeat([0.0, 1.0], count)
    lp.addRows(2 * count, lower, upper, 0, [], [], [])
    zeros = np.zeros(len(links))
    lp.addCols(
        len(links),
        zeros,
        zeros,
        zeros + np.inf,
        matrix.nnz,
        matrix.indptr[:-1],
        matrix.indices,
        matrix.data,
    )

    durations: dict[int, float] = {}
    for level in problem.levels:
        candidates = problem.candidates(level.precision)
        if not all(map(len, candidates)):
            continue
        duration = lp.getNumCol()
        lp.addCol(-1, 0, np.inf, 0, [], [])
        for nodes in candidates:
            row = lp.getNumRow()
            lp.addRow(0, 0, 1, [duration], [-1.0])
            for node in nodes:
                lp.addCol(
                    0, 0, np.inf, 3, [node, count + node, row], [-1, radio.sense * drain[node], 1]
                )
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise mplc.SolverError(f"the arc LP failed at precision {level.precision}")
        longest = -lp.getObjectiveValue() * (1 - _SLACK)
        if longest * flow_unit / problem.flow >= shortest_period(sum(durations.values())):
            durations[level.precision] = longest * flow_unit / problem.flow
        else:
            longest = 0.0
        lp.changeColBounds(duration, longest, np.inf)
        lp.changeColCost(duration, 0)
    return durations
