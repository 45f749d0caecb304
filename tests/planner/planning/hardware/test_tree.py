import numpy as np
import pytest

import mplc_planner as mplc
from mplc_planner.planning.hardware.deployment import GUESS_CAVEAT, TSCH_CAVEAT
from tests.planner.simulated import FITTED, RUNS, error, predicted

MESH = {"radio": "6tisch", "every": "1min", "packet_size": "50B", "energy": "2500mAh", "voltage": 3}


def test_on_a_known_tree_the_life_is_near_the_simulators_on_runs_that_were_not_fitted():
    errors = {run: abs(error(run)) for run in RUNS if run not in FITTED}
    assert np.median(list(errors.values())) < 0.08
    assert errors.pop("lossy25-60s-long") < 0.25  # The miss that the book reports.
    assert max(errors.values()) < 0.15


def test_the_caveats_quote_the_simulated_runs():
    parts = [1 / (1 + error(run, radio="tsch")) for run in RUNS]
    assert f"{min(parts):.0%} to {max(parts):.0%}" in TSCH_CAVEAT
    guesses = [error(run, known=False) for run in RUNS if RUNS[run]["tree"].iloc[0] == "rpl"]
    assert f"{-min(guesses):.0%} too short to {max(guesses):.0%} too long" in GUESS_CAVEAT


def test_one_line_beside_the_lifetime_says_how_far_off_it_can_be():
    def second_line(**options):
        return str(predicted("grid16-30s", **options)).splitlines()[1]

    assert "tsch is an ideal schedule" in second_line(radio="tsch")
    assert "tree is our guess" in second_line(known=False)
    assert "Warning" not in second_line()


def test_a_chain_of_two_by_hand():
    """In µA: the relay idles, keeps itself and a child up, and relays two packets a minute."""
    curve = mplc.solve(mplc.read_problem({"x": [40, 80]}, sink=0, zones="all", **MESH))
    own, relayed = (50 + 2 * 54.5) / 60, 2 * (32.6 + 54.5) / 60
    microamps = 17 + 6.4 / 1.01 + 15.8 + 7.0 + own + relayed
    assert curve.lifetime / 60 == pytest.approx(2500e3 / microamps, rel=1e-6)
    assert mplc.verify(curve)
    again = mplc.solve(curve.problem)
    assert (again.lifetime, again.problem.warnings) == (curve.lifetime, curve.problem.warnings)


def test_the_tree_takes_the_fewest_attempts_and_is_grown_again_round_a_failed_node():
    nodes = {"id": ["a", "b", "far"], "x": [1, 2, 3]}
    links = [["a", "g", 1], ["b", "g", 0.9], ["far", "a", 1], ["far", "b", 1], ["far", "g", 0.6]]
    problem = mplc.read_problem(nodes, links=links, gateway="g", points=[[1, 3, 0]], **MESH)

    def paths(curve):
        assert "tree is our guess" in str(curve)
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
