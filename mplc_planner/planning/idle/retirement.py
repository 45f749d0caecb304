"""What each node offers if it retires at a stage's end, and when a plan lets it retire.

A node that retires at time t offers E_i - p_i·t joules for traffic. The tables in this module have
a row for each stage and a column for each node.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.routing.trees import point_costs
from mplc_planner.model.problem import Problem, idle_drain
from mplc_planner.planning.instance import SiteInstance

# For each node, the last stage in which the node may take part, or -1 if it takes part in none.
Retirements = NDArray[np.intp]


def offers(problem: Problem, durations: Sequence[float] | Floats) -> Floats:
    """A row for each stage: what each node can spend if it retires at that stage's end."""
    ends = np.cumsum(durations)
    lost_to_idling = np.outer(ends, idle_drain(problem))
    return problem.network.energy - lost_to_idling


def offers_at(offered: Floats, retirements: Retirements) -> Floats:
    """Pick from a table of offers what each node offers at its own retirement.

    A retirement of -1 picks the table's last row.
    """
    nodes = np.arange(len(retirements))
    return np.asarray(offered[retirements, nodes])


def last_used(by_stage: Floats) -> Retirements:
    """The last stage in which each node's entry is positive, or -1 if no entry is."""
    stages = np.arange(len(by_stage))[:, None]
    stages_in_use = np.where(by_stage > 0, stages, -1)
    return np.asarray(stages_in_use.max(axis=0))


def last_affordable(offered: Floats, spent: Floats) -> Retirements:
    """The last stage at whose end each node still offers what it has `spent`, or -1."""
    # Offers never rise with time, so the stages that a node can afford are the first ones.
    affordable_stages = (offered >= spent).sum(axis=0)
    return np.asarray(affordable_stages - 1)


def in_service(retirements: Retirements, stages: int) -> Flags:
    """A row for each stage: whether each node has yet to retire."""
    stage_numbers = np.arange(stages)[:, None]
    return np.asarray(stage_numbers <= retirements)


def idle_lives(problem: Problem) -> Floats:
    """When each battery is empty, even with no traffic."""
    idle = idle_drain(problem)
    lives = np.full(len(idle), np.inf)
    np.divide(problem.network.energy, idle, out=lives, where=idle > 0)
    return lives


def can_serve(instance: SiteInstance, precision: int, nodes: Flags) -> bool:
    """Whether these nodes alone can measure every point of a level, and reach the sink."""
    prices = np.where(nodes, 1.0, np.inf)
    costs = point_costs(instance.graph, instance.sets(precision), prices)
    return bool(np.isfinite(costs).all())
