"""Utilities, batteries, and running a plan on a network that is not as believed."""

import pandas as pd
import pytest

import mplc_lib as mplc
from benchmarks.cases import case_problem
from benchmarks.hard_networks import hard_problem
from mplc_lib.planning.hindsight import hindsight_durations
from mplc_lib.planning.plan_following import PlanFollower
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.simulator import simulate
from tests.problems import shared_battery, small_problem, unit_problem


@pytest.mark.parametrize(
    ("utility", "demands", "durations"),
    [
        ({2: 3, 1: 1}, {}, {2: 15}),
        ({2: 1.5, 1: 1}, {}, {1: 30}),
        ({2: 1.5, 1: 1}, {2: 5}, {2: 5, 1: 20}),
        ({2: 1}, {1: 20}, {2: 10, 1: 10}),
        ({2: 1.5, 1: 1}, {2: 15}, {2: 15}),
        ({2: 1.5, 1: 1}, {2: 14.9}, {2: 15}),
        ({2: 1.5, 1: 1}, {2: 0.5}, {2: 1.001, 1: 27.998}),
    ],
)
def test_utilities_by_hand(utility, demands, durations):
    curve = mplc.solve_utility(shared_battery(), utility, min_durations=demands)
    assert curve.durations == pytest.approx(durations)
    assert mplc.verify(curve)


@pytest.mark.parametrize(
    ("demands", "answer"),
    [
        ({2: 16}, "2 or better can last 15 time units at most,"),
        ({2: 10, 1: 21}, "last 20 .* beside"),
    ],
)
def test_an_impossible_demand_says_what_is_possible(demands, answer):
    with pytest.raises(mplc.InfeasibleError, match=answer):
        mplc.solve_utility(shared_battery(), lambda k: k, min_durations=demands)


@pytest.mark.parametrize("utility", [{3: 1}, {1: -1}, {1: 0}, lambda k: "high"])
def test_a_bad_utility_is_refused(utility):
    with pytest.raises(mplc.InputError, match="precision"):
        mplc.solve_utility(shared_battery(), utility)


def test_a_utility_for_a_network_with_only_holes():
    curve = mplc.solve_utility(case_problem("cut-off"), {1: 1})
    assert not curve.periods and mplc.verify(curve)
    with pytest.raises(mplc.InfeasibleError, match="last 0 time units"):
        mplc.solve_utility(curve.problem, {1: 1}, min_durations={1: 1})


@pytest.mark.parametrize("seed", range(24))
def test_the_best_score_is_proven_and_beats_the_lexicographic_one(seed):
    problem = hard_problem(seed)
    best = mplc.solve_utility(problem, lambda k: 2**k)
    assert mplc.verify(best)
    assert best.certificate.bound >= mplc.solve(problem).score * (1 - 1e-9)
    # Leaving out a level that would run for under one time unit may cost that much.
    assert best.score >= best.certificate.bound * (1 - 1e-5) - 2 ** problem.levels[0].precision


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


def test_replanning_midway_finds_the_rest_of_the_curve():
    problem = case_problem("by-hand-replan")
    measured = mplc.solve(problem).remaining_energy(4)
    assert mplc.replan(problem, 2, measured).durations == pytest.approx({2: 6, 1: 20})
    assert mplc.replan(problem, 2, measured, failed=["n3"]).durations == pytest.approx(
        {2: 6, 1: 14}
    )
    with pytest.raises(mplc.InputError, match="n2 has no measured energy"):
        mplc.replan(problem, 2, {"n1": 5}, failed=["n3"])


def test_measured_energies_in_a_series_are_matched_by_id():
    measured = pd.Series({"n3": 3.0, "n2": 2.0, "n1": 1.0})
    curve = mplc.replan(case_problem("by-hand-replan"), 2, measured)
    assert curve.problem.network.energy.tolist() == [1, 2, 3]


def test_hindsight_drains_a_doomed_node_first():
    instance = Instance(unit_problem([1, 1], [30, 30], {1: ([1], 0)}))
    assert hindsight_durations(instance, {"n2": 4}) == pytest.approx({1: 14}, rel=1e-5)
    fixed = simulate(instance, PlanFollower(instance.problem), "fixed", {"n2": 4})
    assert fixed.lifetime == pytest.approx(12)


@pytest.mark.parametrize("seed", range(4))
def test_with_no_surprises_hindsight_and_both_followers_match_the_optimum(seed):
    problem = small_problem(seed)
    instance, best = Instance(problem), mplc.solve(problem)
    score = sum(2**k * duration for k, duration in hindsight_durations(instance, {}).items())
    assert score == pytest.approx(best.score, rel=1e-3)
    for interval in (None, 5000):
        curve = simulate(instance, PlanFollower(problem, interval), "followed")
        assert curve.score == pytest.approx(best.score, rel=1e-3)
        assert mplc.verify(curve)


def test_only_replanning_finds_a_spare_that_the_plan_left_idle():
    problem = unit_problem([1, 1, 2], [300, 300, 30], {1: ([2], 0)})
    (route,) = mplc.solve(problem, slack=1e-6).periods[0].routes
    lifetimes = [
        simulate(
            Instance(problem), PlanFollower(problem, interval), "", {route.path[1]: 3}
        ).lifetime
        for interval in (None, 100)
    ]
    assert lifetimes == pytest.approx([3, 10], rel=1e-5)
