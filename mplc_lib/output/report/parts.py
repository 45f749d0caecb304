"""Pieces of a page: escaped text, tables, and figures held in the page itself."""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def bullets(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    return f"<table><thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>"


def figure(draw: Callable[[Axes], object], caption: str, height: float = 4.6) -> str:
    """Drawn apart from pyplot, so that no window opens and no figure of the user's is touched."""
    canvas, png = Figure((6, height), layout="constrained"), io.BytesIO()
    draw(canvas.subplots())
    canvas.savefig(png, format="png", dpi=120)
    return picture(base64.b64encode(png.getvalue()).decode(), caption, caption)


def picture(png_in_base64: str, caption: str, description: str) -> str:
    return (
        f'<figure><img alt="{escape(description)}" src="data:image/png;base64,{png_in_base64}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def whole_page(title: str, parts: Iterable[str]) -> str:
    page = Path(__file__).with_name("page.html").read_text("utf-8")
    page = page.replace("{{title}}", escape(title).replace("{", "&#123;"))
    return page.replace("{{body}}", "\n".join(parts))
