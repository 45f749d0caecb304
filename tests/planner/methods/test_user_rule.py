"""The planner's `solve` with a routing rule that is a Python function."""

import pytest

import mplc_planner as mplc
from mplc_lib.show.example import running_example
from testbed.cases import case_problem
from testbed.rules import paper_heuristic
from tests.curves import time_on_paths
from tests.planner.problems import idle_pair


def test_a_rule_that_takes_turns_under_idle_drain_verifies_whatever_its_name():
    def exact(state):
        return [1, 2]

    curve = mplc.solve(idle_pair(), exact)
    assert curve.lifetime == 15 + 45 / 4
    assert mplc.verify(curve) and not mplc.verify(curve).optimal


def test_the_papers_rule_as_a_function_makes_the_same_choices_under_idle_drain():
    problem = case_problem("idle-relay")
    as_a_function = mplc.solve(problem, paper_heuristic)
    compiled = mplc.solve(problem, "paper-heuristic")
    assert compiled.periods
    assert time_on_paths(as_a_function) == pytest.approx(time_on_paths(compiled), rel=1e-9)
    assert mplc.verify(as_a_function)


def test_a_rule_cannot_take_a_required_life():
    with pytest.raises(mplc.InputError, match="rule of your own cannot handle a required life"):
        mplc.solve(idle_pair(last=10), paper_heuristic)


def test_a_report_takes_a_rule(tmp_path):
    problem = running_example()
    mplc.write_report(
        problem, tmp_path / "report.html", method=lambda state: paper_heuristic(state)
    )
    assert "<lambda>" not in (tmp_path / "report.html").read_text("utf-8")
