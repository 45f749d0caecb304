import numpy as np
import pytest

import mplc_lib as mplc
from tests.problems import unit_problem


def test_an_endless_run_is_refused_with_the_flag_that_helps(as_flags):
    with pytest.raises(mplc.InputError, match="--update-interval"):
        mplc.solve(unit_problem([1], [1e12], {1: ([1], 0)}), "paper-heuristic")


@pytest.mark.parametrize("method", ["exact", "paper-heuristic", "lookahead"])
def test_paths_longer_than_the_first_buffers(method):
    """Ten points at the end of a chain of 2,000 nodes, each of which pays 3 J for a packet."""
    problem = unit_problem(np.arange(1, 2001), 600, {1: ([2000] * 10, 0.1)})
    assert mplc.solve(problem, method).lifetime == pytest.approx(20)
