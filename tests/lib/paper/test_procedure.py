import pytest

import mplc_lib as mplc
from tests.curves import assert_same_curve
from tests.problems import small_problem

SEEDS = range(12)


@pytest.mark.extended
@pytest.mark.parametrize("seed", SEEDS)
def test_the_papers_models_agree_with_exact(seed):
    problem = small_problem(seed)
    curve = mplc.solve(problem, "paper-lp", solver="highs" if seed % 5 == 4 else "glpk")
    assert_same_curve(mplc.solve(problem), curve)
    assert mplc.verify(curve)
