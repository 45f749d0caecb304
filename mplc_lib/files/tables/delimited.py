"""A table from text, whatever separates its cells."""

import csv
import shlex
from collections.abc import Collection

from mplc_lib.errors import InputError
from mplc_lib.files.tables.headings import role_of
from mplc_lib.files.tables.numbers import is_number, read_angle
from mplc_lib.files.tables.table import (
    HEADER_WITHIN,
    MAX_ROWS,
    SPACES,
    Cells,
    NumberedRow,
    Table,
    assemble,
    check_length,
    is_comment,
    known_headings,
    tidy,
    trim,
    usual_width,
)


def from_text(name: str, text: str, wanted: Collection[str]) -> Table:
    check_length(name, text.count("\n"), 2 * MAX_ROWS)
    lines = text.split("\n")
    sample = [line for line in lines if line.strip() and not is_comment([line.strip()])]
    delimiter = _find_delimiter(sample[:200] or lines[:200])
    rows = _split_lines(name, lines, delimiter)
    if rows and lines[rows[0][0] - 1].startswith("{"):  # A title in JSON stays in one piece.
        rows[0] = rows[0][0], [lines[rows[0][0] - 1]]
    width = usual_width(rows)
    # A header is often typed by hand, with another separator than the rows have.
    for at, (number, cells) in enumerate(rows[:HEADER_WITHIN]):
        if any(map(is_number, cells)):
            break
        line = lines[number - 1].lstrip("#/ ")
        for other in (delimiter, "\t", ";", ",", SPACES):
            parts = _split(line, other)
            if len(cells) != width and len(parts) == width and known_headings(parts, wanted):
                rows[at] = (number, parts)
                break
    return assemble(Table(name, None, rows, "line", delimiter), wanted)


def _find_delimiter(lines: list[str]) -> str:
    for delimiter in ("\t", ";", "|", ","):
        if _fits_a_header([_split(line, delimiter) for line in lines]):
            return delimiter
    for delimiter in ("\t", ";", "|"):
        if sum(delimiter in line.strip() for line in lines) * 2 > len(lines):
            return delimiter

    def sense(delimiter: str) -> int:
        cells = [cell for line in lines for cell in _split(line, delimiter)]
        return sum(
            is_number(cell) or bool(cell and (role_of(cell) or read_angle(cell))) for cell in cells
        )

    def has_cells_between_commas(line: str) -> bool:
        """Split at spaces, it would have a word such as `s1,10,10,row`."""
        joined = any("," in word.strip(",") and not is_number(word) for word in line.split())
        return joined and any(map(is_number, _split(line, ",")))

    if 2 * sum(map(has_cells_between_commas, lines)) > len(lines):
        return ","
    return max((",", "\t", ";", SPACES), key=sense)


def _fits_a_header(rows: list[Cells]) -> bool:
    """Split this way, some line is a header that we know, and the rows are as wide."""
    width = usual_width(list(enumerate(rows)))
    return any(len(row) == width and known_headings(row, ()) > 1 for row in rows[:HEADER_WITHIN])


def _split(line: str, delimiter: str) -> Cells:
    try:
        if delimiter != SPACES:
            return trim(
                tidy(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
            )
        words = shlex.split(line) if '"' in line else line.split()
    except (csv.Error, ValueError):
        return [line]
    cells: Cells = []
    for word in words:
        if cells and word.startswith(("(", "[")):  # The unit of the heading before it.
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return tidy(cells)


def _split_lines(name: str, lines: list[str], delimiter: str) -> list[NumberedRow]:
    rows, pending, first = [], "", 0
    for number, line in enumerate(lines, 1):
        pending, first = (f"{pending}\n{line}", first) if pending else (line, number)
        opens_quote = pending.startswith('"') or f'{delimiter}"' in pending
        if opens_quote and pending.count('"') % 2 and not is_comment([pending]):
            if number - first > 100:
                break
            continue
        if cells := _split(pending, delimiter):
            rows.append((first, cells))
        pending = ""
    if pending:
        raise InputError(f"{name}, line {first}: a quotation mark is never closed")
    return rows
