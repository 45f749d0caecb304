"""When each route of a plan is in use: steadily through its period, or in turns.

A plan stores only shares. Under idle drain, a node's work must be done by the time that idling
takes what the work leaves, and a route's deadline is the earliest of its nodes'. Each point's
routes can then be put in order from the end backwards (Lawler 1973): any route whose deadline
allows may go last. We use that freedom to give each sensor one unbroken turn, wherever some order
of its point's routes does, and then to keep relays at work.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mplc_lib.model.periods import Period, Route
from mplc_lib.model.problem import Problem, idle_drain, takes_turns
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import NEGLIGIBLE


class Turn(NamedTuple):
    """From `start` to `end`, the route carries this part, the `load`, of its point's traffic."""

    route: Route
    start: float
    end: float
    load: float


class _Job(NamedTuple):
    deadline: float
    length: float
    route: Route


def rota(problem: Problem, periods: Sequence[Period]) -> list[list[Turn]]:
    """Each period's turns, by point and then by time."""
    if not takes_turns(problem):
        return [[Turn(r, p.start, p.end, r.share) for r in p.routes] for p in periods]
    network, idle = problem.network, idle_drain(problem)
    sensors = [{route.path[0] for route in period.routes} for period in periods]
    left, turns = network.energy * (1 + NEGLIGIBLE), []
    for at, period in enumerate(periods):
        left = left - period.duration * power_draw(problem, period.routes)
        until = np.divide(left, idle, np.full(len(idle), np.inf), where=idle > 0)
        jobs: dict[int, list[_Job]] = defaultdict(list)
        for route in period.routes:
            deadline = float(min(until[network.index(node)] for node in route.path))
            jobs[route.point].append(_Job(deadline, route.share * period.duration, route))
        # A sensor that works in two periods should end the one and begin the other.
        late, early = set[str]().union(*sensors[at + 1 : at + 2]), sensors[at - 1] if at else set()
        turns.append([t for k in sorted(jobs) for t in _in_order(jobs[k], period, late, early)])
    return turns


def _in_order(jobs: list[_Job], period: Period, late: set[str], early: set[str]) -> list[Turn]:
    waiting: dict[str, list[_Job]] = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job.deadline):
        waiting[job.route.path[0]].append(job)
    turns, end = list[Turn](), period.end

    def suits_the_end(sensor: str) -> tuple[float, ...]:
        own = waiting[sensor]
        if own[-1].deadline < end:
            return 0, own[-1].deadline
        before = accumulate(job.length for job in own[:0:-1])
        unbroken = all(
            job.deadline >= end - time for job, time in zip(own[-2::-1], before, strict=True)
        )
        at_work = len(set(own[-1].route.path) & set(turns[-1].route.path)) if turns else 0
        return (
            1,
            unbroken,
            sensor in late,
            sensor not in early,
            at_work,
            own[-1].deadline,
        )

    while waiting:
        sensor = max(waiting, key=suits_the_end)
        own = waiting[sensor]
        while True:
            job = own.pop()
            turns.append(Turn(job.route, max(end - job.length, period.start), end, 1.0))
            end = turns[-1].start
            if not own or own[-1].deadline < end:
                break
        if not own:
            del waiting[sensor]
    turns[-1] = turns[-1]._replace(start=period.start)
    return turns[::-1]
