from dataclasses import replace

import numpy as np
import pytest

import mplc_planner as mplc
from testbed.sites import orchard
from tests.planner.planning.turns.sites import in_zones


def test_zones_with_time_to_spare_hand_over_together():
    """A ends the level at time 32, so the dates are 4 apart. B and D would last to 13 and 15."""
    batteries = {"A": 128, "B": 52, "C": 150, "D": 60, "E": 160}
    curve = mplc.solve(in_zones(batteries, {3: ["A", "BC", "DE"]}))
    ends = curve.plan_frame().set_index("sensor")["end"]
    assert ends.to_dict() == pytest.approx({"A": 32, "B": 12, "C": 32, "D": 12, "E": 32})


def test_a_zone_with_little_to_spare_takes_a_date_between_the_others():
    """If B stopped at 12, C would need 32 + 3 · 20 = 92 J. From time 14 it needs only 86 J."""
    curve = mplc.solve(in_zones({"A": 128, "B": 60, "C": 87}, {2: ["A", "BC"]}))
    ends = curve.plan_frame().set_index("sensor")["end"]
    assert ends.to_dict() == pytest.approx({"A": 32, "B": 14, "C": 32})


@pytest.mark.usefixtures("ideal_cells")
def test_unequal_batteries_need_far_fewer_dates_than_handovers():
    problem = orchard(turns=True, last="10y", packet_size="50B")
    factors = np.random.default_rng(0).uniform(0.95, 1.05, len(problem.network))
    curve = mplc.solve(problem.with_energy(problem.network.energy * factors))
    starts = curve.plan_frame()["start"].round()
    handovers = starts[starts > 0]
    assert handovers.nunique() < len(handovers) / 4
    assert mplc.verify(curve).optimal

    # The plan has as much to spare as it would have with the latest handovers.
    longest = mplc.solve(replace(curve.problem, last=None)).periods[0].duration
    stretched = replace(curve.periods[0], duration=longest, certificate=None)
    without_a_life = replace(curve.problem, last=None)
    assert mplc.verify(mplc.Curve(without_a_life, "stretched", (stretched,), curve.skipped))
