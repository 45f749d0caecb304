import re

import pytest

import mplc_lib as mplc
from tests.problems import unit_problem


def test_holes_tell_no_candidate_from_no_route():
    (holes,) = mplc.find_holes(unit_problem([1, 5], 9, {3: ([1, 3, 5], 0.5), 1: ([1], 0.5)}))
    assert holes == mplc.Holes(3, no_candidate=(1,), no_route=(2,), radius=4, tolerance=None)


@pytest.mark.parametrize("seed", range(5))
def test_the_suggested_tolerance_is_the_smallest_that_works(seed):
    field = mplc.Field((40, 30))
    network = mplc.random_network(40, field, mplc.Radio.micaz(14), seed=seed)

    def holes(tolerance):
        levels = mplc.grid_levels(field, 5, min_precision=5, tolerance=tolerance)
        return mplc.find_holes(mplc.Problem(network, levels))

    suggested = float(re.search(r"tolerance of ([\d.]+)", str(holes(0.1)[0]))[1])
    assert not holes(suggested)
    assert holes(suggested * 0.98)


def test_a_curve_names_the_nodes_that_are_cut_off_whether_solved_or_loaded(tmp_path):
    problem = unit_problem([1, 5], 9, {2: ([5], 0), 1: ([1], 0)})
    curve = mplc.solve(problem)
    mplc.save(curve, tmp_path / "result.json")
    curves = [curve, mplc.load(tmp_path / "result.json"), mplc.compare_starts(problem).curves[1]]
    for each in curves:
        assert "Warning: 1 of 2 nodes are cut off from every gateway" in str(each)
    assert "no route to the sink from point 0; 1 of 2 nodes (n2) are cut off" in str(curve)
