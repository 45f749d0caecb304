"""What makes hard networks fast must not change their answers."""

from dataclasses import replace

import numpy as np
import pytest

import mplc_lib as mplc
from benchmarks.hard_case import problem_of
from benchmarks.stress import check
from mplc_lib.model import problem as problems
from mplc_lib.solvers import lexicographic as scan
from mplc_lib.solvers.column_generation import master
from tests.problems import unit_problem


@pytest.mark.parametrize("seed", range(12))
def test_the_maximum_flow_agrees_with_the_programme(seed, monkeypatch):
    problem = problem_of("constant", 300 + 60 * seed, seed).starting_at(7)
    random = np.random.default_rng(seed)
    problem = problem.with_energy(10 ** random.uniform(0, seed % 4, len(problem.network)))
    by_flow = mplc.solve(problem)
    monkeypatch.setattr(
        scan, "MaxFlow", lambda layout: master.Master(layout, len(layout.candidates))
    )
    by_paths = mplc.solve(problem)
    assert len(by_flow.periods) > 1 and mplc.verify(by_flow).optimal
    assert by_flow.durations == pytest.approx(by_paths.durations, abs=1e-7 * by_paths.lifetime)


@pytest.fixture
def rehearsals(monkeypatch):
    """Treat every programme as large and slow, and count what that sets off."""
    calls, rehearse = [], master.rehearse
    monkeypatch.setattr(master, "_LARGE", 0)
    monkeypatch.setattr(master, "_PATIENCE", 0.2)
    monkeypatch.setattr(master, "rehearse", lambda *given: calls.append(1) or rehearse(*given))
    return calls


@pytest.mark.parametrize("seed", range(3))
def test_a_rehearsal_changes_no_duration(seed, request):
    problem = problem_of("first-order", 300, seed)
    plain = mplc.solve(problem)
    calls = request.getfixturevalue("rehearsals")
    helped = mplc.solve(problem)
    assert calls and mplc.verify(helped).optimal
    assert helped.durations == pytest.approx(plain.durations, abs=1e-4 * plain.lifetime)


@pytest.mark.parametrize("seed", range(24))
def test_awkward_networks_survive_a_rehearsal(seed, rehearsals):
    assert check(seed)["gap"] <= 1e-5


def test_a_rehearsal_copes_with_mains_and_nodes_that_are_cut_off(rehearsals):
    problem = problem_of("wide MICAz", 400, 0)
    places = problem.network.positions.copy()
    places[0] = -500
    network = replace(problem.network, positions=places, mains=np.arange(400) % 50 == 1)
    assert mplc.verify(mplc.solve(replace(problem, network=network))).optimal and rehearsals


def test_the_tree_finds_the_same_candidates(monkeypatch):
    lattice = np.mgrid[0:20, 0:20].reshape(2, -1).T * 0.1
    network = mplc.Network(lattice, np.arange(400) % 7, (0, 0), mplc.Radio.constant())
    problem = mplc.Problem(network, [mplc.Level(1, lattice[::9], 0.5)])
    dense = problem.candidates(1)
    monkeypatch.setattr(problems, "_DISTANCES_AT_ONCE", 0)
    assert [each.tolist() for each in problem.candidates(1)] == [each.tolist() for each in dense]


@pytest.mark.parametrize("method", ["exact", "paper-heuristic", "lookahead"])
def test_paths_longer_than_the_first_buffers(method):
    """Ten points at the end of a chain of 2,000 nodes, each of which pays 3 J for a packet."""
    problem = unit_problem(np.arange(1, 2001), 600, {1: ([2000] * 10, 0.1)})
    assert mplc.solve(problem, method).lifetime == pytest.approx(20)


def test_lookahead_values_relays():
    field = mplc.Field((200, 200))
    network = mplc.random_network(150, field, mplc.Radio.first_order(), seed=0)
    problem = mplc.Problem(network, mplc.grid_levels(field, 4, tolerance=0.5))
    best, ahead, papers = (
        mplc.solve(problem, m).score for m in ("exact", "lookahead", "paper-heuristic")
    )
    assert ahead > max(0.97 * best, papers)
