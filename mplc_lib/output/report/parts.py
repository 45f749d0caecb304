"""Pieces of a page. Text is escaped unless it is `Html`, so a user's text stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from mplc_lib.curve import Curve
from mplc_lib.model.levels import Level
from mplc_lib.model.problem import Problem
from mplc_lib.palette import ALARM, FAINT, INK, SERIES, level_colour, tint
from mplc_lib.wording import counted, some_of

_NAMES_IN_SIGHT = 45
_ROOM_FOR_WORDS = 0.22  # Of a strip.


class Html(str):
    """Markup that we made."""


def text(content: object) -> str:
    return content if isinstance(content, Html) else escape(str(content))


def element(tag: str, *content: object, **attributes: object) -> Html:
    """The attribute `class` is spelt `kind`, and a hyphen in a name as an underscore."""
    names = ("class" if name == "kind" else name.replace("_", "-") for name in attributes)
    said = "".join(
        f' {n}="{escape(str(v))}"'
        for n, v in zip(names, attributes.values(), strict=True)
        if v != ""
    )
    return Html(f"<{tag}{said}>{''.join(map(text, content))}</{tag}>")


def paragraph(words: str, kind: str = "") -> Html:
    return element("p", words, kind=kind)


def bullets(items: Iterable[str]) -> Html:
    return element("ul", *(element("li", item) for item in items))


def table(headings: Sequence[object], rows: Iterable[Sequence[object]], kind: str = "") -> Html:
    """On a phone each row becomes a card, whose cells take their `data-label` from the heading."""
    labels = ["" if isinstance(heading, Html) else heading for heading in headings]
    body = (
        element("tr", *(element("td", c, data_label=n) for c, n in zip(row, labels, strict=True)))
        for row in rows
    )
    head = element("thead", element("tr", *(element("th", heading) for heading in headings)))
    return element("table", head, element("tbody", *body), kind=f"cards {kind}")


def names(nodes: Sequence[str], among: Sequence[str] = ()) -> Html:
    """Every name, folded if they are many. Nearly all of those `among` are named by the rest."""
    if among and len(rest := sorted(set(among) - set(nodes))) <= min(
        len(among) / 5, _NAMES_IN_SIGHT
    ):
        return Html(text(f"all but {', '.join(rest)}" if rest else f"all {len(among):,}"))
    if len(nodes) <= _NAMES_IN_SIGHT:
        return Html(text(", ".join(nodes) or "none"))
    return element("details", element("summary", some_of(nodes, 3)), ", ".join(nodes[3:]))


def level_name(problem: Problem, precision: int) -> str:
    """As a planner would ask for it: `36 zones`, or `a 4 × 4 grid`."""
    level = problem.level(precision)
    if level.spacing and level.points.shape[1] == 2 and precision > 1:
        return f"a {precision} × {precision} grid"
    return counted(len(level.points), point_word(problem, precision))


def point_word(problem: Problem, precision: int) -> str:
    return "zone" if problem.level(precision).zones else "point"


def bar(start: float, end: float, whole: float, fill: str, label: str = "", kind: str = "") -> Html:
    place = f"left:{start / whole:.2%};width:{(end - start) / whole:.2%};background:{fill}"
    return element("span", label, style=place, kind=kind, title=label)


def strip(curve: Curve, whole: float, levels: Sequence[Level]) -> Html:
    """A curve as a row of bars, one for each period, coloured as one of the page's `levels`."""
    bars = []
    for period in curve.periods:
        name = level_name(curve.problem, period.precision)
        fill = tint(level_colour(period.precision, levels), 0.45)
        label = name if period.duration > _ROOM_FOR_WORDS * whole else str(period.precision)
        bars.append(bar(period.start, period.end, whole, fill, label))
    return element("div", *bars, kind="strip")


def picture(png_in_base64: str, caption: str, description: str) -> Html:
    image = Html(f'<img alt="{escape(description)}" src="data:image/png;base64,{png_in_base64}">')
    return element("figure", image, element("figcaption", caption))


def whole_page(title: str, parts: Iterable[str]) -> str:
    page = Path(__file__).with_name("page.html").read_text("utf-8")
    colours = (
        f"--ink:{INK};--faint:{FAINT};--alarm:{ALARM};--plan:{SERIES[0]};--caution:{SERIES[1]}"
    )
    page = page.replace("{{colours}}", colours).replace(
        "{{title}}", escape(title).replace("{", "&#123;")
    )
    return page.replace("{{body}}", "\n".join(parts))
