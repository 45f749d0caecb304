"""Comparing two curves."""

import pytest


def assert_same_curve(one, other, factor=1):
    assert one.periods
    for precision in one.durations.keys() | other.durations.keys():
        expected = pytest.approx(
            factor * one.durations.get(precision, 0), abs=1e-4 * other.lifetime
        )
        assert other.durations.get(precision, 0) == expected
