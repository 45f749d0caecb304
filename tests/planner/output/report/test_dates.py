"""The argument `start`, which turns a plan's times into dates."""

from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pytest

import mplc_planner as mplc
from tests.planner.output.report.pages import Page, report_of
from tests.planner.output.report.sites import SECONDS_IN_A_DAY, zones

SITE = ["nodes.csv", "--zones=1", "--sink=0,0"]
DAILY = ["--turns", "--every=1d", "--idle=1uW", "--radio=lorawan", "--packet-size=20B"]


def pair(**options):
    """Node s0 works for 8 / 4 = 2 years, or 730 days, and s1 until 5.5 years, or 2,007.5 days.

    From 1 March 2027, day 730 is 28 February 2029, because 2028 is a leap year.
    """
    return zones([8, 16], list("aa"), turns=True, **options)


@pytest.fixture
def command(mplc_command):
    Path("nodes.csv").write_text("id,x,y,joules\nA,1,0,800\nB,2,0,1600\n")
    return mplc_command


@pytest.mark.parametrize("start", ["2027-03-01", date(2027, 3, 1), pd.Timestamp("2027-03-01")])
def test_the_report_and_its_table_give_the_same_dates(tmp_path, start):
    page = report_of(pair(), tmp_path, start=start)
    assert [heading for heading, _ in page.visits()] == [
        "At the start: Monday 1 March 2027 (day 0)",
        "Visit 1: Wednesday 28 February 2029 (day 730)",
    ]
    assert "The plan ends: 28 August 2032" in page.words
    assert "To get dates" not in page.words
    assert list(page.rota()["end_date"]) == ["2029-02-28", "2032-08-28"]


def test_a_report_with_no_start_says_how_to_get_dates(tmp_path):
    assert 'start="2027-03-01"' in report_of(pair(), tmp_path).words


@pytest.mark.parametrize("by_node", [False, True])
def test_a_table_keeps_its_columns_and_gains_dates(tmp_path, by_node):
    curve = mplc.solve(pair())
    mplc.save_plan(curve, tmp_path / "plain.csv", by_node=by_node)
    mplc.save_plan(curve, tmp_path / "dated.csv", by_node=by_node, start="2027-03-01")
    plain = pd.read_csv(tmp_path / "plain.csv")
    dated = pd.read_csv(tmp_path / "dated.csv")
    assert dated.iloc[:, : len(plain.columns)].equals(plain)
    assert list(dated["start_date"]) == ["2027-03-01", "2029-02-28"]
    assert list(dated["end_date"]) == ["2029-02-28", "2032-08-28"]
    assert ("empty_on_date" in dated) == by_node


def test_a_workbook_holds_real_dates_and_none_for_an_unused_node(tmp_path):
    problem = zones([8, 16, 9], ["a", "a", ""], turns=True)
    mplc.save_plan(mplc.solve(problem), tmp_path / "rota.xlsx", by_node=True, start="2027-03-01")
    *used, unused = pd.read_excel(tmp_path / "rota.xlsx")["start_date"]
    assert used == [datetime(2027, 3, 1), datetime(2029, 2, 28)]
    assert pd.isna(unused)


def test_a_short_life_is_dated_to_the_hour(tmp_path):
    """With a reading a day, s0 lasts 9 / 4 = 2.25 days."""
    problem = zones([9, 16], list("aa"), turns=True, every="1d", idle=1 / SECONDS_IN_A_DAY)
    page = report_of(problem, tmp_path, start="2027-03-01")
    assert page.visits()[1][0] == "Visit 1: Wednesday 3 March 2027 at 06:00 (hour 54)"
    assert page.rota()["end_date"][0] == "2027-03-03 06:00:00"


def test_the_flag_dates_the_tables_and_the_report(command):
    dated = [*SITE, *DAILY, "--start=2027-03-01"]
    assert command("solve", *dated, "--node-plan=rota.csv", "--plan=map.geojson")[0] == 0
    assert pd.read_csv("rota.csv")["start_date"][0] == "2027-03-01"
    assert command("report", *dated)[0] == 0
    assert "Monday 1 March 2027" in Page("report.html").words


@pytest.mark.parametrize("output", [["report"], ["solve", "--plan=plan.csv"]])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([*DAILY, "--start=01/03/2027"], "year-month-day, such as 2027-03-01, not '01/03/2027'"),
        ([*DAILY, "--start=2027-02-30"], "must be a date that exists"),
        ([*DAILY, "--start=2027-03-01T12:00"], "year-month-day"),
        ([*DAILY, "--start="], "year-month-day"),
        ([*DAILY, "--start=9999-03-01"], "would end after the year 9999"),
        (["--start=2027-03-01"], "--start needs a time unit"),
    ],
)
def test_a_start_that_cannot_be_used_is_refused(command, output, flags, cause):
    code, _, errors = command(*output, *SITE, *flags)
    assert code == 2 and cause in errors
    assert [path.name for path in Path().iterdir()] == ["nodes.csv"]


@pytest.mark.parametrize("output", [[], ["--json"], ["--plan=map.geojson"], ["--output=a.xlsx"]])
def test_a_start_with_no_table_to_date_is_refused(command, output):
    code, _, errors = command("solve", *SITE, *DAILY, "--start=2027-03-01", *output)
    assert code == 2 and "--node-plan=rota.csv" in errors


def test_a_map_takes_no_start(tmp_path):
    with pytest.raises(mplc.InputError, match="is a map"):
        mplc.save_plan(mplc.solve(pair()), tmp_path / "plan.geojson", start="2027-03-01")
