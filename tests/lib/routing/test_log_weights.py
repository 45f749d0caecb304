import numpy as np
import pytest
from numba import njit

from mplc_lib.routing.log_weights import exponentiate


def test_weights_keep_their_order_and_close_ratios_beyond_a_doubles_range():
    logs, order = np.array([0, 1, 5000, 5002, 90_000.0, 7]), np.arange(6)[::-1].copy()
    weights = np.empty(6)
    njit(exponentiate.py_func)(weights, logs, order, np.array([1, 1, 1, 1, 1, 0.0]))
    assert np.isfinite(weights[:5]).all() and weights[5] == np.inf
    assert (np.diff(weights) > 0).all()
    assert np.log(weights[[1, 3]] / weights[[0, 2]]) == pytest.approx([1, 2])
