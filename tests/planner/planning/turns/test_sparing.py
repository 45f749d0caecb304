import pytest

import mplc_planner as mplc
from tests.planner.planning.policies import Simulation, nearest_first, weakest_first
from tests.planner.planning.test_expectations import FEW_PERCENT, MESH, REPAIRING_MESH, site
from tests.planner.planning.turns.sites import in_zones


def test_a_zone_with_time_to_spare_saves_the_node_that_the_next_level_needs():
    """Idling costs 1 J and reporting 3 J more, so A alone ends the fine level at 80 / 4 = 20.

    Weakest first would empty C by time 10, and leave the coarse level without a node. But B can
    work for all 20 time units, and C then has 40 - 20 = 20 J left, which last for 5.
    """
    batteries = {"A": 80, "B": 100, "C": 40}
    curve = mplc.solve(in_zones(batteries, {2: ["A", "BC"], 1: ["C"]}))
    assert curve.durations == pytest.approx({2: 20, 1: 5})
    assert mplc.verify(curve)


def test_a_spared_node_makes_up_what_the_others_cannot_do():
    """B is empty at time 18, so C must work for 2, and has 40 - 20 - 6 = 14 J left."""
    batteries = {"A": 80, "B": 72, "C": 40}
    curve = mplc.solve(in_zones(batteries, {2: ["A", "BC"], 1: ["C"]}))
    assert curve.durations == pytest.approx({2: 20, 1: 14 / 4})


def test_the_first_period_is_never_shortened_for_the_sake_of_the_next():
    """B and C need weakest first to reach time 10 + 62 / 4 = 25.5, which ends the fine level."""
    batteries = {"A": 200, "B": 72, "C": 40}
    curve = mplc.solve(in_zones(batteries, {2: ["A", "BC"], 1: ["C"]}))
    assert curve.durations == pytest.approx({2: 25.5})


def test_a_node_is_saved_for_the_level_after_the_next_too():
    """D has 8 J left for the second period, which lasts 2. C then has 40 - 22 = 18 J."""
    batteries = {"A": 80, "B": 100, "C": 40, "D": 28}
    curve = mplc.solve(in_zones(batteries, {3: ["A", "BC"], 2: ["D"], 1: ["C"]}))
    assert curve.durations == pytest.approx({3: 20, 2: 2, 1: 18 / 4})


def test_the_next_level_has_the_first_claim_on_a_zone_with_time_to_spare():
    """B and C can each do the zone's work. The next level needs B whole, so C must do it."""
    batteries = {"A": 80, "B": 100, "C": 110}
    curve = mplc.solve(in_zones(batteries, {3: ["A", "BC"], 2: ["B"], 1: ["C"]}))
    expected = {3: 20, 2: 80 / 4, 1: (110 - 60 - 40) / 4}
    assert curve.durations == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [120_020, 120_025, 120_035, 120_052])
def test_a_mesh_with_time_to_spare_saves_the_nodes_that_the_next_level_needs(seed):
    """One poor zone ends the first period of these meshes, whatever the other zones do.

    A plan that valued every node's energy alike lost the second period to a simple policy.
    """
    problem = site(MESH, seed)
    curve = mplc.solve(problem)
    assert mplc.verify(curve)
    for policy in (weakest_first, nearest_first):
        simulation = Simulation(problem)
        assert simulation.run(policy, 6) <= curve.durations[6] * (1 + 1e-5)
        assert simulation.run(policy, 4) <= curve.durations[4] + FEW_PERCENT * curve.lifetime


@pytest.mark.slow
def test_the_last_period_goes_on_in_turns_where_steady_shares_would_end():
    """Steady shares give this mesh a good second period, and leave a node alive in each zone."""
    curve = mplc.solve(site(REPAIRING_MESH, 120_005))
    leftovers = Simulation(curve.problem, curve.remaining_energy(curve.lifetime))
    assert leftovers.run(weakest_first, 2) < 0.01 * curve.lifetime
