import pytest

import mplc_planner as mplc
from tests.planner.loggers import SITE, corridor, weather


def test_a_comparison_shows_each_starts_error():
    problem = mplc.read_problem(corridor(6), zones=[3, 1], readings=weather(), **SITE)
    last_column = [
        float(row.split()[-1]) for row in str(mplc.compare_starts(problem)).split("\n")[1:]
    ]
    assert last_column == pytest.approx([0.58, 0.71], abs=0.03)
