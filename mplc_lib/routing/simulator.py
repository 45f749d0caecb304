"""Run a network through time under a policy, dropping a level whenever the policy gives up.

This is the outer loop of Section V. It serves the paper's heuristic, the look-ahead rule, a user's
own rule, and the policies that follow a plan.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.curve.batteries import History
from mplc_lib.model.arrays import Floats
from mplc_lib.model.network import Network
from mplc_lib.model.periods import (
    HOLE,
    Period,
    Skipped,
    Usage,
    long_enough,
    routes_of,
    shortest_period,
    too_short,
)
from mplc_lib.progress import report
from mplc_lib.routing.batteries import Gauge, fail, marks_of, new_gauge, set_clock
from mplc_lib.routing.instance import Instance


class Policy(Protocol):
    def begin(self, precision: int, energy: Floats) -> None:
        """Take up a level with these batteries."""

    def advance(self, energy: Floats, gauge: Gauge, span: float, usage: Usage) -> float:
        """Drain `energy` and add to `usage` for `span`. Return less if the level ends sooner."""


def simulate(
    instance: Instance, policy: Policy, method: str, failures: Mapping[str, float] | None = None
) -> Curve:
    """`failures` gives the times at which nodes stop working, whatever their batteries hold."""
    network = instance.problem.network
    fails_at = failure_times(network, failures or {})
    energy, now = network.energy.copy(), 0.0
    gauge = new_gauge(energy)
    fail(energy, gauge, fails_at <= 0)
    periods, skipped, left_at_ends = [], [], []
    for level in instance.problem.levels:
        precision = level.precision
        if precision in instance.holes:
            skipped.append(Skipped(precision, HOLE))
            continue
        report(f"precision {precision}")
        left, passed, duration = energy.copy(), gauge.passed.copy(), 0.0
        usage: Usage = defaultdict(float)
        policy.begin(precision, left)
        for failure in sorted({*fails_at[fails_at > now].tolist(), math.inf}):
            span = failure - now - duration
            elapsed = policy.advance(left, gauge, span, usage)
            duration += elapsed
            if elapsed < span:
                break
            fail(left, gauge, fails_at == failure)
        if not long_enough(duration, shortest_period(now)):
            # A level that does not count as a period costs no energy either.
            gauge.passed[:] = passed
            skipped.append(Skipped(precision, too_short(shortest_period(now))))
        else:
            periods.append(Period(precision, now, duration, routes_of(usage)))
            energy, now = left, now + duration
            left_at_ends.append(tuple(left.tolist()))
        set_clock(gauge, now)
    history = History(marks_of(gauge), tuple(left_at_ends)) if periods else None
    return Curve(instance.problem, method, tuple(periods), tuple(skipped), history=history)


def failure_times(network: Network, failures: Mapping[str, float]) -> Floats:
    times = np.full(len(network), np.inf)
    times[[network.index(node) for node in failures]] = list(failures.values())
    return times
