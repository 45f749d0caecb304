"""The built site, in headless Chromium, from file:// and with no network."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from playwright.sync_api import expect

from companion.places import ROOT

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
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in source(target), link


@pytest.mark.parametrize("name", ["replication", "figure3", "table1", "table2"])
def test_an_experiments_page_opens_with_its_result(visit, name):
    result = visit(f"notebooks/{name}").locator("article :is(table, img)").first
    assert result.bounding_box()["y"] < 650
