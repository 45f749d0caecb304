"""Where a plan's traffic and its energy go."""

from collections import defaultdict

import numpy as np

from mplc_planner.curve.timeline import Timeline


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
