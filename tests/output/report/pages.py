"""Reads a report's page as its reader would."""

import html
import re

import mplc_lib as mplc


def page_of(problem, folder):
    mplc.write_report(problem, folder / "report.html")
    page = (folder / "report.html").read_text("utf-8")
    return page, " ".join(html.unescape(re.sub("<[^>]+>", " ", page.split("<body>")[1])).split())
