"""The report's allowance of time, on a clock that only the solves move."""

import re
from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_lib import progress
from mplc_planner.methods.allowance import Allowance
from mplc_planner.methods.assessment import Part, assess
from mplc_planner.methods.options import Trade
from mplc_planner.output.report.rendering import as_page, as_paragraphs
from testbed.sites import orchard


def assessed(seconds_for_each_solve):
    """The assessment, and the time that it took. The search for ties takes no time."""
    now = 0.0

    def slow_solver(problem):
        nonlocal now
        now += seconds_for_each_solve
        return mplc.solve(problem)

    problem = orchard(last="10y", turns=True)
    problem = replace(problem, levels=[problem.level(36), problem.level(4)])
    return assess(problem, slow_solver, Allowance(clock=lambda: now)), now


@pytest.mark.slow
def test_a_quick_report_leaves_nothing_out():
    assessment, _ = assessed(0)
    assert assessment.left_out == ()
    assert "To save time" not in as_page(assessment, "Orchard")


@pytest.mark.slow
@pytest.mark.parametrize(("each", "in_all"), [(18, 54), (100, 300)])
def test_a_slow_report_stops_after_a_minute_or_three_times_its_plan(each, in_all):
    assessment, seconds = assessed(each)
    assert seconds == in_all
    assert assessment.solves == 3
    assert assessment.left_out == (Part.ZONES_THROUGHOUT, Part.BETTER_BATTERIES)
    assert Trade.LESS_OFTEN in [option.trade for option in assessment.options]

    page = as_page(assessment, "Orchard")
    terminal = " ".join(as_paragraphs(assessment))
    for text in (page, terminal):
        assert text.count("To save time") == 2
        assert "has not finished looking for the most zones" in text


@pytest.mark.slow
def test_every_solve_is_counted_on_the_status_line():
    tasks = []
    token = progress._watcher.set(tasks.append)
    try:
        assessment, _ = assessed(18)
    finally:
        progress._watcher.reset(token)
    assert "solve 1, for the plan: precision 36, in turns" in tasks
    assert "solve 2, for sending less often" in tasks
    assert "solve 3, for a coarser start" in tasks
    numbers = {int(number) for number in re.findall(r"solve (\d+),", str(tasks))}
    assert numbers == set(range(1, assessment.solves + 1))
