"""The order in which a plan's routes are used: all together, or one after another.

A plan stores only shares. When nodes take turns, the order matters. Each node must finish its work
before idle drain has taken what that work leaves in its battery, and a route's *deadline* is the
earliest such time among its nodes.

Each point's routes can be put in order from the end of the period backwards (Lawler 1973): any
route whose deadline allows it may go last. We use that freedom to give each sensor one unbroken
turn, wherever some order of its point's routes does, and then to keep the same relays at work.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mplc_lib.model.periods import Route, Turn, Usage
from mplc_lib.numerics import NEGLIGIBLE
from mplc_planner.curve.stages import Stage, lost_to_idling
from mplc_planner.model.network import Network
from mplc_planner.model.periods import Period


class _Job(NamedTuple):
    """A route that must be used for a `length` of time, and be finished by its `deadline`."""

    deadline: float
    length: float
    route: Route


def usage_until(time: float, turns: Sequence[Turn]) -> Usage:
    """For how long each route has carried its point's traffic by this time."""
    usage: Usage = defaultdict(float)
    for route, start, end, load in turns:
        if start < time:
            usage[route.point, route.path] += load * (min(end, time) - start)
    return usage


def one_after_another(network: Network, stages: Sequence[Stage]) -> list[list[Turn]]:
    """Each stage's turns, by point and then by time."""
    sensors = [{route.path[0] for route in stage.period.routes} for stage in stages]
    sensors_before = [set(), *sensors]
    sensors_after = [*sensors[1:], set()]

    left_for_idling = network.energy * (1 + NEGLIGIBLE)
    turns = []
    for number, (period, idle, power) in enumerate(stages):
        left_for_idling = left_for_idling - period.duration * power
        left_at_start = left_for_idling - lost_to_idling(stages, period.start)
        time_left = np.divide(left_at_start, idle, np.full(len(idle), np.inf), where=idle > 0)
        node_deadlines = period.start + time_left
        jobs_by_point: dict[int, list[_Job]] = defaultdict(list)
        for route in period.routes:
            deadline = float(min(node_deadlines[network.index(node)] for node in route.path))
            jobs_by_point[route.point].append(_Job(deadline, route.share * period.duration, route))

        own_turns = []
        for point in sorted(jobs_by_point):
            own_turns += _put_in_order(
                jobs_by_point[point], period, sensors_before[number], sensors_after[number]
            )
        turns.append(own_turns)
    return turns


def _put_in_order(
    jobs: list[_Job], period: Period, sensors_before: set[str], sensors_after: set[str]
) -> list[Turn]:
    """One point's turns. A sensor that works in two periods should end one and begin the other."""
    waiting: dict[str, list[_Job]] = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job.deadline):
        waiting[job.route.path[0]].append(job)
    backwards: list[Turn] = []
    end = period.end
    at_work: set[str] = set()  # The nodes of the turn that follows the one being chosen.

    def suitability(sensor: str) -> tuple[float, ...]:
        """How well a sensor suits the turn that finishes at `end`. Earlier items count for more."""
        own_jobs = waiting[sensor]
        return (
            len(own_jobs) == 1 or _fit_back_to_back(own_jobs, end),
            sensor in sensors_after,
            sensor not in sensors_before,
            len(at_work.intersection(own_jobs[-1].route.path)),
            own_jobs[-1].deadline,
        )

    while waiting:
        able = [sensor for sensor, own_jobs in waiting.items() if own_jobs[-1].deadline >= end]
        if able:
            sensor = max(able, key=suitability)
        else:  # Rounding has left nobody quite able, so take whoever comes nearest.
            sensor = max(waiting, key=lambda sensor: waiting[sensor][-1].deadline)
        own_jobs = waiting[sensor]
        while True:
            job = own_jobs.pop()
            start = max(end - job.length, period.start)
            backwards.append(Turn(job.route, start, end, load=1.0))
            end = start
            if not own_jobs or own_jobs[-1].deadline < end:
                break
        at_work = set(job.route.path)
        if not own_jobs:
            del waiting[sensor]

    # Rounding must not leave a gap at the start of the period.
    backwards[-1] = backwards[-1]._replace(start=period.start)
    return backwards[::-1]


def _fit_back_to_back(jobs: list[_Job], end: float) -> bool:
    """Whether these jobs, in this order, all meet their deadlines if the last finishes at `end`."""
    time_after = 0.0
    for job in reversed(jobs):
        if job.deadline < end - time_after:
            return False
        time_after += job.length
    return True
