"""What each node offers if it retires at a stage's end, and when a plan lets it retire."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.problem import Problem, idle_drain

# For each node, the last stage in which it may take part; -1 for none.
Retirements = NDArray[np.intp]


def offers(problem: Problem, durations: Sequence[float] | Floats) -> Floats:
    """A row for each stage: what each node can spend if it retires at that stage's end."""
    return problem.network.energy - np.outer(np.cumsum(durations), idle_drain(problem))


def last_used(by_stage: Floats) -> Retirements:
    """The last row in which each node's entry is positive."""
    return np.asarray((np.c_[1 : len(by_stage) + 1] * (by_stage > 0)).max(axis=0) - 1)


def last_affordable(offered: Floats, spent: Floats) -> Retirements:
    """The last stage at whose end each node still offers what it has `spent`."""
    return np.asarray((offered >= spent).sum(axis=0) - 1)


def in_service(retirements: Retirements, stages: int) -> Flags:
    """A row for each stage: whether each node has yet to retire."""
    return np.asarray(np.c_[:stages] <= retirements)


def idle_lives(problem: Problem) -> Floats:
    """When each battery is empty, even with no traffic."""
    energy, idle = problem.network.energy, idle_drain(problem)
    return np.asarray(np.divide(energy, idle, np.full(len(idle), np.inf), where=idle > 0))
