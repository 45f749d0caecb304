"""The tables that an executed notebook shows, as text for the terminal, as LaTeX and as CSV."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import latexcodec  # noqa: F401 (registers the codec "ulatex")
import pandas as pd
from markdown_it.tree import SyntaxTreeNode as Node

from companion.results_page import MARKDOWN
from mplc_lib.files.results.saving import as_csv

_NUMBER = re.compile(r"[+-]?\d+(,\d{3})*(\.\d+)?(e[+-]?\d+)?")
_LATEX_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the end of a row, LaTeX would take a bare bracket or star for an option.
    "[": "{[}",
    "*": "{*}",
}
_LATEX_STYLES = {"strong": r"\textbf", "em": r"\emph"}
# A column with a longer cell than this holds prose, which has to wrap to fit a page.
_LONGEST_UNWRAPPED = 40


@dataclass(frozen=True)
class ResultTable:
    """A table's cells, as parsed Markdown. The first row has the headings."""

    title: str
    rows: list[list[Node]]

    @property
    def headings(self) -> list[str]:
        return self._plain_rows()[0]

    def as_text(self) -> str:
        """For the terminal, with the columns lined up."""
        rows = self._plain_rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        aligners = [str.rjust if _is_right_aligned(cell) else str.ljust for cell in self.rows[0]]
        lines = [self.title] if self.title else []
        for row in rows:
            padded = [
                align(cell, width) for align, cell, width in zip(aligners, row, widths, strict=True)
            ]
            lines.append("  ".join(padded).rstrip())
        return "\n".join(lines)

    def as_csv(self) -> bytes:
        """Numbers become plain numbers, so 97.5% is 0.975. They keep the table's rounding."""
        headings, *body = self._plain_rows()
        columns = []
        for at, heading in enumerate(headings):
            columns += _csv_columns(heading, [row[at] for row in body])
        return as_csv(pd.concat(columns, axis="columns"))

    def as_latex(self) -> str:
        """A `tabular` for the package booktabs, without a float or a caption."""
        columns = "".join(map(_latex_column, zip(*self.rows, strict=True)))
        headings, *body = (" & ".join(map(_latex, row)) + r" \\" for row in self.rows)
        lines = [f"% {self.title}"] if self.title else []
        lines += [
            r"% Needs \usepackage{booktabs}.",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            headings,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"

    def _plain_rows(self) -> list[list[str]]:
        return [[_plain(cell) for cell in row] for row in self.rows]


def tables_in(passages: Iterable[str]) -> Iterator[ResultTable]:
    """The tables in these pieces of Markdown. A bold line just before a table is its title."""
    title = ""
    for block in Node(MARKDOWN.parse("\n\n".join(passages))).children:
        if block.type == "table":
            yield ResultTable(title, [row.children for row in block.walk() if row.type == "tr"])
        title = _plain(block) if _is_a_bold_line(block) else ""


def _is_a_bold_line(block: Node) -> bool:
    if block.type != "paragraph":
        return False
    (line,) = block.children
    return [part.type for part in line.children if _plain(part)] == ["strong"]


def _is_right_aligned(cell: Node) -> bool:
    return cell.attrs.get("style") == "text-align:right"


def _plain(node: Node) -> str:
    if node.children:
        return "".join(map(_plain, node.children))
    return node.content.replace("\N{NO-BREAK SPACE}", " ") if node.token else ""


def _csv_columns(heading: str, cells: list[str]) -> list[pd.Series]:
    """A column of values with margins, such as 8.4 ± 1.1, becomes two columns of numbers."""
    parts = {heading: cells}
    if cells and all(" ± " in cell for cell in cells):
        parts[heading] = [cell.partition(" ± ")[0] for cell in cells]
        parts[f"{heading} margin"] = [cell.partition(" ± ")[2] for cell in cells]
    return [
        pd.Series([_as_value(text) for text in texts], name=name, dtype=object)
        for name, texts in parts.items()
    ]


def _as_value(cell: str) -> str | int | float:
    digits = cell.removesuffix("%")
    if not _NUMBER.fullmatch(digits):
        return cell
    digits = digits.replace(",", "")
    if cell.endswith("%"):
        return round(float(digits) / 100, 12)
    if digits.lstrip("+-").isdigit():
        return int(digits)
    return float(digits)


def _latex_column(cells: tuple[Node, ...]) -> str:
    if _is_right_aligned(cells[0]):
        return "r"
    if max(len(_plain(cell)) for cell in cells) > _LONGEST_UNWRAPPED:
        return r"p{0.3\linewidth}"
    return "l"


def _latex(node: Node) -> str:
    if node.type == "math_inline":
        return f"${node.content}$"
    if node.type == "code_inline":
        return rf"\texttt{{{latex_text(node.content)}}}"
    if node.type == "text":
        # A hyphen that starts a number is a minus sign.
        return re.sub(r"(?<!\w)-(?=\d)", "$-$", latex_text(node.content))
    inner = "".join(map(_latex, node.children))
    if node.type in _LATEX_STYLES:
        return f"{_LATEX_STYLES[node.type]}{{{inner}}}"
    return inner


def latex_text(text: str) -> str:
    """Plain text, written so that LaTeX prints it as it is."""
    pieces = []
    for character in text:
        if character.isascii():
            pieces.append(_LATEX_ESCAPES.get(character, character))
        else:
            pieces.append("{" + codecs.encode(character, "ulatex", "keep") + "}")  # type: ignore[operator]
    return "".join(pieces)
