"""Where a plan's traffic and its energy go."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from mplc_lib.model.links import SINK
from mplc_lib.model.periods import Route
from mplc_lib.model.problem import Problem
from mplc_planner.curve.timeline import Timeline


def link_traffic(problem: Problem, routes: tuple[Route, ...]) -> dict[tuple[int, int], float]:
    """How many points' traffic each link carries, by the rows of its sender and its receiver."""
    traffic: dict[tuple[int, int], float] = defaultdict(float)
    for route in routes:
        rows = [problem.network.index(node) for node in route.path]
        for link in pairwise([*rows, SINK]):
            traffic[link] += route.share
    return traffic


def energy_by_use(timeline: Timeline) -> dict[str, float]:
    """The joules that all batteries together lose to idling, sensing, sending and relaying."""
    problem = timeline.problem
    left_for_idling = np.maximum(problem.network.energy - timeline.spent_on_traffic, 0)
    idled = np.minimum(timeline.lost_to_idling(timeline.lifetime), left_for_idling)

    uses: dict[str, float] = defaultdict(float, idle=float(idled.sum()))
    for period, powers in zip(timeline.periods, timeline.powers_by_use, strict=True):
        for use, power in powers.items():
            uses[use] += period.duration * power.sum()
    return uses


def time_to_spare(timeline: Timeline) -> float:
    """How much longer the plan could be, if every part of it were stretched in proportion."""
    problem = timeline.problem
    working = timeline.spent_on_traffic > 0
    needed = timeline.spent_on_traffic + timeline.lost_to_idling(timeline.end_of_work)
    stretches = problem.network.energy[working] / needed[working]
    return (float(stretches.min(initial=np.inf)) - 1) * timeline.lifetime
