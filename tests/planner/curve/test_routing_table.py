import csv
from dataclasses import replace

import pytest

import mplc_planner as mplc
from testbed.cases import case_problem
from tests.planner.problems import unit_problem


def test_each_node_gets_its_next_hops_and_the_time_when_it_is_empty(tmp_path):
    curve = mplc.solve(case_problem("lossy-links"))
    mplc.save_plan(curve, tmp_path / "nodes.csv", by_node=True)
    rows = list(csv.DictReader((tmp_path / "nodes.csv").read_text().splitlines()))
    assert [(row["node"], row["next_hop"]) for row in rows] == [
        ("s", "base"),
        ("s", "r"),
        ("r", "base"),
    ]
    assert float(rows[1]["share"]) == pytest.approx(90 / 4.125 / curve.lifetime)
    empty = (
        mplc.solve(case_problem("idle-early-death")).node_frame().set_index("node")["empty_on_day"]
    )
    assert (86_400 * empty).to_dict() == pytest.approx(
        {"a": 32, "b": 10, "c": 32, "d": 74}, rel=1e-5
    )


def test_a_nodes_row_names_its_points_and_no_trace_of_a_route():
    curve = mplc.solve(unit_problem([1, 1], [30, 60], {2: ([1, 1], 0)}))
    routes = (
        mplc.Route(0, ("n1",), 1e-9),
        mplc.Route(0, ("n2",), 1 - 1e-9),
        mplc.Route(1, ("n2",), 1),
    )
    table = replace(curve, periods=(replace(curve.periods[0], routes=routes),)).node_frame()
    assert table["points"].fillna("").tolist() == ["", "0; 1"]
    assert table["senses"].tolist() == [0, pytest.approx(2)]
