"""An output replaces an earlier one of ours, and never any other file."""

import shutil
from functools import partial

import pandas as pd
import pytest

import mplc_planner as mplc
from mplc_lib.show.places import ROOT
from tests.planner.problems import shared_battery

SAVED = sorted((ROOT / "tests" / "saved").glob("*.json"))
by_node = partial(mplc.save_plan, by_node=True)
TABLES = [
    *[(mplc.save, suffix) for suffix in ("json", "csv", "xlsx")],
    *[(mplc.save_plan, suffix) for suffix in ("csv", "xlsx", "geojson")],
    *[(by_node, suffix) for suffix in ("csv", "xlsx")],
]


def report(curve, path):
    mplc.write_report(curve.problem, path)


@pytest.fixture(scope="module")
def curve():
    return mplc.solve(shared_battery())


def assert_left_alone(write, curve, path):
    before = path.read_bytes()
    with pytest.raises(mplc.InputError, match=f"{path.name} exists, and is not a result"):
        write(curve, path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(("write", "suffix"), [*TABLES, (report, "html"), (report, "htm")])
def test_only_our_own_file_is_replaced(tmp_path, curve, write, suffix):
    path, nodes = tmp_path / f"farm.{suffix}", pd.DataFrame({"node": ["a"], "x": [1]})
    if suffix == "xlsx":
        nodes.to_excel(path, index=False)
    elif suffix == "geojson":
        path.write_text('{"type": "FeatureCollection", "features": []}')
    else:
        {"csv": nodes.to_csv, "json": nodes.to_json}.get(suffix, nodes.to_html)(path, index=False)
    assert_left_alone(write, curve, path)

    path.write_bytes(b"")
    write(curve, path)
    write(curve, path)
    assert path.stat().st_size


@pytest.mark.slow
@pytest.mark.parametrize("stored", SAVED, ids=lambda path: path.stem)
def test_every_output_of_every_stored_result_can_be_replaced(tmp_path, curve, stored):
    old = mplc.load(stored)
    mplc.save(curve, shutil.copy(stored, tmp_path))
    writers = list(TABLES)
    if old.problem.time_unit:
        writers += [
            (partial(each, start="2027-03-01"), "csv") for each in (mplc.save_plan, by_node)
        ]
    for number, (write, suffix) in enumerate(writers):
        write(old, tmp_path / f"{number}.{suffix}")
        write(old, tmp_path / f"{number}.{suffix}")


def test_the_outputs_of_an_empty_curve_can_be_replaced(tmp_path):
    empty = mplc.solve(shared_battery().with_energy({"n1": 0}))
    assert not empty.periods
    for number, (write, suffix) in enumerate(TABLES):
        write(empty, tmp_path / f"{number}.{suffix}")
        write(empty, tmp_path / f"{number}.{suffix}")


def test_a_plan_to_which_a_user_has_added_a_column_or_a_sheet_is_theirs(tmp_path, curve):
    table, book = tmp_path / "plan.csv", tmp_path / "plan.xlsx"
    mplc.save_plan(curve, table)
    pd.read_csv(table).assign(visited="yes").to_csv(table, index=False)
    mplc.save_plan(curve, book)
    with pd.ExcelWriter(book, mode="a") as writer:
        pd.DataFrame({"cost": [3]}).to_excel(writer, sheet_name="Budget")
    for path in (table, book):
        assert_left_alone(mplc.save_plan, curve, path)
