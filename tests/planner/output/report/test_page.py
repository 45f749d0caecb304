"""The report as a whole, and as a file."""

import base64
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mplc_planner.output import report
from tests.planner.output.report.pages import page_of
from tests.planner.output.report.sites import zones
from tests.planner.problems import REPLAN


def test_a_report_stands_alone_and_keeps_text_as_text(mplc_command):
    Path("nodes.csv").write_text(
        "id,x,y,energy\n<script>a,0,0,1\n$\\b{$,10,10,1\n<img src=c>,5,5,1\n"
    )
    code, _, _ = mplc_command("report", "nodes.csv", "--precision=2", "--title=<i>{{body}}")
    page = Path("report.html").read_text()
    assert code == 0
    for said in (
        "Idle drain",
        "would bring a node close enough to every point",
        "&lt;img src=c&gt;",
        "&lt;i&gt;",
        "proven optimal",
    ):
        assert said in page
    assert "<img" not in page and "<script" not in page and "://" not in page


def test_an_interrupted_report_leaves_the_earlier_one(mplc_command, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    mplc_command("report", *REPLAN, "--title=earlier")
    earlier = Path("report.html").read_text()
    monkeypatch.setattr(report, "assess", interrupt)
    assert mplc_command("report", *REPLAN)[0] == 130
    assert [path.read_text() for path in Path().iterdir()] == [earlier]


def test_a_report_replaces_only_another_report(mplc_command):
    for title in ("First", "Second"):
        assert mplc_command("report", *REPLAN, f"--title={title}")[0] == 0
        assert title in Path("report.html").read_text()
    Path("report.html").write_text("<p>My own page</p>")
    code, _, errors = mplc_command("report", *REPLAN)
    assert code == 2 and "report.html exists, and is not a result that mplc wrote" in errors
    assert Path("report.html").read_text() == "<p>My own page</p>"


def test_a_report_says_what_to_do_who_does_it_and_what_to_buy(tmp_path):
    # In turns, s0 works until 8 / 4 = 2, and then s1 until (16 + 3 * 2) / 4 = 5.5.
    page, words = page_of(zones([8, 16, 16, 16], list("aabb"), turns=True), tmp_path)
    for said in (
        "Measure 2 zones for 5.5 years.",
        "simply reported all the time, 2 zones would last 4 years, and the first battery would run "
        "out after 2 years",
        "The plan adds 1.5 years",
        "New cells (16 J) in 1 node would keep 2 zones running 1.5 years longer",
        "Visit 1: day 730, in year 3 Zone a: switch off s0, switch on s1",
    ):
        assert said in words
    assert (
        words.index("What to do")
        < words.index("What limits the lifetime")
        < words.index("Verified")
    )
    assert 'class="link"' not in page
    saved = base64.b64decode(re.search(r"data:text/csv;base64,([^\"]+)", page)[1])
    assert pd.read_csv(io.BytesIO(saved))["end_day"][0] == pytest.approx(730)


def test_only_a_problem_that_is_no_site_gets_a_gateway_in_a_corner(mplc_command):
    Path("nodes.csv").write_text("x,y,energy\n1,1,5\n2,3,5\n")
    assert mplc_command("report", "nodes.csv", "--zones=1")[0] == 0
    assert "we placed one in a corner" in Path("report.html").read_text()


def test_the_terminal_gives_the_reasons_that_it_promises(mplc_command):
    """LoRaWAN reaches about 9 km, and these nodes are 20 and 30 km from the gateway."""
    Path("nodes.csv").write_text("id,x,y\na,20000,0\nb,0,30000\n")
    site = ["--zones=all,1", "--sink=0,0", "--energy=100J", "--radio=lorawan"]
    _, output, errors = mplc_command("report", "nodes.csv", *site, "--every=1h", "--packet-size=9B")
    _, _, reasons = output.partition("for the reasons below.")
    assert "2 zones: there is no route" in reasons, errors
    assert "1 zone: there is no route" in reasons


def test_a_plan_with_time_to_spare_is_never_called_the_longest(tmp_path):
    """The pair could last (16 + 3 * 2) / 4 = 5.5 years."""
    _, words = page_of(zones([8, 16], list("aa"), turns=True, last="5y"), tmp_path)
    assert "could measure 1 zone for 5.5 years" in words
    assert "compared only with others that last the required 5 years" in words
    assert "no other schedule" not in words and "no plan can do better" not in words


@pytest.mark.extended
def test_a_folded_visit_is_printed(browser, tmp_path):
    page_of(zones([20, 21, 22, 23, 24, 25, 26], ["a"] * 7, turns=True), tmp_path)
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    last_visit = page.locator(".visit").last
    assert not last_visit.evaluate("visit => visit.checkVisibility()")
    page.emulate_media(media="print")
    assert last_visit.evaluate("visit => visit.checkVisibility()")


@pytest.mark.extended
@pytest.mark.parametrize("width", [1280, 390])
def test_a_name_shows_on_focus_and_nothing_overflows(browser, tmp_path, width):
    page_of(zones([8] * 80, np.arange(80) // 4, turns=True), tmp_path)
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    node = page.locator(".map g").first
    assert not node.locator("text").is_visible()
    node.focus()
    assert node.locator("text").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.extended
def test_a_short_turn_shows_its_name_whole_or_not_at_all(browser, tmp_path):
    page_of(zones([3, 60], ["a"] * 2, turns=True), tmp_path)
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    short, long = page.locator(".lane span").all()
    is_hidden = "bar => getComputedStyle(bar).color == 'rgba(0, 0, 0, 0)'"
    assert short.evaluate(is_hidden) and not long.evaluate(is_hidden)
    short.focus()
    assert not short.evaluate(is_hidden)
