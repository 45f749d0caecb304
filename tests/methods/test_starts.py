import pytest

import mplc_planner as mplc
from benchmarks.cases import case_problem
from tests.loggers import SITE, corridor, weather


def test_comparing_starts_equals_solving_each():
    problem = case_problem("line-sparse")
    comparison = mplc.compare_starts(problem)
    assert comparison.curves == {k: mplc.solve(problem.starting_at(k)) for k in range(8, 0, -1)}
    assert comparison.to_frame()["lifetime"].tolist() == [
        c.lifetime for c in comparison.curves.values()
    ]


def test_a_comparison_shows_each_starts_error():
    problem = mplc.read_problem(corridor(6), zones=[3, 1], readings=weather(), **SITE)
    last_column = [
        float(row.split()[-1]) for row in str(mplc.compare_starts(problem)).split("\n")[1:]
    ]
    assert last_column == pytest.approx([0.58, 0.71], abs=0.03)
