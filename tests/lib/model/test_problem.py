import numpy as np
import pytest

import mplc_lib as mplc
from mplc_lib.model import problem as problems
from tests.problems import UNIT_RADIO, small_problem, unit_problem


def test_a_node_on_the_edge_is_a_candidate_and_a_dead_one_is_not():
    problem = unit_problem([0.1 + 0.2, 0.2, 0.31], [1, 0, 1], {1: ([0.2], 0.1)})
    assert problem.candidates(1)[0].tolist() == [0]


def test_z_counts_in_links_but_not_in_candidate_sets():
    levels = [mplc.Level(1, [[1, 0]], 0.1)]
    low, high = (mplc.Network([[1, 0, z]], 30, [0, 0], UNIT_RADIO) for z in (1, 2))
    assert mplc.solve(mplc.Problem(low, levels, rate=1)).lifetime == pytest.approx(10)
    assert mplc.find_holes(mplc.Problem(high, levels))[0].no_route == (0,)


def test_a_network_is_immutable():
    with pytest.raises(ValueError, match="read-only"):
        small_problem(0).network.energy[0] = 0


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: mplc.Field(0), "side of the field must be positive"),
        (lambda: mplc.Field((1, 1), origin=0), "origin needs 2"),
        (lambda: mplc.Field.around([[0, 1], [2, 1]]), "same y"),
        (lambda: mplc.grid_levels(mplc.Field(1), 2.5), "precision must be a whole number"),
        (lambda: mplc.grid_levels(mplc.Field(1), 2, min_precision=3), "min_precision"),
        (lambda: mplc.grid_levels(mplc.Field((1, 1)), 10**9), "limit"),
        (lambda: mplc.Network([1, 2], [1, -1], 0, UNIT_RADIO), "n2 has negative"),
        (lambda: mplc.Network([1, np.nan], 1, 0, UNIT_RADIO), r"positions\[1\]"),
        (lambda: mplc.Network([1, 2], [1], 0, UNIT_RADIO), "one value for each node"),
        (lambda: mplc.Network([1, 2], 1, 0, UNIT_RADIO, "aa"), "'a' is repeated"),
        (lambda: mplc.Network([1, 2], 1, (0, 0), UNIT_RADIO), "sink needs 1"),
        (lambda: mplc.random_network(10**9, mplc.Field(1), UNIT_RADIO, seed=0), "limit"),
        (lambda: mplc.Radio(1, 1), "either power levels or a path loss"),
        (lambda: mplc.Radio(1, 0, (mplc.PowerLevel(1, 0),)), "cannot both be free"),
        (lambda: unit_problem([1], 1, {1: ([[1, 1]], 1)}), "2-D"),
        (lambda: mplc.verify("result.json"), "verify needs a Curve, not a str"),
        (lambda: mplc.solve(small_problem(0), "simplex"), "unknown method"),
        (lambda: mplc.solve(small_problem(0), delta=1), "delta does not apply"),
        (lambda: mplc.solve(small_problem(0), slack=1), "below 1"),
        (lambda: mplc.solve(small_problem(0), "paper-lp", solver="cplex"), "unknown solver"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(mplc.InputError, match=cause):
        build()


def test_the_tree_finds_the_same_candidates(monkeypatch):
    lattice = np.mgrid[0:20, 0:20].reshape(2, -1).T * 0.1
    network = mplc.Network(lattice, np.arange(400) % 7, (0, 0), mplc.Radio.constant())
    problem = mplc.Problem(network, [mplc.Level(1, lattice[::9], 0.5)])
    dense = problem.candidates(1)
    monkeypatch.setattr(problems, "_DISTANCES_AT_ONCE", 0)
    assert [each.tolist() for each in problem.candidates(1)] == [each.tolist() for each in dense]
