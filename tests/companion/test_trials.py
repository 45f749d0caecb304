import pytest

import mplc_lib as mplc
from companion.trials.hindsight import hindsight_durations
from companion.trials.plan_following import PlanFollower
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.simulator import simulate
from tests.problems import small_problem, unit_problem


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
