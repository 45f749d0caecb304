"""The report as a whole, and as a file."""

import base64
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mplc_lib.output import report
from tests.output.report.pages import page_of
from tests.output.report.sites import zones
from tests.problems import REPLAN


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

    Path("report.html").write_text("earlier")
    monkeypatch.setattr(report, "assess", interrupt)
    assert mplc_command("report", *REPLAN)[0] == 130
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]


def test_a_report_says_what_to_do_who_does_it_and_what_to_buy(tmp_path):
    # In turns, s0 works until 8 / 4 = 2, and then s1 until (16 + 3 * 2) / 4 = 5.5.
    page, words = page_of(zones([8, 16, 16, 16], list("aabb"), turns=True), tmp_path)
    for said in (
        "Measure 2 zones for 5.5 years.",
        "simply reported all the time, 2 zones would last 4 years, and the first battery would run "
        "out after 2 years",
        "The plan adds 1.5 years",
        "we placed one in a corner",
        "New cells in 1 node would keep 2 zones running 18 months longer",
        "at 2: s1",
    ):
        assert said in words
    third_year = re.search(r"Year 3 \(2 to 3\) (.*?) Year", words)[1]
    assert third_year.startswith("s1, s2") and "at 2: s0" in third_year
    assert (
        words.index("What to do")
        < words.index("What limits the lifetime")
        < words.index("Verified")
    )
    assert 'class="link"' not in page
    saved = base64.b64decode(re.search(r"data:text/csv;base64,([^\"]+)", page)[1])
    assert pd.read_csv(io.BytesIO(saved))["end_day"][0] == pytest.approx(730)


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
