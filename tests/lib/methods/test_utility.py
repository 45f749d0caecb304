import pytest

import mplc_lib as mplc
from testbed.cases import case_problem
from testbed.hard_networks import hard_problem
from tests.problems import shared_battery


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
        ({2: 10, 1: 21}, "last 20 .* once the other minimum"),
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


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_the_best_score_is_proven_and_beats_the_lexicographic_one(seed):
    problem = hard_problem(seed)
    best = mplc.solve_utility(problem, lambda k: 2**k)
    assert mplc.verify(best)
    assert best.certificate.bound >= mplc.solve(problem).score * (1 - 1e-9)
    # Leaving out a level that would run for under one time unit may cost that much.
    assert best.score >= best.certificate.bound * (1 - 1e-5) - 2 ** problem.levels[0].precision
