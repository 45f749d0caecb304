import pytest

import mplc_lib as mplc
from tests.problems import unit_problem, with_network


def test_mains_save_a_relay_and_a_life_with_no_end_names_the_planner():
    problem = unit_problem([1, 2, 1], [30, 900, 60], {1: ([2], 0)})
    curve = mplc.solve(with_network(problem, mains=[1, 0, 0]))
    assert curve.lifetime == pytest.approx(300) and mplc.verify(curve).optimal
    with pytest.raises(mplc.InputError, match=r"no limit: mplc_planner\.solve can plan for"):
        mplc.solve(with_network(problem, mains=[1, 1, 0]))
