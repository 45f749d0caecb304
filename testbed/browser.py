"""The built site in Chromium, for the browser tests and the benchmark of the explorer."""

import shutil

from mplc_lib.show.places import ROOT

SITE = ROOT / "_build" / "html"


def chromium() -> str | None:
    names = ("google-chrome", "chromium", "chromium-browser")
    return next(filter(None, map(shutil.which, names)), None)
