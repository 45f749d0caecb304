"""The list of visits and the timeline, followed as a field team would follow them."""

import math
import re

import numpy as np
import pytest

import mplc_planner as mplc
from tests.planner.output.report.field_team import (
    Spell,
    follow_the_visits,
    last_day,
    longest_silence,
    spells_on,
    time_of_death,
)
from tests.planner.output.report.pages import edges_of, report_of, text_of
from tests.planner.output.report.sites import (
    SECONDS_IN_A_DAY,
    mesh,
    site,
    two_pairs,
    two_relays,
    zones,
)


def assert_the_visits_work(page, batteries, needs, days_per_reading=365, step=1):
    """`needs` pairs each group of nodes with the days during which one of them must be working.

    Between two readings a node spends 4 J if it is on, and 1 J if it is off. A node that starts up
    to one `step` early is empty less than one step early.
    """
    spells = spells_on(page, everyone=batteries)
    deaths = {}
    for node, joules in batteries.items():
        deaths[node] = time_of_death(
            joules, spells[node], 4 / days_per_reading, 1 / days_per_reading
        )
    for group, during in needs:
        assert longest_silence(group, during, spells, deaths) <= step, group


@pytest.mark.parametrize(
    ("size", "first_visit", "step"),
    [(1, "hour 42", 1 / 24), (20, "day 35", 1), (365, "day 638, in year 2", 1)],
)
def test_nodes_in_turns_keep_every_zone_measured(tmp_path, size, first_visit, step):
    """A node with E joules that takes over at time t is empty at (E + 3t) / 4.

    At size 1, the northern zone is the poorer one. Its nodes last until 7 / 4 = 1.75 days,
    (13 + 5.25) / 4 = 4.5625 days and (21.44 + 13.6875) / 4 = 8.78 days.
    """
    joules = {"n1": 13, "n2": 21.44, "n3": 7, "s1": 30, "s2": 11, "e1": 50}
    batteries = {node: size * energy for node, energy in joules.items()}
    nodes = {
        "id": list(batteries),
        "x": [1, 2, 3, 1, 2, 30],
        "y": [20, 20, 20, -20, -20, 0],
        "joules": list(batteries.values()),
        "zone": ["North", "north", "north", "South", "south", "7"],
    }
    daily = {"every": "1d", "idle": 1 / SECONDS_IN_A_DAY}
    page = report_of(site(nodes, zones="zone", no_relay=True, turns=True, **daily), tmp_path)

    start, first, *_ = page.visits()
    assert start[1] == {"South": "s2", "North": "n3", "Zone 7": "e1"}
    assert first == (f"Visit 1: {first_visit}", {"North": "switch off n3, switch on n1"})
    life = Spell(0, 8.781875 * size)
    assert 0 <= life.end - last_day(page) < step
    needs = [(["n1", "n2", "n3"], life), (["s1", "s2"], life), (["e1"], life)]
    assert_the_visits_work(page, batteries, needs, days_per_reading=1, step=step)


def test_a_drop_to_a_coarser_level_is_a_visit(tmp_path):
    """Node a lasts 8 / 4 = 2 years, and b 28 / 4 = 7. Node c has 18 - 8 = 10 J for 2.5 more."""
    page = report_of(two_pairs([8, 28, 18, 58], turns=True), tmp_path)
    assert page.visits() == [
        ("At the start: day 0", {"Zone 0": "a", "Zone 1": "b", "Zone 2": "c", "Zone 3": "d"}),
        (
            "Visit 1: day 730, in year 3",
            {
                "Zone 0": "use b, which is already on",
                "Zone 1": "use c, which is already on",
                "No longer reporting": "switch off a, d",
            },
        ),
        ("Visit 2: day 1,642, in year 5", {"Zone 1": "switch off c, switch on d"}),
        (
            "Visit 3: day 2,555, in year 8",
            {"Zone 0": "use d, which is already on", "No longer reporting": "switch off b"},
        ),
    ]
    assert "The map drops to a coarser one at visits 1 and 3." in page.words
    assert "The map drops from 4 zones to 2 zones." in page.words


def test_steady_shares_need_a_visit_only_when_the_level_changes(tmp_path):
    """Nodes a, b and c are empty after 8 / 4 = 2 years, and d goes on until 58 / 4 = 14.5."""
    batteries = {"a": 8, "b": 8, "c": 8, "d": 58}
    page = report_of(two_pairs(list(batteries.values())), tmp_path)

    assert [state.day for state in follow_the_visits(page)] == [0, 730]
    needs = [([node], Spell(0, 730)) for node in batteries]
    needs.append((["d"], Spell(730, 14.5 * 365)))
    assert_the_visits_work(page, batteries, needs)


def test_relays_in_turns_keep_a_route_open(tmp_path):
    """The weak relay lasts 8 / 4 = 2 years, and then the strong one until (16 + 6) / 4 = 5.5."""
    page = report_of(two_relays(turns=True), tmp_path)
    assert page.visits() == [
        ("At the start: day 0", {"Zone A": "far", "Relays": "weak"}),
        ("Visit 1: day 730, in year 3", {"Relays": "switch off weak, switch on strong"}),
    ]


def test_a_required_life_is_covered_to_its_end(tmp_path):
    """In turns the pair could last (16 + 6) / 4 = 5.5 years, and neither node 5 years alone."""
    page = report_of(zones([8, 16], list("aa"), turns=True, last="5y"), tmp_path)
    assert last_day(page) == 5 * 365
    assert_the_visits_work(page, {"s0": 8, "s1": 16}, [(["s0", "s1"], Spell(0, 5 * 365))])


def test_the_plans_last_day_has_one_number(tmp_path):
    """The turns end after 800 / 4 = 200 days, and (1,631 + 600) / 4 = 557.75 days."""
    daily = {"every": "1d", "idle": 1 / SECONDS_IN_A_DAY}
    page = report_of(zones([800, 1631], list("aa"), turns=True, **daily), tmp_path)
    assert page.headline == "Measure 1 zone for 557 days."
    assert last_day(page) == 557 and "after 557 days" in page.words
    assert "558" not in page.words


@pytest.mark.parametrize("levels", ["zone", "all,1"])
def test_no_node_of_a_mesh_that_routes_itself_is_switched_off(tmp_path, levels):
    page = report_of(mesh(relay_mah=20_000, zones=levels), tmp_path)
    assert "stop the readings of" in page.words
    assert not re.findall(r".{0,40}\boff\b.{0,40}", page.words)


def test_a_mesh_that_keeps_its_finest_level_for_the_required_life_needs_no_visit(tmp_path):
    page = report_of(mesh(last="2.4y"), tmp_path)
    assert page.headline == "Measure 1 zone for 2.4 years. Expect a life of 2.4 years to 4.8 years."
    ((_, lines),) = page.visits()
    assert lines["Zone A"] in list("abcd")
    assert "the plan needs no visit" in page.words


def test_names_with_commas_or_right_to_left_letters_stay_whole(tmp_path):
    nodes = {"id": ["Gate, north", "שער 1", "בית 2"], "x": [1, 2, 3], "y": [1, 1, 1]}
    page = report_of(site(nodes, energy=16, zones=[1], no_relay=True), tmp_path)
    shown = ['"Gate, north"', "שער 1", "בית 2"]
    _, *reporters = page.soup.select(".visit li bdi")
    assert sorted(map(text_of, reporters)) == sorted(shown)


def test_changes_on_one_day_are_one_visit(tmp_path):
    """The weak nodes last a quarter of a year for each joule: 730.09, 730.91 and 731.1 days."""
    energy = [8.001, 16, 8.01, 16, 8.012, 16]
    page = report_of(zones(energy, list("aabbcc"), turns=True), tmp_path)
    assert [(heading, list(lines)) for heading, lines in page.visits()[1:]] == [
        ("Visit 1: day 730, in year 3", ["Zone a", "Zone b"]),
        ("Visit 2: day 731, in year 3", ["Zone c"]),
    ]


def test_a_plan_with_no_time_unit_counts_in_time_units(tmp_path):
    """A reading costs 3 J, so node a is empty after 30,001 / 3 = 10,000.3 time units."""
    problem = two_pairs([30_001, 90_000, 90_000, 90_000], every=None, idle=None, rate=1)
    page = report_of(problem, tmp_path)
    assert page.visits()[1][0] == "Visit 1: time 10,000"
    assert "start=" not in page.words


def test_each_share_is_given_as_a_time_between_readings(tmp_path):
    """The zone takes a reading every 3 days. With no idle drain, shares follow the batteries."""
    traffic = {"every": None, "rate": 2, "time_unit": "6d", "idle": 0}
    page = report_of(zones([100, 300], list("aa"), **traffic), tmp_path)
    ((_, lines),) = page.visits()
    assert lines == {"Zone a": "s0 (25%, every 12 days), s1 (75%, every 4 days)"}
    assert "the plan needs no visit" in page.words


def test_the_timeline_has_a_row_for_each_zone(tmp_path):
    """Zone a changes nodes after 8 / 4 = 2 of the 5.5 years.

    Zone b could wait until 16 / 4 = 4. It has time to spare, so it changes on the last common date
    before that, which is after five eighths of the period.
    """
    page = report_of(zones([8, 16, 16, 20], list("aabb"), turns=True), tmp_path)
    years = {}
    for row in page.soup.select("table.timeline tbody tr"):
        for bar in row.select("span"):
            years[text_of(row.td), text_of(bar)] = [round(5.5 * edge, 2) for edge in edges_of(bar)]
    assert years == {
        ("Zone a", "s0"): [0, 2],
        ("Zone a", "s1"): [2, 5.5],
        ("Zone b", "s2"): [0, 3.44],
        ("Zone b", "s3"): [3.44, 5.5],
    }


def test_zone_names_reach_the_table_and_survive_saving(tmp_path):
    problem = zones([8, 16, 40], ["North", "north ", "South"], turns=True)
    mplc.save(mplc.solve(problem), tmp_path / "plan.json")
    rota = report_of(mplc.load(tmp_path / "plan.json").problem, tmp_path).rota()
    assert dict(zip(rota["node"], rota["zone"], strict=True)) == {
        "s0": "North",
        "s1": "North",
        "s2": "South",
    }


@pytest.mark.slow
@pytest.mark.parametrize("turns", [False, True], ids=["steady", "turns"])
@pytest.mark.parametrize(
    "layout",
    [
        {"zones": "4,2", "no_relay": True},
        {"zones": "4,2", "reach": 22},
        {"precision": 2, "field": 40, "tolerance": 1.1, "reach": 22},
    ],
    ids=["star", "mesh", "overlapping points"],
)
def test_the_visits_agree_with_the_table_on_every_day(tmp_path, layout, turns):
    random = np.random.default_rng(3)
    x, y = random.uniform(0, 40, (2, 12))
    nodes = {"x": x, "y": y, "joules": random.uniform(20, 60, 12)}
    page = report_of(site(nodes, turns=turns, sink=(20, 20), **layout), tmp_path)
    states = follow_the_visits(page)
    rows = page.rota().dropna(subset="start_day").fillna({"points": ""})
    assert len(states) > 1 or not turns

    days = {math.floor(day + 1e-4) for day in [*rows["start_day"], *rows["end_day"]]}
    for day in {*days, *(state.day for state in states)} - {last_day(page)}:
        state = [state for state in states if state.day <= day][-1]
        evening = day + 0.999
        at_work = rows[(rows["start_day"] <= evening) & (evening < rows["end_day"])]
        assert state.on == set(at_work["node"])
        in_the_table = set()
        for node, points in zip(at_work["node"], at_work["points"], strict=True):
            in_the_table |= {(point, node) for point in points.split("; ") if point}
        in_the_list = set()
        for label, reporters in state.reporters.items():
            in_the_list |= {(label.split()[-1], node) for node in reporters}
        assert in_the_list == in_the_table
