import numpy as np
import pytest

import mplc_planner as mplc
from tests.planner.simulated import FITTED, IDEAL_6TISCH, RUNS, predicted, simulated_life

MESH = {"radio": "6tisch", "every": "1min", "packet_size": "50B", "energy": "2500mAh", "voltage": 3}
# In µA: the relay of a chain idles, keeps itself and a child up, and relays two packets a minute.
RELAY = 17 + 6.4 / 1.01 + 15.8 + 7.0 + (50 + 2 * 54.5) / 60 + 2 * (32.6 + 54.5) / 60


def test_on_a_known_tree_the_life_is_near_the_simulators_on_runs_that_were_not_fitted():
    runs = [run for run in RUNS if run not in FITTED]
    errors = {run: abs(predicted(run).lifetime / simulated_life(run) - 1) for run in runs}
    assert np.median(list(errors.values())) < 0.08
    assert errors.pop("lossy25-60s-long") < 0.25  # The miss that the book reports.
    assert max(errors.values()) < 0.15


def test_on_a_guessed_tree_the_range_holds_the_simulators_life():
    runs = [run for run in RUNS if RUNS[run]["tree"].iloc[0] == "rpl"]
    ranges = np.array([predicted(run, known=False).lifetime_range for run in runs])
    low, high = ranges.T / [simulated_life(run) for run in runs]
    assert (1 / low).min() > 0.99
    assert f"{high.min() - 1:+.0%} to {high.max() - 1:+.0%}" == "-6% to +101%"


def test_a_chain_of_two_by_hand():
    links = [["n2", "n1", 1], ["n1", "g", 1]]
    site = MESH | {"radio": IDEAL_6TISCH, "links": links, "gateway": "g", "zones": "all"}
    curve = mplc.solve(mplc.read_problem({"x": [40, 80]}, **site))
    assert curve.lifetime / 60 == pytest.approx(2500e3 / RELAY, rel=1e-6)
    assert mplc.verify(curve)
    assert curve.lifetime_range is None and "guess" not in str(curve)


def guessed_chain(**options):
    return mplc.solve(mplc.read_problem({"x": [40, 80]}, sink=0, zones="all", **MESH | options))


def test_a_guessed_tree_gives_a_range_from_half_of_the_life_to_all_of_it(tmp_path):
    """The cell gives 2,250 mAh and loses 25 mAh a year, so the relay lasts 4.71 years."""
    minutes = 60 * 2250e3 / (RELAY + 25e3 / 8760)
    curve = guessed_chain()
    assert curve.lifetime == pytest.approx(minutes / 2)
    assert curve.lifetime_range == pytest.approx((minutes / 2, minutes))
    headline, reason = str(curve).splitlines()[:2]
    assert headline.endswith("2.35 years to 4.71 years") and "guess the routing tree" in reason

    mplc.save(curve, tmp_path / "result.json")
    loaded = mplc.load(tmp_path / "result.json")
    assert mplc.verify(curve) and mplc.verify(loaded)
    for same in (loaded, mplc.solve(curve.problem), mplc.solve(loaded.problem)):
        assert same.lifetime_range == pytest.approx(curve.lifetime_range)
        assert str(same) == str(curve)


def test_a_required_life_is_planned_on_the_low_end():
    minutes = 2 * 365 * 24 * 60
    assert guessed_chain(last="2y").lifetime_range == pytest.approx((minutes, 2 * minutes))
    with pytest.raises(mplc.InfeasibleError, match=r"lasts 2\.35 years"):
        guessed_chain(last="3y")


def test_the_tree_takes_the_fewest_attempts_and_is_grown_again_round_a_failed_node():
    nodes = {"id": ["a", "b", "far"], "x": [1, 2, 3]}
    links = [["a", "g", 1], ["b", "g", 0.9], ["far", "a", 1], ["far", "b", 1], ["far", "g", 0.6]]
    problem = mplc.read_problem(nodes, links=links, gateway="g", points=[[1, 3, 0]], **MESH)

    def paths(curve):
        assert "guess the routing tree" in str(curve)
        return [route.path for route in curve.periods[0].stretches[0].routes]

    assert paths(mplc.solve(problem)) == [("far", "a")]
    assert paths(mplc.replan(problem, 1, problem.network.energy, failed=["a"])) == [("far", "b")]


@pytest.mark.parametrize("turns", [False, pytest.param(True, marks=pytest.mark.extended)])
@pytest.mark.parametrize("method", ["exact", "paper-heuristic"])
@pytest.mark.slow
def test_every_node_has_one_parent_at_a_time(method, turns):
    x, y = np.random.default_rng(0).uniform(0, 120, (2, 40))
    problem = mplc.read_problem(
        {"x": x, "y": y}, sink=[(0, 0), (120, 60)], zones=[9, 4], turns=turns, **MESH
    )
    curve = mplc.solve(problem, method, **({} if method == "exact" else {"update_interval": 5000}))
    assert curve.periods and mplc.verify(curve)
    assert (curve.node_frame()["share"].dropna() == 1).all()
