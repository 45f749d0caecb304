import pytest

import mplc_lib as mplc
from tests.problems import small_problem

SEEDS = range(12)


def assert_same_curve(one, other, factor=1):
    assert one.periods
    for precision in one.durations.keys() | other.durations.keys():
        expected = pytest.approx(
            factor * one.durations.get(precision, 0), abs=1e-4 * other.lifetime
        )
        assert other.durations.get(precision, 0) == expected


@pytest.mark.extended
@pytest.mark.parametrize("seed", SEEDS)
def test_the_papers_models_agree_with_exact(seed):
    problem = small_problem(seed)
    curve = mplc.solve(problem, "paper-lp", solver="highs" if seed % 5 == 4 else "glpk")
    assert_same_curve(mplc.solve(problem), curve)
    assert mplc.verify(curve)
