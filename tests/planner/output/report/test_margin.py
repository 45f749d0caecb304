"""What the report and the terminal promise of weaker batteries, against a simulation."""

import math
import re
from pathlib import Path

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
from tests.planner.output.report.pages import NUMBER, Page, report_of, rounding_of
from tests.planner.output.report.sites import two_pairs, zones

# The joules that a node of these sites spends in a day.
POWER_ON = 4 / 365
POWER_OFF = 1 / 365
BATTERIES = {"s0": 8, "s1": 30, "s2": 16, "s3": 21, "s4": 12, "s5": 40}


def two_zones(**options):
    return zones(list(BATTERIES.values()), list("aaabbb"), turns=True, **options)


def years_promised(text):
    return float(re.search(rf"weaker than its label, \w+ \w+ would last ({NUMBER}) years", text)[1])


def days_until_a_zone_is_dark(page, strength):
    """The team makes each change on its day, or when the outgoing node falls silent."""
    states = follow_the_visits(page)
    ends = []
    for zone in states[0].reporters:
        relieved_on = {}
        for state, following in zip(states, [*states[1:], None], strict=True):
            (node,) = state.reporters[zone]
            relieved_on[node] = following.day if following else math.inf
        today = 0
        for node, due in relieved_on.items():
            spell = Spell(today, 1e9)
            silent = time_of_death(strength * BATTERIES[node], [spell], POWER_ON, POWER_OFF)
            today = max(today, min(due, silent))
        ends.append(today)
    return min(ends)


@pytest.mark.parametrize("required", [None, "11y"])
def test_a_team_that_switches_on_silence_gets_the_life_that_is_printed(tmp_path, required):
    """Zone a lasts until 2, 5.5 and 11.625 years, of which 90% is 10.46 years."""
    problem = two_zones(last=required)
    page = report_of(problem, tmp_path)
    simulated = days_until_a_zone_is_dark(page, strength=0.9) / 365

    assert simulated == pytest.approx(0.9 * 11.625)
    for text in (page.words, str(mplc.solve(problem))):
        assert text.count("falls silent, whichever is sooner") == 1
        assert years_promised(text) == pytest.approx(simulated, abs=rounding_of(simulated))


def test_dates_that_are_said_to_hold_do_so_on_weaker_batteries(tmp_path):
    """A required life of 10 years is less than 90% of 11.625."""
    page = report_of(two_zones(last="10y"), tmp_path)
    assert "this plan would still hold to its end" in page.words
    assert "A new plan for such batteries could last up to 10.5 years" in page.words
    spells = spells_on(page, BATTERIES)
    deaths = {}
    for node, joules in BATTERIES.items():
        deaths[node] = time_of_death(0.9 * joules, spells[node], POWER_ON, POWER_OFF)
    for zone in (["s0", "s1", "s2"], ["s3", "s4", "s5"]):
        assert longest_silence(zone, Spell(0, 3650), spells, deaths) == 0


def test_several_levels_last_as_printed_when_every_visit_is_sooner(tmp_path):
    batteries = {"a": 8, "b": 28, "c": 18, "d": 58}
    page = report_of(two_pairs(list(batteries.values()), turns=True), tmp_path)
    assert years_promised(page.words) == pytest.approx(0.9 * last_day(page) / 365, abs=0.055)
    for node, spells in spells_on(page, batteries).items():
        sooner = [Spell(0.9 * start, 0.9 * end) for start, end in spells]
        death = time_of_death(0.9 * batteries[node], sooner, POWER_ON, POWER_OFF)
        assert death > sooner[-1].end - 1


def report_with_board(mplc_command, board):
    Path("nodes.csv").write_text("id,x,y,battery (mAh)\nA,10,0,1000\nB,11,0,2500\n")
    Path("board.toml").write_text(board)
    site = ["--zones=1", "--sink=0,0", "--voltage=3", "--every=15min", "--packet-size=20B"]
    code, _, errors = mplc_command("report", "nodes.csv", *site, "--radio=board.toml", "--turns")
    assert code == 0, errors
    return Page("report.html")


@pytest.mark.parametrize(("given", "advised"), [("", "90%"), ('usable = "80%"', "72%")])
def test_the_advised_setting_plans_the_life_on_weaker_batteries(mplc_command, given, advised):
    page = report_with_board(mplc_command, f'base = "lorawan"\n{given}')
    setting = f'usable = "{advised}"'
    assert setting in page.words
    with_a_margin = report_with_board(mplc_command, f'base = "lorawan"\n{setting}')
    assert with_a_margin.headline == f"Measure 1 zone for {years_promised(page.words):g} years."


def test_a_lorawan_spare_is_told_the_cost_of_a_heartbeat(mplc_command):
    """A packet takes 7.84 mC to send, and node A spends 221.4 mAh a year, so B waits 1,649 days.

    Its heartbeats then take 12.9 C of its 9,000 C, which is 0.14%.
    """
    words = report_with_board(mplc_command, 'base = "lorawan"').words
    assert "A LoRaWAN node listens only just after it has sent." in words
    assert "One a day would take up to 0.1% of a spare's battery." in words


def test_a_spare_in_a_mesh_is_told_over_the_network(mplc_command):
    words = report_with_board(mplc_command, 'base = "tsch"').words
    assert "can be told over the network" in words and "heartbeat" not in words


def test_a_plan_with_no_hand_over_has_no_advice_on_switching():
    assert "falls silent" not in str(mplc.solve(zones([8, 16], list("ab"), turns=True)))


def test_only_a_team_that_must_set_routes_is_told_where_to_find_them(tmp_path):
    """The far nodes cannot reach the gateway, so the near nodes relay for them in turns."""
    nodes = {"x": [30, 31, 70, 71], "y": [0, 1, 0, 1], "zone": ["", "", "a", "a"]}
    site = {"zones": "zone", "sink": (0, 0), "energy": "2500mAh", "voltage": 3, "turns": True}
    advice = {}
    for radio in ("tsch", "6tisch", "lorawan"):
        problem = mplc.read_problem(nodes, radio=radio, every="1min", packet_size="20B", **site)
        advice[radio] = "do not list the changes of route" in report_of(problem, tmp_path).words
    assert advice == {"tsch": True, "6tisch": False, "lorawan": False}
