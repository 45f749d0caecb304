"""The yardsticks for a period in turns: the true optimum on tiny meshes, and the other methods."""

from dataclasses import replace
from itertools import permutations
from unittest.mock import patch

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import mplc_planner as mplc
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.turns import one_level
from testbed.sites import mesh_site, star_site, tiny_mesh


def best_over_orders(problem: mplc.Problem, precision: int) -> float:
    """The true optimum in turns: an LP on arcs for each order in which the nodes may retire.

    Slice s ends when the order's s-th node retires. For one sink, and links by distance.
    """
    network, radio, count = problem.network, problem.network.radio, len(problem.network)
    places = np.vstack([network.positions, network.sink])
    send = radio.transmit(np.linalg.norm(network.positions[:, None] - places, axis=2))
    links = [(i, j) for i, j in np.argwhere(np.isfinite(send)) if i != j]
    sets = problem.candidates(precision)
    sensing = [(point, node) for point, nodes in enumerate(sets) for node in nodes]
    # One slice's columns: the time on each link, the time on each sensor, and its length.
    width = len(links) + len(sensing) + 1
    balance, served, spent = (np.zeros((rows, width)) for rows in (count + 1, len(sets), count + 1))
    for column, (i, j) in enumerate(links):
        balance[[i, j], column], spent[[i, j], column] = (-1, 1), (send[i, j], radio.receive)
    for column, (point, node) in enumerate(sensing, len(links)):
        balance[node, column], served[point, column], spent[node, column] = 1, 1, radio.sense
    served[:, -1] = -1
    equations = sparse.block_diag([np.vstack([balance[:-1], served])] * count)
    gains, best = np.tile(np.arange(width) == width - 1, count) * -1.0, 0.0
    for retires in permutations(range(count)):
        alive = np.arange(count)[:, None] <= retires
        rows = np.tile(spent[:-1] * problem.flow, count)
        rows[:, width - 1 :: width] = alive.T * idle_drain(problem)[:, None]
        closed = np.concatenate([balance[:-1][~nodes].any(axis=0) for nodes in alive])
        bounds = np.column_stack([np.zeros(len(closed)), np.where(closed, 0, np.inf)])
        answer = linprog(
            gains, rows, network.energy, equations, np.zeros(equations.shape[0]), bounds
        )
        best = max(best, -answer.fun)
    return best


def first_periods(problem: mplc.Problem) -> dict[str, float]:
    """The finest level's length by each method."""
    problem = replace(problem, levels=problem.levels[:1])
    curve = mplc.solve(replace(problem, turns=True))
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    interval = curve.lifetime / 2_000
    rules = (
        mplc.solve(problem, m, update_interval=interval) for m in ("paper-heuristic", "lookahead")
    )
    return {
        "turns": curve.lifetime,
        "steady": mplc.solve(problem).lifetime,
        "heuristic": max(each.lifetime for each in rules),
        "ceiling": curve.lifetime * (verdict.ceiling or 1),
    }


def compared(design: str, seed: int) -> dict[str, float]:
    """As parts of the design's yardstick."""
    if design == "stars":
        problem = star_site(seed)
        lengths = first_periods(problem)
        yardstick = lengths["turns"]
        with patch.object(one_level, "is_exact_case", return_value=False):
            sliced = mplc.solve(replace(problem, levels=problem.levels[:1], turns=True))
        lengths |= {"turns": sliced.lifetime, "ceiling": sliced.periods[0].ceiling.bound}  # type: ignore[union-attr]
    elif design == "tiny meshes":
        problem = tiny_mesh(seed, 5 + seed % 2)
        lengths, yardstick = first_periods(problem), best_over_orders(problem, 2)
    else:
        lengths = first_periods(mesh_site(seed))
        yardstick = lengths["turns"]
    return {name: length / yardstick for name, length in lengths.items()}
