"""An executed experiment's results, as one page for a browser."""

import re
from typing import NamedTuple

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from companion.cells import Cell, results_of, shown
from mplc_lib.show.parameters import Parameters
from mplc_planner.output.report.rendering import environment

MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .use(dollarmath_plugin, renderer=lambda latex, _: convert(latex))
)
# The links lead to other chapters, which are not beside a run.
_LINK = re.compile(r"\[([^\]]+)\]\([^)]*\)")
_TEMPLATE = """
{% extends "page.html" %}
{% block body %}
<p class="answer">Run with {{ settings or "the published parameters" }}.</p>
{% for part in parts %}
{% if part is string %}
{{ part }}
{% else %}
<figure>
<img alt="{{ part.description }}" src="data:image/png;base64,{{ part.png_in_base64 }}">
<figcaption>{{ part.caption }}</figcaption>
</figure>
{% endif %}
{% endfor %}
<h2>The method</h2>
<p>{{ method }}</p>
{% endblock %}
""".strip()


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
    template = environment(escape=True).from_string(_TEMPLATE)
    return template.render(
        title=title.lstrip("# "),
        settings=", ".join(f"{name} = {value}" for name, value in changed.items()),
        parts=parts,
        method=method,
    )


def _html(markdown: str) -> Markup:
    return Markup(MARKDOWN.render(_LINK.sub(r"\1", markdown)))
