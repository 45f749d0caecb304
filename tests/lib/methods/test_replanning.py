import pandas as pd
import pytest

import mplc_lib as mplc
from testbed.cases import case_problem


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
