import csv
import json
from dataclasses import replace

import openpyxl
import pytest

import mplc_planner as mplc
from mplc_lib.show.places import ROOT
from testbed.cases import case_problem
from tests.planner.problems import small_problem, unit_problem
from tests.problems import METHODS


@pytest.mark.parametrize("name", ["idle-early-death", "lossy-links", "must-last", "two-gateways"])
def test_a_result_with_an_extension_is_saved_and_agrees_with_its_stored_copy(tmp_path, name):
    curve = mplc.solve(case_problem(name))
    mplc.save(curve, tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text())["format"] == 5
    assert mplc.load(tmp_path / "result.json") == curve
    stored = mplc.load(ROOT / "tests" / "saved" / f"format2_{name}.json")
    assert mplc.verify(stored) and stored.durations == pytest.approx(curve.durations)


SAVED = ROOT / "tests" / "saved"


@pytest.mark.slow
@pytest.mark.parametrize("method", [*METHODS, "utility"])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_saved_result_comes_back_whole(tmp_path, method, seed):
    problem = replace(small_problem(seed), time_unit=60, packet_size=2, notes=["é"])
    if method == "utility":
        curve = mplc.solve_utility(problem, lambda k: k, min_durations={1: 10})
    else:
        curve = mplc.solve(problem, method)
    mplc.save(curve, tmp_path / "result.json")
    assert mplc.load(tmp_path / "result.json") == curve


@pytest.mark.parametrize(("name", "lifetime"), [("format1_exact", 30), ("format1_utility", 25)])
def test_files_from_released_versions_still_open(tmp_path, name, lifetime):
    """Never regenerate these files: they stand for what users have stored."""
    curve = mplc.load(SAVED / f"{name}.json")
    assert curve.lifetime == pytest.approx(lifetime)
    assert mplc.verify(curve).optimal


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data.update(format=99), "has format 99"),
        (lambda data: data.pop("format"), "no format number"),
        (lambda data: data.pop("problem"), "missing required field `problem`"),
        (lambda data: data["problem"]["radio"].update(packet_size=[]), "packet_size must be"),
        (lambda data: data.update(lifetime=99), "contradict"),
        (lambda data: data["curve"][0].update(routes=3), r"got `int` - at `\$.curve\[0\].routes`"),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, change, cause):
    data = json.loads((SAVED / "format1_exact.json").read_text())
    change(data)
    (tmp_path / "result.json").write_text(json.dumps(data))
    with pytest.raises(mplc.InputError, match=cause):
        mplc.load(tmp_path / "result.json")


def test_ids_stay_text_in_spreadsheets(tmp_path):
    problem = unit_problem([0.5, 1], 30, {2: ([0.5, 1], 0)})
    curve = mplc.solve(replace(problem, network=replace(problem.network, ids=["=1+1", "007"])))
    mplc.save_plan(curve, tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert [row["sensor"] for row in rows] == ["'=1+1", "007"]
    mplc.save(curve, tmp_path / "all.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "all.xlsx")["plan"]["E"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("007", "s")]


def test_an_interrupted_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    curve = mplc.solve(case_problem("by-hand-relay"))
    old = (SAVED / "format1_exact.json").read_bytes()
    (tmp_path / "result.json").write_bytes(old)
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        mplc.save(curve, tmp_path / "result.json")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [old]


@pytest.mark.parametrize("path", sorted(SAVED.glob("format3_*")), ids=lambda path: path.stem)
def test_a_stored_result_in_turns_verifies_and_is_saved_as_it_was(path, tmp_path):
    curve = mplc.load(path)
    assert curve.problem.turns and mplc.verify(curve)
    mplc.save(curve, tmp_path / "again.json")
    assert mplc.load(tmp_path / "again.json") == curve


def test_a_stored_mesh_keeps_its_three_routing_trees():
    curve = mplc.load(SAVED / "format4_repairing_mesh.json")
    (period,) = curve.periods
    assert len({stretch.parents for stretch in period.stretches}) == 3
    assert curve.lifetime == pytest.approx(5_826_435.9) and mplc.verify(curve)


def test_a_stored_lossy_star_keeps_its_band_and_sends_each_uplink_once():
    curve = mplc.load(SAVED / "format4_lossy_us915_star.json")
    assert "in the band US915" in str(curve) and "86.6% of the readings arrive" in str(curve)
    assert curve.lifetime == pytest.approx(123_618.3)
    verdict = mplc.verify(curve)
    assert verdict and verdict.gap < 1e-5


def assert_kept(stored, again):
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_kept(value, again[key])
    elif isinstance(stored, list):
        for value, other in zip(stored, again, strict=True):
            assert_kept(value, other)
    else:
        assert stored == again


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.json")), ids=lambda path: path.stem)
def test_a_saved_result_opens_whole(path, tmp_path):
    mplc.save(mplc.load(path), tmp_path / "again.json")
    stored = json.loads(path.read_text())
    del stored["format"]
    assert_kept(stored, json.loads((tmp_path / "again.json").read_text()))
