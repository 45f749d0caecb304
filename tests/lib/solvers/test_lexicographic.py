from dataclasses import replace

import highspy
import pytest

import mplc_lib as mplc
from mplc_lib.numerics import NumericalFailure
from mplc_lib.show.places import ROOT
from mplc_lib.solvers.column_generation import restricted_lp
from mplc_lib.verification import Verdict
from testbed.arc_lp import arc_lp_durations
from testbed.cases import case_problem
from testbed.hard_networks import hard_problem
from testbed.literature import literature_problem
from testbed.stress import check, lost_levels
from tests.problems import shared_battery, unit_problem

# Seeds with a period whose sensitivity is at the edge of what a double resolves, or beyond it.
STUBBORN = [58, 259, 372, 820, 3209, 4137, 4956, 305828]
# Seeds on which rounding spoils the first attempt, so that a fragile period gives up nearly 1%.
LENIENT = [35, 1003]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [seed for seed in range(80) if seed not in STUBBORN + LENIENT])
def test_a_slice_of_the_stress_test(seed):
    curve = mplc.solve(hard_problem(seed))
    verdict = mplc.verify(curve)
    assert verdict.optimal, verdict
    assert all(period.gap <= 1e-5 and period.slack <= 1e-5 for period in curve.periods)


def test_a_stress_seed_that_needs_the_second_attempt_needs_no_last_resort():
    rescues = check(35)["rescues"]
    assert "starting again with more slack" in rescues and "last resort" not in rescues


def test_a_spoilt_first_attempt_costs_only_the_fragile_periods_their_last_digits():
    curve = mplc.solve(literature_problem("two-slope", "field", "corner", 200, seed=0))
    verdict = mplc.verify(curve)
    assert verdict and not verdict.optimal and lost_levels(curve) == []
    for period in curve.periods:
        assert verdict.period_gaps[period.precision] <= (1e-2 if period.fragile else 1e-5)
    assert not curve.periods[0].fragile
    assert curve.periods[0].duration == pytest.approx(
        arc_lp_durations(replace(curve.problem, levels=curve.problem.levels[:1]))[4], rel=1e-5
    )


def test_the_verdict_says_which_periods_are_proven_how_closely():
    gaps = {8: 1e-9, 7: 8e-6, 6: 9e-3, 5: 9e-3, 4: 2e-5}
    assert str(Verdict((), 9e-3, 0.0, period_gaps=gaps)) == (
        "Verified: the plan is feasible. "
        "Precisions 8 and 7 are proven optimal to within a relative gap of 8e-06. "
        "Precisions 6 and 5 are proven only to within a relative gap of 9e-03. "
        "Precision 4 is proven only to within a relative gap of 2e-05."
    )


@pytest.mark.extended
@pytest.mark.parametrize("seed", STUBBORN)
def test_no_level_is_lost_where_a_double_cannot_resolve_the_proof(seed):
    curve = mplc.solve(hard_problem(seed))
    verdict = mplc.verify(curve)
    assert verdict and verdict.overdraft <= 1e-11
    assert lost_levels(curve) == []
    assert verdict.gap <= max(1e-5, *(1.01 * period.gap for period in curve.periods)) <= 2.02e-2


def test_a_curve_that_lost_a_level_is_caught_with_and_without_its_certificate():
    curve = mplc.load(ROOT / "tests" / "saved" / "format1_on_loan.json")
    assert lost_levels(curve) == [1]
    assert "precision 1 is skipped with no proof" in str(mplc.verify(curve))


@pytest.mark.parametrize("seed", range(8))
def test_the_leftovers_of_a_whole_life_give_an_empty_curve(seed):
    problem = hard_problem(seed)
    curve = mplc.solve(problem)
    lowest = problem.levels[-1].precision
    rest = mplc.replan(problem, lowest, curve.remaining_energy(curve.lifetime))
    assert mplc.verify(rest)
    assert rest.lifetime <= max(1, 1e-5 * curve.lifetime)


@pytest.mark.parametrize("scale", [1e-12, 1e-20, 1e-100])
def test_batteries_too_small_for_any_period_give_an_empty_curve(scale):
    problem = hard_problem(4)
    problem = problem.with_energy(problem.network.energy / problem.network.energy.max() * scale)
    for curve in (mplc.solve(problem), mplc.solve_utility(problem, lambda k: k)):
        assert curve.lifetime == 0 and mplc.verify(curve)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1003, 1027, 1035])
def test_a_network_whose_batteries_all_tie(seed):
    """Placing a budget optimally makes whole chains of batteries bind at once."""
    placement = mplc.place_energy(hard_problem(seed), 2.4)
    assert placement.after == pytest.approx(placement.promised)
    curve = mplc.solve(placement.problem)
    verdict = mplc.verify(curve)
    assert verdict and (verdict.optimal or seed in LENIENT)
    for period in curve.periods:
        assert verdict.period_gaps[period.precision] <= (1e-2 if period.fragile else 1e-5)


@pytest.mark.parametrize("slack", [0, 1e-9, 1e-3])
def test_a_period_gives_up_the_slack_that_was_asked_for(slack):
    first = mplc.solve(shared_battery(), slack=slack).periods[0]
    assert (first.slack, first.duration) == (slack, pytest.approx(15 * (1 - slack), rel=1e-13))
    assert first.gap == pytest.approx(slack, abs=1e-13)


def test_periods_that_move_with_the_slack_are_flagged():
    problem = hard_problem(0)
    tight, loose = mplc.solve(problem), mplc.solve(problem, slack=1e-6)
    moved = [abs(loose.durations[p.precision] / p.duration - 1) > 1e-2 for p in tight.periods]
    assert [period.fragile for period in tight.periods] == moved == [False, False, True]
    assert "fragile" in str(tight)
    assert "fragile" not in str(mplc.solve(case_problem("line-100")))


def test_a_solver_that_never_answers_gives_a_plain_error_and_logs_each_fallback(
    monkeypatch, caplog
):
    caplog.set_level("INFO", "mplc_lib")

    def fail(*_):
        raise NumericalFailure("simplex gave up")

    monkeypatch.setattr(restricted_lp, "optimise", fail)
    with pytest.raises(mplc.SolverError, match="precision 2"):
        mplc.solve(unit_problem([1, 2], 90, {2: ([2, 2], 0.1)}))
    assert set(caplog.messages) == {
        "simplex gave up: starting again with more slack",
        "simplex gave up: trying another scaling",
    }


def test_another_user_of_highs_may_have_sized_its_thread_pool():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 3)
    other.addVar(0, 1)
    other.run()
    try:
        assert mplc.solve(shared_battery()).lifetime == pytest.approx(15)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
