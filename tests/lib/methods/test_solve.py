"""What must hold for any network, on seeded ones."""

from dataclasses import replace

import numpy as np
import pytest

import mplc_lib as mplc
from tests.curves import assert_same_curve
from tests.problems import METHODS, small_problem, unit_problem

SEEDS = range(12)


@pytest.mark.parametrize("seed", SEEDS)
def test_scaling_the_batteries_scales_the_curve(seed):
    problem = small_problem(seed)
    larger = problem.with_energy(problem.network.energy * 4321)
    assert_same_curve(mplc.solve(problem), mplc.solve(larger), 4321)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_nodes_changes_nothing(seed):
    problem = small_problem(seed)
    network, order = problem.network, np.random.default_rng(seed).permutation(16)
    shuffled = replace(network, positions=network.positions[order], energy=network.energy[order])
    assert_same_curve(mplc.solve(problem), mplc.solve(replace(problem, network=shuffled)))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_extra_node_never_shortens_the_first_period(seed):
    problem = small_problem(seed, nodes=25)
    network, top = problem.network, problem.levels[0].precision
    fewer = replace(network, positions=network.positions[1:], energy=network.energy[1:], ids=None)
    without = mplc.solve(replace(problem, network=fewer)).durations.get(top, 0)
    assert mplc.solve(problem).durations.get(top, 0) >= without * (1 - 1e-8)


@pytest.mark.parametrize("method", ["paper-heuristic", "lookahead"])
@pytest.mark.parametrize("seed", SEEDS)
def test_no_heuristic_outlasts_the_first_period(seed, method):
    problem = small_problem(seed)
    best, curve = mplc.solve(problem).periods[0], mplc.solve(problem, method)
    assert curve.periods[0].precision == best.precision
    assert curve.periods[0].duration <= best.duration * (1 + 1e-8)
    assert mplc.verify(curve)


@pytest.mark.parametrize("method", METHODS)
def test_a_level_under_one_time_unit_is_skipped_at_no_cost(method):
    problem = unit_problem([1], [4.5], {2: ([1, 1], 0.1), 1: ([1], 0.1)})
    curve = mplc.solve(problem, method)
    assert curve.durations == {1: pytest.approx(1.5)}
    assert "shortest period" in curve.skipped[0].reason
    assert mplc.verify(curve)


@pytest.mark.parametrize("method", METHODS)
def test_a_period_of_exactly_one_time_unit_counts(method):
    assert mplc.solve(unit_problem([1], [3], {1: ([1], 0)}), method).durations == {
        1: pytest.approx(1)
    }


@pytest.mark.parametrize("method", METHODS)
def test_a_node_that_serves_two_points_pays_twice(method):
    assert mplc.solve(
        unit_problem([1], [60], {2: ([0.9, 1.1], 0.2)}), method
    ).lifetime == pytest.approx(10)


@pytest.mark.parametrize("method", METHODS)
def test_flat_batteries_give_an_empty_curve(method):
    curve = mplc.solve(unit_problem([1, 2], 0, {1: ([1], 2)}), method)
    assert (curve.periods, curve.lifetime, bool(mplc.verify(curve))) == ((), 0, True)
