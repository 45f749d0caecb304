"""The exact MIP for a period under idle drain: the yardstick of the planner's search."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any
from unittest.mock import patch

import highspy
import numpy as np

import mplc_planner as mplc
from mplc_planner.planning.idle import search
from testbed.sites import idle_problem, star_site

_OPTIONS = {"mip_rel_gap": 1e-5, "mip_feasibility_tolerance": 1e-9, "time_limit": 30.0}


_EASED = 1 - 1e-6


def longest_period(
    problem: mplc.Problem, precision: int, earlier: Mapping[int, float]
) -> tuple[float, bool]:
    """The longest that the MIP finds, and whether it had the time to prove that.

    For one sink and links by distance. Times are in units of the longest idle life.
    """
    network, radio, count = problem.network, problem.network.radio, len(problem.network)
    assert network.idle is not None and problem.time_unit
    idle = network.idle * problem.time_unit
    unit = float((network.energy / idle).max())
    places = np.vstack([network.positions, network.sink])
    send = radio.transmit(np.linalg.norm(network.positions[:, None] - places, axis=2))
    links = [
        (i, j) for i, j in np.argwhere(np.isfinite(send)) if j == count or send[i, j] < send[i, -1]
    ]
    links = [(i, j) for i, j in links if i != j]

    model: Any = highspy.Highs()
    model.silent()
    for option, value in _OPTIONS.items():
        model.setOptionValue(option, value)
    length = model.addVariable(ub=1)
    spent, lives, end = [[] for _ in range(count)], [], 0 * length  # type: ignore[var-annotated]
    for level, duration in {**{k: q / unit for k, q in earlier.items()}, precision: length}.items():
        balance, used = [0 * length for _ in range(count)], [0 * length for _ in range(count)]
        for nodes in problem.candidates(level):
            sensing = {node: model.addVariable() for node in nodes}
            model.addConstr(sum(sensing.values(), 0 * length) - duration == 0)
            for node, amount in sensing.items():
                balance[node], used[node] = (
                    balance[node] + amount,
                    used[node] + radio.sense * amount,
                )
        for i, j in links:
            amount = model.addVariable()
            balance[i], used[i] = balance[i] - amount, used[i] + send[i, j] * amount
            if j < count:
                balance[j], used[j] = balance[j] + amount, used[j] + radio.receive * amount
        end = end + duration
        for node in range(count):
            alive, part = (
                model.addBinary(),
                used[node] * (problem.flow * unit / network.energy[node]),
            )
            model.addConstr(balance[node] == 0)
            model.addConstr(part <= alive)
            spent[node].append(part)
            lives.append((node, alive, end))
    for node, alive, end in lives:
        rate = idle[node] * unit / network.energy[node]
        model.addConstr(sum(spent[node], rate * end) <= 1 + 2 * rate * (1 - alive))
    model.maximize(length)
    finished = model.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
    if finished and model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise mplc.SolverError(f"the MIP ended with {model.getModelStatus()}")
    return float(model.val(length) * unit) if model.getSolution().value_valid else 0.0, finished


def shortfalls(seed: int, small_mip: bool = True, site: bool = False) -> list[dict[str, Any]]:
    """For each level: how far ours falls short of the MIP, as a part of the time to its end."""
    problem = (star_site if site else idle_problem)(seed)
    holes = {each.precision for each in mplc.find_holes(problem)}
    with nullcontext() if small_mip else patch.object(search, "MOST_NODES_FOR_A_MIP", 0):
        curve = mplc.solve(problem)
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    rows = []
    for precision in (level.precision for level in problem.levels if level.precision not in holes):
        earlier = {k: q for k, q in curve.durations.items() if k > precision}
        try:
            best, finished = longest_period(problem, precision, earlier)
        except mplc.SolverError:  # The earlier periods fit so tightly that rounding rejects them.
            eased = {k: q * _EASED for k, q in earlier.items()}
            best, finished = longest_period(problem, precision, eased)
        ours, start = curve.durations.get(precision, 0), sum(earlier.values())
        short = (best - ours) / (start + ours or 1)
        rows.append(
            {
                "seed": seed,
                "earlier": len(earlier),
                "possible": max(best, ours) > 1e-6 * start + 1,
                "short": short,
                # Rounding can also make the MIP miss a plan that we found and verified.
                "sure": finished and short > -1e-4,
            }
        )
    return rows
