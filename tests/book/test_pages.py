"""The built site, in headless Chromium, from file:// and with no network."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from companion.site.figures import PNG, SVG, keep_one_format
from mplc_lib.show.places import ROOT
from mplc_planner.output.cli.flags import build_parser

pytestmark = pytest.mark.slow

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())


PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]


@cache
def source(path):
    return path.read_text("utf-8")


@pytest.mark.extended
@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_and_its_links_resolve(visit, name):
    page = visit(name, width=390)
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0, timeout=20_000)
    assert page.locator("mjx-merror").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    equations = "[...document.querySelectorAll('article div.math')]"
    assert page.evaluate(f"{equations}.every(math => math.scrollWidth <= math.clientWidth + 2)")
    programmes = "[...document.querySelectorAll('.programme td')]"
    assert page.evaluate(f"{programmes}.every(cell => cell.getBoundingClientRect().right <= 390)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not re.search(
        r"^\s*say\(", "\n".join(page.locator("article pre").all_text_contents()), re.M
    )
    for link in map(
        urlsplit, page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")
    ):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.exists(), link
            names_a_heading = link.fragment and "nodes=" not in link.fragment  # Or it is a network.
            assert not names_a_heading or f'id="{unquote(link.fragment)}"' in source(target), link


@pytest.mark.parametrize("name", ["replication", "figure3", "table1", "table2", "merging"])
def test_an_experiments_page_opens_with_its_result(visit, name):
    result = visit(f"notebooks/{name}").locator("article :is(table, img)").first
    assert result.bounding_box()["y"] < 650


@pytest.mark.parametrize("name", ["book/explorer", "notebooks/ttp_lp"])
def test_on_a_phone_the_contents_open_and_lead_to_a_heading(visit, name):
    page = visit(name, width=390)
    page.locator(".secondary-toggle").click()
    link = page.get_by_role("dialog").get_by_role("link").last
    heading = page.locator(f"{link.get_attribute('href')} > :is(h2, h3)")
    link.click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(heading).to_be_in_viewport()


def test_a_search_for_a_flag_finds_its_entry_first(visit, site):
    parsed = (build_parser().parse_args([c, "nodes.csv"]) for c in ("solve", "compare", "report"))
    names = {name for each in parsed for name in vars(each)} - {"command", "nodes"}
    reference = BeautifulSoup(source(site / "book" / "command_line.html"), "html.parser")
    page = visit("search")
    # A result's excerpt is fetched, which a page from file:// may not do.
    page.evaluate("DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false")
    for flag in sorted(f"--{name.replace('_', '-')}" for name in names):
        page.locator("#search-results").evaluate("results => results.replaceChildren()")
        page.evaluate("flag => Search.performSearch(flag)", flag)
        first = urlsplit(page.locator("ul.search a").first.get_attribute("href"))
        assert first.path == "book/command_line.html", flag
        assert reference.find("tr", id=first.fragment).code.get_text().split("=")[0] == flag


def test_the_books_own_faces_are_served_with_it(visit):
    page = visit("notebooks/ttp_lp")
    page.evaluate("document.fonts.ready")
    loaded = "[...document.fonts].filter(face => face.status == 'loaded').map(face => face.family)"
    assert {"Source Serif 4", "Source Sans 3", "Source Code Pro"} <= set(page.evaluate(loaded))


def test_a_constraint_has_one_line_and_may_run_wider_than_the_text(visit):
    page = visit("notebooks/ttp_lp")
    programme = page.locator(".programme table")
    expect(programme.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=20_000)
    heights = [row.bounding_box()["height"] for row in programme.locator("tbody tr").all()]
    assert max(heights) < 1.5 * min(heights)
    text = page.locator("#the-model > p").first.bounding_box()
    assert programme.bounding_box()["width"] > text["width"]
    assert programme.evaluate("table => table.offsetWidth <= table.parentNode.clientWidth")


@pytest.mark.parametrize(("size", "kept"), [(1_000, SVG), (1_000_000, PNG)])
def test_a_figure_is_a_vector_unless_that_is_heavy(size, kept):
    formats = {SVG: "x" * size, PNG: "picture"}
    keep_one_format({"outputs": [{"data": formats}]})
    assert list(formats) == [kept]


def test_the_tutorials_figures_are_vectors(site):
    pictures = re.findall(
        r'<img [^>]*src="([^"]+)"', source(site / "notebooks" / "first_curve.html")
    )
    assert {Path(picture).suffix for picture in pictures} == {".svg"}


def test_a_line_does_not_break_between_a_number_and_its_unit(site):
    html = source(site / "notebooks" / "first_curve.html")
    assert "60\u00a0J last" in html.replace("\n", " ") and "2\u00a0×\u00a02" in html


def test_a_formula_keeps_the_comma_that_follows_it(site):
    page = BeautifulSoup(source(site / "notebooks" / "heuristic.html"), "html.parser")
    assert r"\(\beta^G = 0.2\)," in [each.get_text() for each in page.select(".unbroken")]
