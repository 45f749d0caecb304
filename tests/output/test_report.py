import base64
import html
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mplc_lib as mplc
from mplc_lib.methods.upgrades import find_limits
from mplc_lib.output import report
from mplc_lib.planning.unplanned import unplanned_life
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


def zones(energy, labels, **options):
    """Each reading costs 3 J, and a node idles away 1 J, in a time unit of a year."""
    ids = [f"s{n}" for n in range(len(energy))]
    radio = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(99, 2),))
    nodes = {
        "id": ids,
        "x": range(1, len(ids) + 1),
        "y": [1] * len(ids),
        "energy": energy,
        "zone": labels,
    }
    site = {"every": "1y", "idle": 1 / (365 * 86_400), "no_relay": True, "zones": "zone"}
    return mplc.read_problem(nodes, radio=radio, **site | options)


def page_of(problem, folder):
    mplc.write_report(problem, folder / "report.html")
    page = (folder / "report.html").read_text("utf-8")
    return page, " ".join(html.unescape(re.sub("<[^>]+>", " ", page.split("<body>")[1])).split())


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


def test_a_level_that_could_last_throughout_is_offered_beside_the_headline(tmp_path):
    _, words = page_of(zones([40] * 4, list("aabb"), zones="all,2,1", last="14y"), tmp_path)
    assert (
        "Or measure 2 zones throughout, for 14 years."
        in words.split("Before you rely on this plan")[0]
    )
    assert "cannot" not in words.split("Who does what")[0]


def test_a_count_of_zones_between_those_asked_for_is_offered_if_it_lasts(tmp_path):
    # Alone, a node lasts 40 / 4 years, and one of two 40 / 2.5. Twelve nodes make six pairs.
    _, words = page_of(zones([40] * 12, [""] * 12, zones="all,1", last="14y"), tmp_path)
    assert "Or measure 6 zones throughout, for 14 years, with zones=[6]." in words
    assert "Batteries 30% larger" not in words and "Batteries 40% larger in 12 nodes" in words


@pytest.mark.slow
@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize("count", [7, 90])
def test_every_tied_bottleneck_is_named_and_its_gain_is_real(turns, count):
    energy = [8] * count + [9, 12]
    problem = zones(energy, range(len(energy)), turns=turns)
    limits = find_limits(mplc.solve(problem), mplc.solve, mplc.solve)
    assert limits.tied == problem.network.ids[:count]
    lasts = {(len(each.nodes), each.factor): each.lasts for each in limits.upgrades}
    assert lasts[count, None] == pytest.approx(9 / 4) and lasts[count + 1, None] == pytest.approx(3)


def test_with_no_plan_a_relay_pays_for_those_behind_it_until_they_are_empty():
    radio = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(1, 1),))
    network = mplc.Network([[1], [2]], [40, 10], [0], radio)
    problem = mplc.Problem(network, [mplc.Level(1, [[1]], 0.1)], rate=1)
    # The far node lasts 10 / 2. By then the near one has spent 4 * 5, and 20 J last 10 more.
    assert unplanned_life(problem, 1) == pytest.approx((5, 15))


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
