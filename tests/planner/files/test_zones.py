import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mplc_planner as mplc
from tests.lib.yardsticks import best_by_arcs
from tests.planner.loggers import SITE, corridor
from tests.problems import METHODS

pytestmark = pytest.mark.usefixtures("as_flags")


def zones_of(problem):
    return [level.zones for level in problem.levels]


@pytest.mark.parametrize("count", [16, 30, 201, 1600])
def test_zones_are_even_and_do_not_depend_on_the_order_of_the_rows(count):
    nodes = corridor(count)
    problem = mplc.read_problem(nodes, zones="16,9,4", **SITE)
    for zones in zones_of(problem):
        assert sorted(node for zone in zones for node in zone) == sorted(nodes["id"])
        assert np.ptp([len(zone) for zone in zones]) <= 1
    shuffled = mplc.read_problem(nodes.sample(frac=1, random_state=1), zones=[4, 16, 9], **SITE)
    assert zones_of(shuffled) == zones_of(problem)
    assert not mplc.find_holes(problem)


def test_clusters_become_zones():
    places = [(100 * (n % 3) + n, 50 * (n % 3 == 1)) for n in range(9)]
    problem = mplc.read_problem(pd.DataFrame(places, columns=["x", "y"]), zones=[3], **SITE)
    assert [zone.tolist() for zone in problem.candidates(3)] == [[0, 3, 6], [1, 4, 7], [2, 5, 8]]


def test_all_and_a_column_of_ones_own():
    nodes = corridor(4).assign(room=["hall", "lab", "hall", None])
    problem = mplc.read_problem(nodes, zones="all,room", **SITE)
    assert [level.precision for level in problem.levels] == [4, 2]
    assert sorted(problem.level(2).zones) == [("m0", "m2"), ("m1",)]
    assert {route.path[0] for route in mplc.solve(problem).periods[0].routes} == set(nodes["id"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"zones": "31"}, "31 zones need at least 31 live nodes"),
        ({"zones": "0"}, "a count of zones"),
        ({"zones": "4,4"}, "two levels have precision 4"),
        ({"zones": "floor"}, "no single column 'floor'"),
        ({"zones": "4", "tolerance": 0.5}, "--tolerance does not apply"),
        ({"zones": "9,4", "precision": 5}, "one of the numbers of zones"),
    ],
)
def test_bad_zones_are_refused(options, message):
    with pytest.raises(mplc.InputError, match=message):
        mplc.read_problem(corridor(), **SITE, **options)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_to_the_zones(method, tmp_path):
    problem = mplc.read_problem(corridor(12), zones=[5, 2], energy=1, radio="first-order")
    curve = mplc.solve(problem, method)
    mplc.save(curve, tmp_path / "zones.json")
    again = mplc.load(tmp_path / "zones.json")
    assert mplc.verify(again) and zones_of(again.problem) == zones_of(problem)
    assert '"format": 5' in (tmp_path / "zones.json").read_text()
    first = curve.periods[0]
    assert all(route.path[0] in problem.level(5).zones[route.point] for route in first.routes)
    if method in ("exact", "paper-lp"):
        assert first.duration == pytest.approx(best_by_arcs(problem, {5: 1}, []), rel=1e-6)
    swapped = replace(problem.levels[0], zones=problem.levels[0].zones[::-1])
    forged = replace(curve, problem=replace(problem, levels=(swapped, problem.levels[1])))
    assert not mplc.verify(forged)


def test_the_zones_that_a_grid_with_holes_offers_have_none():
    said = str(mplc.solve(mplc.read_problem(corridor(), precision=4, **SITE)))
    offered = re.search(r"--zones=(\S+)", said)[1]
    assert (
        mplc.solve(mplc.read_problem(corridor(), zones=offered, **SITE)).periods[0].precision == 16
    )


def test_a_rooms_spelling_makes_no_new_zone_and_a_dead_one_is_named():
    nodes = corridor(3).assign(room=["Room 1", "room  1", "Hall"], energy=[0, 0, 1])
    (holes,) = mplc.find_holes(mplc.read_problem(nodes, zones="room", radio="constant"))
    assert holes.precision == 2 and "dead (m0, m1)" in str(holes)


def test_a_failed_node_has_no_zone_of_its_own_and_regroups_no_other_zones():
    nodes = {"id": list("abcd"), "x": [1, 2, 8, 9]}
    given = {"energy": 100, "sink": 0, "zones": ["all", 2]}
    problem = mplc.read_problem(nodes, failed="d", **given)
    assert problem.level(3).zones == (("a",), ("b",), ("c",))
    assert problem.level(2).zones == mplc.read_problem(nodes, **given).level(2).zones
    without = mplc.read_problem({"id": list("abc"), "x": [1, 2, 8]}, **given)
    assert mplc.solve(problem).durations[3] == pytest.approx(mplc.solve(without).durations[3])
