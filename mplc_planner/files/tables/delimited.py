"""A table from text, whatever separates its cells."""

import csv
import shlex
from collections.abc import Collection

from mplc_lib.errors import InputError
from mplc_planner.files.tables.headings import role_of
from mplc_planner.files.tables.numbers import is_number, read_angle
from mplc_planner.files.tables.table import (
    HEADER_WITHIN,
    MAX_ROWS,
    SPACES,
    Cells,
    NumberedRow,
    Table,
    assemble,
    check_length,
    has_number,
    is_comment,
    known_headings,
    tidy,
    trim,
    usual_width,
)

# We choose the delimiter by looking at this many lines.
_SAMPLE_LINES = 200
# A cell in quotation marks may go on for this many further lines.
_MOST_QUOTED_LINES = 100


def from_text(name: str, text: str, wanted: Collection[str]) -> Table:
    check_length(name, text.count("\n"), 2 * MAX_ROWS)
    lines = text.split("\n")
    delimiter = _find_delimiter(_sample(lines))
    rows = _split_lines(name, lines, delimiter)
    _keep_json_title_whole(rows, lines)
    _split_header_again(rows, lines, delimiter, wanted)
    table = Table(name, headings=None, rows=rows, row_word="line", delimiter=delimiter)
    return assemble(table, wanted)


def _sample(lines: list[str]) -> list[str]:
    """The first lines that are neither blank nor comments, or failing that the very first lines."""
    telling = [line for line in lines if line.strip() and not is_comment([line.strip()])]
    if telling:
        return telling[:_SAMPLE_LINES]
    return lines[:_SAMPLE_LINES]


def _keep_json_title_whole(rows: list[NumberedRow], lines: list[str]) -> None:
    """If the first row is a title in JSON, put its line back together as a single cell."""
    if not rows:
        return
    number = rows[0].number
    line = lines[number - 1]
    if line.startswith("{"):
        rows[0] = NumberedRow(number, [line])


def _split_header_again(
    rows: list[NumberedRow], lines: list[str], delimiter: str, wanted: Collection[str]
) -> None:
    """Try other delimiters on each row above the data that is not as wide as the data.

    A header is often typed by hand, with another delimiter than the rows have.
    """
    width = usual_width(row.cells for row in rows)
    for at, (number, cells) in enumerate(rows[:HEADER_WITHIN]):
        if has_number(cells):
            break
        # A header may be wider than the rows because its last columns are mostly empty.
        if len(cells) == width or (len(cells) > width > 1 and delimiter != SPACES):
            continue
        line = lines[number - 1].lstrip("#/ ")
        for candidate in (delimiter, "\t", ";", ",", SPACES):
            headings = _split(line, candidate)
            if len(headings) == width and known_headings(headings, wanted):
                rows[at] = NumberedRow(number, headings)
                break


def _find_delimiter(lines: list[str]) -> str:
    """The delimiter of these lines, by four tests, of which the surest comes first."""
    for delimiter in ("\t", ";", "|", ","):
        if _reveals_a_header(lines, delimiter):
            return delimiter

    half = len(lines) / 2
    for delimiter in ("\t", ";", "|"):
        lines_with_delimiter = sum(delimiter in line.strip() for line in lines)
        if lines_with_delimiter > half:
            return delimiter

    # A comma is weaker evidence than those delimiters, because it may be part of a number.
    if sum(map(_has_cells_between_commas, lines)) > half:
        return ","

    candidates = (",", "\t", ";", SPACES)
    return max(candidates, key=lambda delimiter: _count_meaningful_cells(lines, delimiter))


def _reveals_a_header(lines: list[str], delimiter: str) -> bool:
    """Whether this delimiter gives a row of headings that we know, as wide as the rows of data."""
    rows = [_split(line, delimiter) for line in lines]
    width = usual_width(rows)
    return any(len(row) == width and known_headings(row, ()) > 1 for row in rows[:HEADER_WITHIN])


def _has_cells_between_commas(line: str) -> bool:
    """Whether splitting the line at its spaces would leave a word such as `s1,10,10,row`."""
    has_joined_word = any("," in word.strip(",") and not is_number(word) for word in line.split())
    return has_joined_word and has_number(_split(line, ","))


def _count_meaningful_cells(lines: list[str], delimiter: str) -> int:
    """How many numbers, angles and known headings we get by splitting at this delimiter."""
    count = 0
    for line in lines:
        for cell in _split(line, delimiter):
            if cell and (is_number(cell) or role_of(cell) or read_angle(cell)):
                count += 1
    return count


def _split(line: str, delimiter: str) -> Cells:
    """The cells of a line. A line that cannot be split becomes a single cell."""
    try:
        if delimiter == SPACES:
            return _split_at_spaces(line)
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        cells = next(reader, [])
    except (csv.Error, ValueError):
        return [line]
    return trim(tidy(cells))


def _split_at_spaces(line: str) -> Cells:
    words = shlex.split(line) if '"' in line else line.split()
    cells: Cells = []
    for word in words:
        if cells and word.startswith(("(", "[")):
            # A word in brackets is the unit of the heading before it.
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return tidy(cells)


def _split_lines(name: str, lines: list[str], delimiter: str) -> list[NumberedRow]:
    """The rows that are not empty. A row goes on over several lines while a quotation is open."""
    rows = []
    row_text = ""
    first_line = 0
    for number, line in enumerate(lines, 1):
        if row_text:
            row_text = f"{row_text}\n{line}"
        else:
            row_text = line
            first_line = number
        if _has_open_quotation(row_text, delimiter):
            if number - first_line > _MOST_QUOTED_LINES:
                break
            continue
        cells = _split(row_text, delimiter)
        if cells:
            rows.append(NumberedRow(first_line, cells))
        row_text = ""
    if row_text:
        raise InputError(f"{name}, line {first_line}: a quotation mark is never closed")
    return rows


def _has_open_quotation(text: str, delimiter: str) -> bool:
    if text.count('"') % 2 == 0:
        return False
    has_quoted_cell = text.startswith('"') or f'{delimiter}"' in text
    return has_quoted_cell and not is_comment([text])
