import json
import os
import re
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import pytest

from mplc_lib.wording import arguments_as_flags
from mplc_planner.output.cli import main
from mplc_planner.planning.hardware.presets import HARDWARE
from testbed.browser import SITE, chromium

matplotlib.use("agg")


@pytest.fixture
def mplc_command(capsys, tmp_path, monkeypatch):
    """Runs `mplc` in an empty folder, and returns its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, wrapped=False):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        output, errors = capsys.readouterr()
        if not wrapped:
            output = re.sub(r"(?<=\S)\n {4}(?=\S)", " ", output)
        return code, json.loads(output) if code == 0 and "--json" in arguments else output, errors

    return run


@pytest.fixture
def ideal_cells(monkeypatch):
    """Presets whose cells lose nothing, so that a life is a charge divided by a current."""
    for name, board in list(HARDWARE.items()):
        monkeypatch.setitem(HARDWARE, name, replace(board, usable=1.0, self_discharge=0.0))


def give_up(reason):
    """A contributor may lack the site or a browser, but CI may not."""
    if os.environ.get("REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        give_up("the site is not built: run `make book` to have its pages tested")
    return SITE


@pytest.fixture(scope="module")
def browser(site):
    # Imported here, so that the solvers' tests can run in an environment without it.
    from playwright.sync_api import sync_playwright

    found = chromium()
    if not found:
        give_up("no Chromium is installed, so the site was not tested in a browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def visit(browser):
    """Opens a page. Afterwards, any console error or outside request fails the test."""
    context, faults = browser.new_context(offline=True, has_touch=True), []

    def visit(name, width=1280, address=""):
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
        page.goto((SITE / f"{name}.html").as_uri() + address)
        return page

    yield visit
    context.close()
    assert not faults


FARM = [
    "farm.csv",
    "--precision=4",
    "--tolerance=0.6",
    "--energy=2500mAh",
    "--voltage=3",
    "--every=15min",
]


@pytest.fixture
def farm(mplc_command):
    places = 25 * np.mgrid[0:8, 0:8].reshape(2, -1).T
    Path("farm.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in places))
    return lambda *flags: mplc_command("solve", *FARM, "--sink=88,88", *flags)


@pytest.fixture
def as_flags():
    """Messages name arguments as the command line does."""
    with arguments_as_flags():
        yield
