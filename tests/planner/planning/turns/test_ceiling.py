import math

import pytest

import mplc_planner as mplc
from tests.planner.planning.turns.sites import at_one_place


@pytest.mark.parametrize("idle", [0.5, 1, 3])
def test_the_ceiling_of_one_node_is_just_above_its_integral(idle):
    """The node has 60 J and serves two points for 6 J in a time unit, so it lasts 60 / (6 + idle).

    The ceiling is the time T at which the integral of 6 / (60 - idle·t) reaches 1, which gives
    T = (60 / idle)·(1 - exp(-idle / 6)). The library sums in steps, and may only err upwards.
    """
    period = mplc.solve(at_one_place([60], idle=idle, precisions=[2])).periods[0]
    by_the_integral = 60 / idle * (1 - math.exp(-idle / 6))
    assert period.duration == pytest.approx(60 / (6 + idle))
    assert by_the_integral <= period.ceiling.bound <= 1.01 * by_the_integral
