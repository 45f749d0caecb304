from dataclasses import replace

import numpy as np
import pytest

import mplc_lib as mplc
from mplc_lib.solvers.column_generation import large_networks
from testbed.large_networks import problem_of
from testbed.stress import check


@pytest.fixture
def warm_starts(monkeypatch):
    """Treat every programme as large and slow, and count what that sets off."""
    calls, warm_start = [], large_networks.warm_start
    monkeypatch.setattr(large_networks, "_LARGE", 0)
    monkeypatch.setattr(large_networks, "_PATIENCE", 0.2)
    monkeypatch.setattr(
        large_networks, "warm_start", lambda *given: calls.append(1) or warm_start(*given)
    )
    return calls


@pytest.mark.parametrize("seed", range(3))
def test_a_warm_start_changes_no_duration(seed, request):
    problem = problem_of("first-order", 300, seed)
    plain = mplc.solve(problem)
    calls = request.getfixturevalue("warm_starts")
    helped = mplc.solve(problem)
    assert calls and mplc.verify(helped).optimal
    assert helped.durations == pytest.approx(plain.durations, abs=1e-4 * plain.lifetime)


@pytest.mark.extended
@pytest.mark.parametrize("seed", range(24))
def test_awkward_networks_survive_a_warm_start(seed, warm_starts):
    assert check(seed)["gap"] <= 1e-5


def test_a_warm_start_copes_with_mains_and_nodes_that_are_cut_off(warm_starts):
    problem = problem_of("wide MICAz", 400, 0)
    places = problem.network.positions.copy()
    places[0] = -500
    network = replace(problem.network, positions=places, mains=np.arange(400) % 50 == 1)
    assert mplc.verify(mplc.solve(replace(problem, network=network))).optimal and warm_starts


def test_a_wide_network_starts_from_its_busy_rows_and_gets_the_same_durations(monkeypatch):
    problem = problem_of("wide MICAz", 3000, 0)
    start_without_rows = large_networks.start_without_rows
    rows_left_out = []

    def start_and_check(programme, left_out):
        assert not programme.getBasis().valid
        start_without_rows(programme, left_out)
        assert programme.getBasis().valid
        rows_left_out.append(len(left_out))

    monkeypatch.setattr(large_networks, "start_without_rows", start_and_check)
    helped = mplc.solve(problem)
    assert len(rows_left_out) == 1
    assert 2700 < rows_left_out[0] < 3000

    # With this threshold no node is quiet, so the second solve adds no start.
    monkeypatch.setattr(large_networks, "_QUIET_LOAD", 0.0)
    plain = mplc.solve(problem)
    assert len(rows_left_out) == 1

    assert mplc.verify(helped).optimal
    assert mplc.verify(plain).optimal
    assert helped.durations == pytest.approx(plain.durations, abs=1e-8 * plain.lifetime)
