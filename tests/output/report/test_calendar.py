"""The calendar and the rota, followed as a field team would follow them."""

import pytest

from tests.output.report.field_team import (
    Spell,
    follow_the_calendar,
    longest_silence,
    promised_life,
    time_of_death,
)
from tests.output.report.pages import numbers_in, report_of, rounding_of
from tests.output.report.sites import SECONDS_IN_A_DAY, site, two_pairs, two_relays

# The joules that a node of these sites spends in the time between two readings.
POWER_ON = 4
POWER_OFF = 1


def assert_the_calendar_works(page, batteries, needs, readings_per_unit=1):
    """`needs` pairs each group of nodes with the time during which one of them must be working.

    A node's two switches may each be out by the page's rounding. An error in its time on moves its
    death by up to three times as much, since work takes 3 J for each 1 J of idling. With the
    rounding of "Empty at" itself, that makes seven roundings.
    """
    spells = follow_the_calendar(page, everyone=batteries)
    power_on = POWER_ON * readings_per_unit
    power_off = POWER_OFF * readings_per_unit
    deaths = {}
    for node, joules in batteries.items():
        deaths[node] = time_of_death(joules, spells[node], power_on, power_off)

    rounding = rounding_of(promised_life(page))
    for group, during in needs:
        assert longest_silence(group, during, spells, deaths) <= 2 * rounding, group

    rota = page.table("rota")
    assert {row["Node"] for row in rota} == set(batteries)
    for row in rota:
        (printed,) = numbers_in(row["Empty at"])
        allowed = 6 * rounding + rounding_of(printed)
        assert deaths[row["Node"]] == pytest.approx(printed, abs=allowed), row["Node"]


@pytest.mark.parametrize(
    ("size", "unit", "readings_per_unit", "life"),
    [
        (1, "days", 1, 8.78),
        (20, "days", 1, 176),
        (365, "years", 365, 8.78),
        (1825, "years", 365, 43.9),
    ],
)
def test_nodes_in_turns_keep_every_zone_measured(tmp_path, size, unit, readings_per_unit, life):
    """A node with E joules that takes over at time t is empty at (E + 3t) / 4.

    At size 1, the northern zone is the poorer one. Its nodes last until 7 / 4 = 1.75 days,
    (13 + 5.25) / 4 = 4.5625 days and (21.44 + 13.6875) / 4 = 8.78 days.
    """
    joules = {"n1": 13, "n2": 21.44, "n3": 7, "s1": 30, "s2": 11, "e1": 50}
    batteries = {node: size * energy for node, energy in joules.items()}
    zones = {"north": ["n1", "n2", "n3"], "south": ["s1", "s2"], "east": ["e1"]}
    nodes = {
        "id": list(batteries),
        "x": [1, 2, 3, 1, 2, 30],
        "y": [20, 20, 20, -20, -20, 0],
        "energy": list(batteries.values()),
        "zone": ["north", "north", "north", "south", "south", "east"],
    }
    daily = {"every": "1d", "idle": 1 / SECONDS_IN_A_DAY}
    page = report_of(site(nodes, zones="zone", no_relay=True, turns=True, **daily), tmp_path)

    assert page.headline == f"Measure 3 zones for {life} {unit}."
    assert f"Times are in {unit} from the start." in page.words
    needs = [(zone, Spell(0, life)) for zone in zones.values()]
    assert_the_calendar_works(page, batteries, needs, readings_per_unit)


def test_the_calendar_follows_the_plan_down_through_its_levels(tmp_path):
    """Node a lasts 8 / 4 = 2 years, and b 28 / 4 = 7. Node d can rest while c is working."""
    batteries = {"a": 8, "b": 28, "c": 18, "d": 58}
    page = report_of(two_pairs(list(batteries.values()), turns=True), tmp_path)

    assert page.headline.startswith("Measure 4 zones for 2 years, then 2 zones for 5 years, then")
    needs = [([node], Spell(0, 2)) for node in batteries]
    needs.append((["a", "b"], Spell(2, 7)))
    needs.append((["c", "d"], Spell(2, 7)))
    needs.append((["a", "b", "c", "d"], Spell(7, promised_life(page))))
    assert_the_calendar_works(page, batteries, needs)


def test_steady_shares_switch_nodes_off_when_the_level_changes(tmp_path):
    """Nodes a, b and c are empty after 8 / 4 = 2 years, and d goes on until 58 / 4 = 14.5."""
    batteries = {"a": 8, "b": 8, "c": 8, "d": 58}
    page = report_of(two_pairs(list(batteries.values())), tmp_path)

    assert promised_life(page) == 14.5
    needs = [([node], Spell(0, 2)) for node in batteries]
    needs.append((["a", "b", "c", "d"], Spell(2, 14.5)))
    assert_the_calendar_works(page, batteries, needs)


def test_relays_in_turns_keep_a_route_open(tmp_path):
    """The weak relay lasts 8 / 4 = 2 years, and then the strong one until (16 + 6) / 4 = 5.5."""
    page = report_of(two_relays(turns=True), tmp_path)

    assert promised_life(page) == 5.5
    needs = [(["far"], Spell(0, 5.5)), (["weak", "strong"], Spell(0, 5.5))]
    assert_the_calendar_works(page, {"far": 100, "weak": 8, "strong": 16}, needs)


def test_a_required_life_is_covered_to_its_end(tmp_path):
    """In turns the pair could last (16 + 6) / 4 = 5.5 years, and neither node 5 years alone."""
    batteries = {"a": 8, "b": 16}
    nodes = {"id": ["a", "b"], "x": [1, 2], "y": [1, 1], "energy": [8, 16]}
    page = report_of(site(nodes, zones=[1], no_relay=True, turns=True, last="5y"), tmp_path)

    assert promised_life(page) == 5
    assert_the_calendar_works(page, batteries, [(["a", "b"], Spell(0, 5))])


def test_the_calendars_rows_count_years_from_one(tmp_path):
    """Nodes are switched after 2, 4.5 and 7 years. Node c has 18 - 8 = 10 J for its 2.5 years.

    By year 7, node d has worked for 4.5 years and rested for 2.5, which leaves it 37.5 J. So the
    plan ends after 7 + 37.5 / 4 = 16.4 years.
    """
    page = report_of(two_pairs([8, 28, 18, 58], turns=True), tmp_path)
    rows = [(row["When"], row["Reporting"]) for row in page.table("calendar")]
    assert rows == [
        ("Years 1 to 2 (0 to 2)", "all 4"),
        ("Year 3 (2 to 3)", "b, c"),
        ("Year 4 (3 to 4)", "b, c"),
        ("Year 5 (4 to 5)", "b, c Later also d"),
        ("Years 6 to 7 (5 to 7)", "b, d"),
        ("Year 8 (7 to 8)", "d"),
        ("Years 9 to 17 (8 to 16.4)", "d"),
    ]


def test_the_rota_gives_each_share_as_a_time_between_readings(tmp_path):
    """The zone takes a reading every 3 days. With no idle drain, the shares follow the batteries.

    The 400 J pay for 400 / 3 readings, which last 400 days.
    """
    nodes = {"id": ["a", "b"], "x": [1, 2], "y": [1, 1], "energy": [100, 300]}
    traffic = {"every": None, "rate": 2, "time_unit": "6d", "idle": None}
    page = report_of(site(nodes, zones=[1], no_relay=True, **traffic), tmp_path)
    duties = {row["Node"]: row["Duty, in days"] for row in page.table("rota")}
    assert duties == {
        "a": "0 to 400: reports for zone 0 (25% of the zone's readings, or one every 12 days)",
        "b": "0 to 400: reports for zone 0 (75% of the zone's readings, or one every 4 days)",
    }


def test_the_rotas_bars_and_ticks_stand_at_their_times(tmp_path):
    """The relays change over after 2 of the 5.5 years. A tick is a bar with no length."""
    page = report_of(two_relays(turns=True), tmp_path)
    expected_years = {"far": [0, 5.5], "weak": [0, 2, 2, 2], "strong": [2, 5.5, 5.5, 5.5]}
    for row, edges in zip(page.table("rota"), page.bars("rota"), strict=True):
        years = [5.5 * edge for edge in edges]
        assert years == pytest.approx(expected_years[row["Node"]], abs=0.01)
