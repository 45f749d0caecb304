"""The built site, in headless Chromium, from file:// and with no network."""

import os
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from companion.places import ROOT

SITE = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ["google-chrome", "chromium", "chromium-browser"])), None
    )
    give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
    if not found:
        give_up("no Chromium is installed, so the site was not tested in a browser")
    if not (SITE / "index.html").exists():
        give_up("the site is not built: run `make book` to have it tested in a browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def visit(browser):
    """Opens a page. Afterwards, any console error or outside request fails the test."""
    context, faults = browser.new_context(offline=True), []

    def visit(name, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request",
            lambda sent: (
                sent.url.startswith(("file:", "data:", "blob:")) or faults.append(sent.url)
            ),
        )
        page.goto((SITE / f"{name}.html").as_uri())
        return page

    yield visit
    context.close()
    assert not faults


@cache
def source(path):
    return path.read_text("utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_and_its_links_resolve(visit, name):
    page = visit(name, width=390)
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0, timeout=20_000)
    assert page.locator("mjx-merror").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    equations = "[...document.querySelectorAll('article div.math')]"
    assert page.evaluate(f"{equations}.every(math => math.scrollWidth <= math.clientWidth + 2)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for link in map(
        urlsplit, page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")
    ):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.exists(), link
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in source(target), link


def test_each_control_of_the_explorer_changes_what_it_shows(visit):
    page = visit("book/explorer")
    seen = {page.inner_html("#explorer .views")}

    def assert_changed():
        view = page.inner_html("#explorer .views")
        assert view not in seen
        seen.add(view)

    for control in ("network", "start", "method"):
        page.select_option(f"#explorer-{control}", index=1)
        assert_changed()
    page.press("#explorer-time", "ArrowRight")
    assert_changed()
    page.click("#explorer-curves")
    assert_changed()
    before = page.input_value("#explorer-time")
    page.press("#explorer-play", "Enter")
    expect(page.locator("#explorer-time")).not_to_have_value(before)
    page.press("#explorer-time", "End")
    expect(page.locator("#explorer-play")).to_have_text("Play")
    expect(page.locator("#explorer-status")).to_contain_text("no level can run")
