"""What a real site adds to the replay of a plan: a required life, airtime and deadlines."""

import math
from collections.abc import Iterator

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period as PlainPeriod
from mplc_lib.verification.replay import Replay, check_order, name_of
from mplc_lib.verification.rules import GAP, ROUNDING
from mplc_planner.curve import Curve
from mplc_planner.model.problem import Problem
from mplc_planner.verification.rules import idle_joules, in_turns, seconds_on_air

_DUTY_CYCLE_IN_EUROPE = 0.01


def check_times(curve: Curve) -> Iterator[str]:
    life = curve.problem.last
    if not life:
        yield from check_order(curve)
        return
    # A required life may need a short period to complete it.
    yield from check_order(curve, least=lambda _start: 0)
    time = sum(period.duration for period in curve.periods)
    if not math.isclose(time, life, rel_tol=ROUNDING):
        yield f"the curve lasts {time:.10g} time units, not the required {life:.10g}"


def site_faults(
    problem: Problem, any_order: bool, period: PlainPeriod, replayed: Replay, spent: Floats
) -> Iterator[str]:
    """A point's routes all run through the whole period, unless they may be used in `any_order`."""
    yield from _check_airtime(problem, any_order, replayed)
    yield from _check_deadlines(problem, any_order, period, replayed, spent)


def _check_airtime(problem: Problem, any_order: bool, replayed: Replay) -> Iterator[str]:
    """A radio does one thing at a time. In its turn, a route takes all of its point's packets."""
    network, senders, receivers = problem.network, replayed.senders, replayed.receivers
    seconds = seconds_on_air(network, senders, receivers)
    on_air = seconds * problem.rate / (problem.time_unit or math.inf)
    hops = np.diff(replayed.first, append=len(senders))
    on_average = on_air * replayed.parts.repeat(hops)
    busy = np.bincount(np.r_[senders, receivers], np.tile(on_average, 2), len(network) + 1)[:-1]
    if any_order and in_turns(problem):
        np.maximum.at(busy, senders, on_air)
    board = network.radio.hardware
    allowed = _DUTY_CYCLE_IN_EUROPE if board and board.region == "EU868" else 1
    for node in np.flatnonzero(busy > allowed * (1 + GAP)):
        yield (
            f"node {network.ids[node]} would need its radio for {busy[node]:.3g} s in every "
            f"second, and may have {allowed:g}"
        )


def _check_deadlines(
    problem: Problem, any_order: bool, period: PlainPeriod, replayed: Replay, spent: Floats
) -> Iterator[str]:
    """Idle drain gives each node a time by which its work must be done, and so each route.

    In `any_order`, the earliest deadline goes first, which is feasible if any order is.
    """
    idle = idle_joules(problem)
    if not idle.any() or not replayed.routes:
        return
    until = np.where(idle > 0, (problem.network.energy * (1 + ROUNDING) - spent) / idle, np.inf)
    deadlines = np.minimum.reduceat(until[replayed.senders], replayed.first)
    clock = np.full(len(problem.level(period.precision).points), period.start)
    for at in deadlines.argsort():
        point = replayed.points[at]
        clock[point] += replayed.parts[at] * period.duration
        needed = clock[point] if any_order else period.end
        if not deadlines[at] >= needed:
            yield f"{name_of(replayed.routes[at])} needs a node that idle drain has emptied by then"
