"""An executed experiment's results, as one page for a browser."""

import re
from pathlib import Path
from typing import NamedTuple

from jinja2 import StrictUndefined, Template
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from companion.cells import Cell, results_of, shown
from mplc_lib.show.published import Parameters

MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .use(dollarmath_plugin, renderer=lambda latex, _: convert(latex))
)
# The links lead to other chapters, which are not beside a run.
_LINK = re.compile(r"\[([^\]]+)\]\([^)]*\)")
_TEMPLATE = Path(__file__).with_suffix(".html")


class _Picture(NamedTuple):
    png_in_base64: str
    caption: Markup
    description: str


def results_page(cells: list[Cell], changed: Parameters, method: str) -> str:
    """The chapter without its code and exercises."""
    opening, *rest = results_of(cells)
    title, _, question = opening["source"].partition("\n")
    parts: list[Markup | _Picture] = [_html(question)]
    for cell in rest:
        if cell["cell_type"] == "markdown":
            parts.append(_html(cell["source"]))
        parts += map(_html, shown(cell, "text/markdown"))
        for png in shown(cell, "image/png"):
            caption = Markup(MARKDOWN.renderInline(cell["metadata"]["caption"]))
            parts.append(_Picture(png, caption, cell["metadata"]["alt"]))
    source = _TEMPLATE.read_text("utf-8")
    template: Template = Template(
        source, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return template.render(
        title=title.lstrip("# "),
        settings=", ".join(f"{name} = {value}" for name, value in changed.items()),
        parts=parts,
        method=method,
    )


def _html(markdown: str) -> Markup:
    return Markup(MARKDOWN.render(_LINK.sub(r"\1", markdown)))
