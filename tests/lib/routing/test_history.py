"""A rule's curve tells what the simulator did, as a log that is kept inside the rule shows it."""

import json

import numpy as np
import pytest

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.routing import tree_rule
from mplc_lib.show.benchmark import benchmark_problem
from mplc_lib.show.places import ROOT
from tests.curves import Log
from tests.problems import METHODS, small_problem, unit_problem


@pytest.fixture(scope="module")
def logged():
    log = Log()
    return mplc.solve(benchmark_problem("wide-field", 1), log, update_interval=100), log


def test_the_deaths_and_batteries_are_those_that_the_rule_saw(logged, tmp_path):
    curve, log = logged
    assert len(curve.periods) > 1 and round(np.nanmin(curve.death_times())) == 1257
    mplc.save(curve, tmp_path / "curve.json")
    for each in (curve, mplc.load(tmp_path / "curve.json")):
        log.check(each)


def test_the_history_runs_on_from_slice_to_slice(monkeypatch):
    monkeypatch.setattr(tree_rule, "_LINKS_IN_A_SLICE", 0)
    log = Log()
    log.check(mplc.solve(small_problem(0), log))


def test_the_maps_and_the_count_of_live_nodes_follow_the_history(logged):
    curve, log = logged
    time, energy = next((time, energy) for time, energy in log.seen if (energy == 0).sum() == 10)
    for draw in (plots.energy, plots.flows):
        (empty,) = (c for c in draw(curve, time=time).collections if c.get_label() == "empty")
        assert empty.get_offsets().tolist() == curve.problem.network.positions[energy == 0].tolist()
    times, counts = plots.alive(curve).lines[0].get_data()
    for time, energy in log.seen:
        assert counts[times.searchsorted(time * (1 + 1e-9), side="right") - 1] == (energy > 0).sum()


def test_no_route_is_in_use_after_one_of_its_nodes_has_died(logged):
    curve, _ = logged
    deaths = dict(zip(curve.problem.network.ids, curve.death_times(), strict=True))
    plan = curve.plan_frame()
    assert not any(deaths[node] < row.end for row in plan.itertuples() for node in row.path)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_tells_its_deaths(method):
    """n1 and then n2 pay 3 J in a time unit. n3 starts empty, and n4 is not used."""
    problem = unit_problem([1, -1, 1, 50], [30, 60, 0, 9], {2: ([1], 0), 1: ([-1], 0)})
    curve = mplc.solve(problem, method)
    assert curve.death_times() == pytest.approx([10, 30, 0, np.nan], nan_ok=True)
    assert mplc.verify(curve)


def test_a_level_that_is_too_short_to_count_leaves_no_mark():
    problem = unit_problem([1, -1], [1.5, 60], {2: ([1], 0), 1: ([-1], 0)})
    curve = mplc.solve(problem, "paper-heuristic")
    assert curve.death_times() == pytest.approx([np.nan, 20], nan_ok=True)
    assert curve.remaining_energy(10) == pytest.approx([1.5, 30])


def test_a_rule_from_an_older_file_says_that_it_has_no_history():
    curve = mplc.load(ROOT / "tests" / "saved" / "format1_lookahead.json")
    for ask in (
        curve.death_times,
        lambda: curve.remaining_energy(100),
        lambda: plots.alive(curve),
        lambda: plots.flows(curve, time=100),
    ):
        with pytest.raises(mplc.InputError, match="has no history"):
            ask()
    assert 0 < curve.remaining_energy().sum() < curve.problem.network.energy.sum()


def edited(tmp_path, edit):
    path = tmp_path / "curve.json"
    mplc.save(mplc.solve(small_problem(0), "lookahead"), path)
    data = json.loads(path.read_text())
    edit(data["history"], max(data["history"]["marks"], key=len))
    path.write_text(json.dumps(data))
    return mplc.load(path)


@pytest.mark.parametrize(
    "edit",
    [
        lambda history, _: history["marks"].pop(),
        lambda history, _: history["left"].pop(),
        lambda history, _: history["left"][0].pop(),
        lambda _, marks: marks.reverse(),
        lambda _, marks: marks.insert(0, 0),
        lambda _, marks: marks.__setitem__(-1, 1e30),
    ],
)
def test_a_history_that_cannot_be_read_is_refused(tmp_path, edit):
    with pytest.raises(mplc.InputError, match="its history does not fit"):
        edited(tmp_path, edit)


@pytest.mark.parametrize(
    "edit",
    [
        lambda history, _: history["left"][0].reverse(),
        lambda _, marks: marks.pop(),
        lambda _, marks: marks.clear(),
        lambda history, _: min(history["marks"], key=len).extend(
            [max(map(max, filter(None, history["marks"])))] * 3
        ),
    ],
)
def test_a_history_that_contradicts_the_routes_does_not_verify(tmp_path, edit):
    assert "does not agree with the routes" in str(mplc.verify(edited(tmp_path, edit)))
