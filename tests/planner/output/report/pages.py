"""Reads a report's page as its reader would. Nothing here looks inside the library."""

import base64
import html
import io
import math
import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from bs4 import BeautifulSoup

import mplc_planner as mplc

NUMBER = r"\d[\d,]*(?:\.\d+)?"


def page_of(problem, folder):
    mplc.write_report(problem, folder / "report.html")
    page = (folder / "report.html").read_text("utf-8")
    return page, Page(folder / "report.html").words


def report_of(problem, folder, **options):
    """Write the problem's report, and open it."""
    path = folder / "report.html"
    mplc.write_report(problem, path, **options)
    return Page(path)


def text_of(element):
    """Tags part words, except for the <bdi> around a name."""
    markup = re.sub("</?bdi[^>]*>", "", str(element))
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split())


def numbers_in(text):
    return [float(digits.replace(",", "")) for digits in re.findall(NUMBER, text)]


def rounding_of(time):
    """How far a printed time may be from the truth. It has three digits, or two decimals.

    That allows half of the last digit, and a little more because the page rounds twice.
    """
    whole_digits = math.floor(math.log10(max(time, 1))) + 1
    last_digit = 10.0 ** (whole_digits - 3)
    return 0.55 * last_digit


def names_in(text, everyone):
    """The nodes that a list means. It may be `a, b`, `none`, `all 4` or `all but c`."""
    if text == "none":
        return set()
    if text == f"all {len(everyone)}":
        return set(everyone)
    if text.startswith("all but "):
        missing = text.removeprefix("all but ").split(", ")
        return set(everyone) - set(missing)
    return set(text.split(", "))


def edges_of(bar):
    """Where a bar begins and ends, as parts of its strip's length."""
    style = dict(re.findall(r"(\w+):(-?[\d.]+)%", bar["style"]))
    width = float(style["width"]) / 100
    if "left" in style:
        left = float(style["left"]) / 100
        return [left, left + width]
    right = 1 - float(style["right"]) / 100
    return [right - width, right]


class Page:
    def __init__(self, path):
        self.soup = BeautifulSoup(Path(path).read_text("utf-8"), "html.parser")
        self.words = text_of(self.soup.body)
        self.headline = text_of(self.soup.select_one(".answer strong"))

    def table(self, name):
        """The rows of a table, each as a dictionary from a column's heading to the cell's text."""
        table = self.soup.select_one(f"table.{name}")
        headings = [text_of(heading) for heading in table.select("thead th")]
        rows = []
        for row in table.select("tbody tr"):
            cells = {}
            for heading, cell in zip(headings, row.select("td"), strict=True):
                # A narrow screen shows each cell's own label in place of the heading.
                assert cell.get("data-label", heading) == heading
                cells[heading] = text_of(cell)
            rows.append(cells)
        return rows

    def bars(self, name):
        """For each row of a table, where its bars begin and end, as parts of the strip's length."""
        rows = []
        for row in self.soup.select(f"table.{name} tbody tr"):
            edges = []
            for bar in row.select(".strip span"):
                edges.extend(edges_of(bar))
            rows.append(edges)
        return rows

    def visits(self):
        """The start and then each visit: its heading, and its lines by their labels."""
        visits = []
        for section in self.soup.select(".visit"):
            lines = [" ".join(line.get_text().split()) for line in section.select("li, .others")]
            visits.append((text_of(section.h4), dict(line.split(": ", 1) for line in lines)))
        return visits

    def rota(self):
        """The table that the page's link saves."""
        link = self.soup.select_one("a[download]")
        content = base64.b64decode(link["href"].split(",")[1])
        return pd.read_csv(io.BytesIO(content), dtype={"node": str, "points": str})

    def list_under(self, heading):
        bullets = self.soup.find(["h3", "summary"], string=heading).find_next("ul")
        return [text_of(item) for item in bullets.select("li")]

    def map(self, caption):
        """The one map whose caption holds these words."""
        figures = self.soup.select("figure")
        (figure,) = [figure for figure in figures if caption in text_of(figure.figcaption)]
        return Map(figure.svg)


class Place(NamedTuple):
    """A place in a picture, measured from its top left corner."""

    right: float
    down: float


class Map:
    """`places` has the nodes and the gateways, and `links` has a width for each pair of names."""

    def __init__(self, svg):
        self.svg = svg
        _, _, self.width, self.height = numbers_in(svg["viewbox"])
        self.places = {}
        self.roles = {}
        self.ringed = set()
        self.links = {}
        self._read_nodes()
        self._read_gateways()
        self._read_links()

        ruler = svg.select_one(".ruler")
        self.ruler_length = numbers_in(ruler["d"])[-1]
        self.ruler_label = text_of(ruler.find_next("text"))

    def _read_nodes(self):
        for mark in self.svg.select("g"):
            name = text_of(mark)
            self.places[name] = Place(*coordinates_in(mark["transform"]))
            (self.roles[name],) = mark.select_one("circle:not(.ring)")["class"]
            if mark.select(".ring"):
                self.ringed.add(name)

    def _read_gateways(self):
        for square in self.svg.select(".gateway"):
            name = text_of(square.find_next("text"))
            right = float(square["x"]) + float(square["width"]) / 2
            down = float(square["y"]) + float(square["height"]) / 2
            self.places[name] = Place(right, down)

    def _read_links(self):
        for line in self.svg.select(".link"):
            ends = coordinates_in(line["d"])
            sender = self.name_at(ends[:2])
            receiver = self.name_at(ends[2:])
            self.links[sender, receiver] = float(line["stroke-width"])

    def name_at(self, spot):
        (name,) = [name for name, place in self.places.items() if math.dist(place, spot) < 0.2]
        return name


def coordinates_in(attribute):
    return [float(digits) for digits in re.findall(r"-?[\d.]+", attribute)]
