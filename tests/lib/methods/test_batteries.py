import pytest

import mplc_lib as mplc
from testbed.cases import case_problem
from tests.problems import small_problem


def test_the_relay_is_the_bottleneck_until_it_outlasts_the_sensor():
    problem = case_problem("by-hand-relay")
    assert mplc.bottlenecks(mplc.solve(problem))["id"].tolist() == ["n1"]
    row = mplc.rank_batteries(problem, joules=60).iloc[0]
    assert (row["id"], row["price"], row["gain"]) == ("n1", pytest.approx(1 / 3), pytest.approx(10))
    placement = mplc.place_energy(problem, 60)
    assert placement.extra == pytest.approx({"n1": 45, "n2": 15})
    assert (placement.before, placement.after, placement.promised) == pytest.approx((20, 35, 35))


@pytest.mark.parametrize("seed", range(6))
def test_no_single_battery_beats_the_placement_or_its_own_price(seed):
    problem = small_problem(seed)
    placement = mplc.place_energy(problem, 2, lambda k: k * k)
    ranking = mplc.rank_batteries(problem, lambda k: k * k, joules=2)
    assert sum(placement.extra.values()) == pytest.approx(2)
    assert placement.after == pytest.approx(placement.promised)
    assert (ranking["gain"] <= 2 * ranking["price"] * (1 + 1e-6)).all()
    assert ranking["gain"].max() <= (placement.after - placement.before) * (1 + 1e-6)
