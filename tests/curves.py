"""Comparing a curve with another, with a reference case, and under both verifiers."""

import math
from functools import partial

import numpy as np
import pytest

import mplc_lib
import mplc_planner
from testbed.cases import reference


def assert_same_curve(one, other, factor=1):
    assert one.periods
    for precision in one.durations.keys() | other.durations.keys():
        expected = pytest.approx(
            factor * one.durations.get(precision, 0), abs=1e-4 * other.lifetime
        )
        assert other.durations.get(precision, 0) == expected


def assert_matches(durations, name):
    expected = reference(name)["curve"]
    lifetime = sum(period["duration"] for period in expected)
    all_firm = all(period["firm"] for period in expected)
    if expected:
        first = pytest.approx(expected[0]["duration"], rel=1e-6 if all_firm else 2e-5)
        assert next(iter(durations.items())) == (expected[0]["precision"], first)
    others = dict(durations)
    for period in expected:
        if period["firm"]:
            assert others.pop(period["precision"]) == pytest.approx(
                period["duration"], abs=1e-4 * lifetime
            )
    if all_firm:
        assert all(duration <= 1e-4 * lifetime for duration in others.values())


def verdict_of_both(curve):
    """The library's verdict on a curve of the paper's model. The planner's must be the same."""
    verdict, planners = mplc_lib.verify(curve), mplc_planner.verify(curve)
    assert (str(planners), planners.optimal) == (str(verdict), verdict.optimal)
    return verdict


def time_on_paths(curve):
    return {
        (period.precision, route.point, route.path): route.share * period.duration
        for period in curve.periods
        for route in period.routes
    }


class Log:
    """Minimum-energy routing, which keeps the time and the batteries of every call."""

    def __init__(self):
        self.seen = []

    def __call__(self, state):
        self.seen.append((state.time, state.energy))
        return np.ones(len(state.energy))

    def check(self, curve):
        full, deaths = curve.problem.network.energy, curve.death_times()
        assert (self.seen[-1][1] == 0).any()
        for time, energy in self.seen:
            left = curve.remaining_energy(time)
            assert (abs(left - energy) <= 0.01 * full).all()
            assert ((left == 0) == (energy == 0)).all()
            assert ((deaths <= time) == (energy == 0)).all()
        known = {time for time, _ in self.seen} | {period.end for period in curve.periods}
        assert all(any(map(partial(math.isclose, d), known)) for d in deaths[~np.isnan(deaths)])
