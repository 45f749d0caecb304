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

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Route
from mplc_lib.model.problem import Problem, idle_drain
from mplc_lib.numerics import NEGLIGIBLE


class Turn(NamedTuple):
    """From `start` to `end`, the route carries this part, the `load`, of its point's traffic."""

    route: Route
    start: float
    end: float
    load: float


class _Job(NamedTuple):
    """A route that must be used for a `length` of time, and be finished by its `deadline`."""

    deadline: float
    length: float
    route: Route


class _Claim(NamedTuple):
    """How well a sensor suits the last turn that is still free. Earlier fields count for more."""

    lives_long_enough: bool
    can_work_unbroken: bool = False
    works_in_next_period: bool = False
    rested_in_last_period: bool = False
    nodes_already_at_work: int = 0
    deadline: float = 0.0


def all_together(period: Period) -> list[Turn]:
    """With steady shares, every route is in use throughout its period."""
    return [Turn(route, period.start, period.end, route.share) for route in period.routes]


def one_after_another(
    problem: Problem, periods: Sequence[Period], powers: Sequence[Floats]
) -> list[list[Turn]]:
    """Each period's turns, by point and then by time.

    `powers` has, for each period, the joules that each node spends on traffic in a time unit.
    """
    network = problem.network
    idle = idle_drain(problem)
    sensors = [{route.path[0] for route in period.routes} for period in periods]
    sensors_before = [set(), *sensors]
    sensors_after = [*sensors[1:], set()]

    left = network.energy * (1 + NEGLIGIBLE)
    turns = []
    for number, period in enumerate(periods):
        left = left - period.duration * powers[number]
        node_deadlines = np.divide(left, idle, np.full(len(idle), np.inf), where=idle > 0)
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

    def claim_of(sensor: str) -> _Claim:
        last_job = waiting[sensor][-1]
        if last_job.deadline < end:
            return _Claim(lives_long_enough=False, deadline=last_job.deadline)
        at_work = set(backwards[-1].route.path) if backwards else set()
        return _Claim(
            lives_long_enough=True,
            can_work_unbroken=_fit_back_to_back(waiting[sensor], end),
            works_in_next_period=sensor in sensors_after,
            rested_in_last_period=sensor not in sensors_before,
            nodes_already_at_work=len(at_work.intersection(last_job.route.path)),
            deadline=last_job.deadline,
        )

    while waiting:
        sensor = max(waiting, key=claim_of)
        own_jobs = waiting[sensor]
        while True:
            job = own_jobs.pop()
            start = max(end - job.length, period.start)
            backwards.append(Turn(job.route, start, end, load=1.0))
            end = start
            if not own_jobs or own_jobs[-1].deadline < end:
                break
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
