"""The reference cases, by the rules of testbed/cases/README.md."""

import pytest

import mplc_lib as mplc
from testbed.arc_lp import arc_lp_durations
from testbed.cases import case_problem
from tests.curves import assert_matches


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize("name", ["by-hand-relay", "by-hand-replan", "cut-off", "kilojoules"])
def test_the_papers_models_give_the_reference_curve(name, solver):
    curve = mplc.solve(case_problem(name), "paper-lp", solver=solver)
    assert_matches(curve.durations, name)
    assert mplc.verify(curve)


@pytest.mark.parametrize("prune", [False, True])
def test_the_benchmarks_baseline_gives_the_reference_curve(prune):
    assert_matches(arc_lp_durations(case_problem("line-100"), prune=prune), "line-100")


@pytest.mark.parametrize("name", ["line-100", "square-350", "two-gateways", "lossy-links"])
def test_the_exact_method_gives_the_reference_curve(name):
    curve = mplc.solve(case_problem(name))
    assert_matches(curve.durations, name)
    assert mplc.verify(curve).optimal
