"""Rows of raw cells, and how to tell their title, header and comments from their data."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.model.network import MAX_NODES
from mplc_planner.files.tables.headings import is_unit, names_a_time, role_of, split_heading
from mplc_planner.files.tables.numbers import is_date, is_number

Cells = list[Any]

# As a delimiter, this stands for any run of spaces and tabs.
SPACES = " "
MAX_ROWS = 2 * MAX_NODES
MAX_CELLS = 25_000_000
# We look for the header in this many rows at the top of a table.
HEADER_WITHIN = 50
# We look at this many rows to tell what a column holds.
SAMPLE_ROWS = 400
# Among the wanted headings, this marks a table whose last column may have gaps.
RAGGED = "delivery"
# Among the wanted headings, this marks a log, whose data begin where its dates begin.
DATED = "<dated>"
# A title may hold a date or two. This many dates below one another are data.
_DATES_IN_A_RUN = 5
COMMENT_MARKS = ("#", "//", "```")
# A row of units may begin with these words. In the TOA5 format, "ts" is the timestamp's unit.
_STARTS_OF_UNIT_ROWS = ("", "-", "unit", "units", "ts")
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")
_MOST_ROWS_LISTED = 8
# These are the zero-width space and the byte-order mark, which `str.strip` leaves in place.
_INVISIBLE = "\u200b\ufeff"


class NumberedRow(NamedTuple):
    """The `cells` of a row, and the row's `number` in its source, counting from 1."""

    number: int
    cells: Cells


@dataclass
class Table:
    """Rows of equal width, as they were read from any source.

    Attributes:
        name: What messages call the table.
        headings: The heading of each column, or None if the table has no header.
        rows: The rows of data.
        row_word: What messages call a row, such as "line" or "feature".
        delimiter: What separated the cells, if the source was text.
        notes: What the user should know about the reading. Each note follows the table's name.
        geometry: The columns that hold the coordinates, by role, if the source was a map.
        crs: The coordinate system from which a map's coordinates were converted.
        titles: The rows above the header.
    """

    name: str
    headings: list[str] | None
    rows: list[NumberedRow]
    row_word: str = "row"
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    geometry: dict[str, int] = field(default_factory=dict)
    crs: str | None = None
    titles: list[Cells] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def heading(self, at: int) -> str:
        """A column's heading, or its number if the column has no heading."""
        if self.headings and self.headings[at]:
            return self.headings[at]
        return f"column {at + 1}"

    def listing(self) -> str:
        """All the headings, for a message."""
        return ", ".join(self.heading(at) for at in range(self.width))

    def place(self, number: int) -> str:
        """Where a row is, for a message, as in `nodes.csv, line 7`."""
        return f"{self.name}, {self.row_word} {number}"


def check_length(name: str, rows: int, most: int) -> None:
    if rows > most:
        raise InputError(f"{name} has more rows than the limit of {min(most, MAX_ROWS):,}")


def check_cells(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} has {columns:,} columns in {rows:,} rows, which is more than the limit of "
            f"{MAX_CELLS:,} cells: keep only the columns that describe the nodes"
        )


def tidy(cells: Cells) -> Cells:
    """Strip the space around each text, and make every kind of empty cell None."""
    tidied = []
    for cell in cells:
        if isinstance(cell, str):
            text = cell.strip().strip(_INVISIBLE)
            tidied.append(text or None)
        else:
            tidied.append(cell)
    return tidied


def trim(cells: Cells) -> Cells:
    """Remove the empty cells from the end of a row, in place, and return the row."""
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def is_comment(cells: Cells) -> bool:
    return isinstance(cells[0], str) and cells[0].startswith(COMMENT_MARKS)


def is_summary(cell: object) -> bool:
    """Whether a cell holds a word such as `Total`, with which a row of totals begins."""
    return isinstance(cell, str) and cell.casefold().rstrip(": ") in _SUMMARIES


def has_number(cells: Cells) -> bool:
    return any(map(is_number, cells))


def usual_width(rows: Iterable[Cells]) -> int:
    """The most common width of the rows that hold a number. The greater width wins a tie."""
    counts = Counter(len(cells) for cells in rows if has_number(cells[:20]))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def known_headings(cells: Cells, wanted: Collection[str]) -> int:
    """How many cells hold a heading that we know, or a heading that the user has named."""
    names = {name.casefold() for name in wanted}
    count = 0
    for cell in cells:
        if isinstance(cell, str) and (cell.casefold() in names or role_of(cell)):
            count += 1
    return count


class _HeaderScore(NamedTuple):
    """How much a row looks like the header. Scores are compared field by field, in this order."""

    known_headings: int
    width: int
    position: int


def find_header(rows: list[NumberedRow], wanted: Collection[str]) -> int | None:
    """The position of the row with the most known headings, before the data begins."""
    scores = []
    for at, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        known = known_headings(cells, wanted)
        numbers = sum(map(is_number, cells))
        if numbers > 1 and numbers > known:
            # The first line of Campbell's TOA5 format is a title that holds serial numbers.
            is_toa5_title = at == 0 and cells[0] == "TOA5"
            if not is_toa5_title and not is_comment(cells):
                break
        if known > numbers:
            scores.append(_HeaderScore(known_headings=known, width=len(cells), position=at))
    if not scores:
        return None
    return max(scores).position


def assemble(table: Table, wanted: Collection[str]) -> Table:
    """Take the titles, the header and the comments off the rows, and give the rest one width."""
    width = usual_width(row.cells for row in table.rows)
    titles, body = _take_header(table, wanted, width)
    table.titles = [row.cells for row in titles]

    data = [row for row in body if not is_comment(row.cells)]
    if not data:
        # If every row starts with #, the rows are not comments: that is how the ids are written.
        data = [row for row in body if len(row.cells) == width]
    _note_skipped_rows(table, titles + body, data)

    data = without_units_and_totals(table, data)
    if table.headings:
        if _has_row_numbers(data, len(table.headings) + 1):
            table.headings.insert(0, "")  # R writes no heading above its row numbers.
        width = len(table.headings)
    check_cells(table.name, len(data), width)
    table.rows = _padded(table, data, width, wanted)
    return table


def _take_header(
    table: Table, wanted: Collection[str], width: int
) -> tuple[list[NumberedRow], list[NumberedRow]]:
    """Set the table's headings, if it has any. Return its titles, and the rows below its header."""
    rows = table.rows
    data_start = _count_leading_titles(rows, width)
    header = find_header(rows, wanted)
    if header is not None:
        # A comment may mention some headings, but it is the header only if it fits the rows.
        cells = rows[header].cells
        if is_comment(cells) and len(cells) != width:
            header = None
    if DATED in wanted:
        header = _header_of_log(rows, wanted, otherwise=header)
    if header is None and data_start > 0 and _could_be_header(rows[data_start - 1].cells, width):
        header = data_start - 1
    if header is None:
        return rows[:data_start], rows[data_start:]
    table.headings = [_as_heading(cell) for cell in rows[header].cells]
    return rows[:header], rows[header + 1 :]


def _header_of_log(
    rows: list[NumberedRow], wanted: Collection[str], otherwise: int | None
) -> int | None:
    """The position of the row that heads a log's dates. `otherwise` is the best row by its words.

    Loggers write their settings above the header, and those may hold more of the words that we know
    than the header does. Only a row that names several nodes is a surer sign than the dates.
    """
    start = _start_of_dates(rows)
    if start is None:
        return otherwise
    first_row, column = start
    data = rows[first_row].cells
    if otherwise is not None:
        cells = rows[otherwise].cells
        wanted_count = sum(cell in wanted for cell in cells)
        if wanted_count > 1 and len(cells) >= len(data):
            return otherwise

    texts_above = {}
    for at, (_, cells) in enumerate(rows[:first_row]):
        could_head_dates = len(cells) >= len(data) and isinstance(cells[column], str)
        if not could_head_dates or is_date(cells[column]):
            continue
        # A header begins with an empty cell too, if it stands above a DataFrame's index.
        follows_an_index = cells[0] is None and names_a_time(cells[column])
        if follows_an_index or not _is_row_of_units(cells, data):
            texts_above[at] = cells[column]
    with_time_heading = [at for at, text in texts_above.items() if names_a_time(text)]
    without_comments = [at for at in texts_above if not is_comment(rows[at].cells)]
    return max(with_time_heading or without_comments, default=otherwise)


def _start_of_dates(rows: list[NumberedRow]) -> tuple[int, int] | None:
    """The row and the column in which the first run of dates begins, near the top of the table."""
    for at, (_, cells) in enumerate(rows[: 2 * HEADER_WITHIN]):
        below = [row.cells for row in rows[at + 1 : at + _DATES_IN_A_RUN]]
        for column, cell in enumerate(cells):
            if is_date(cell) and all(column < len(row) and is_date(row[column]) for row in below):
                return at, column
    return None


def _count_leading_titles(rows: list[NumberedRow], width: int) -> int:
    """How many rows come before the first row that looks like data."""
    for at, (_, cells) in enumerate(rows):
        if has_number(cells) and (len(cells) >= width or is_number(cells[-1])):
            return at
    return len(rows)


def _could_be_header(cells: Cells, width: int) -> bool:
    """Whether the row just above the data can be the header, though we know none of its words."""
    if cells[0] == "#":
        # A lone # is the heading of a column of numbers, and does not start a comment.
        return len(cells) >= width
    return len(cells) == width and not is_comment(cells)


def _as_heading(cell: Any) -> str:
    """A cell's text on one line, with single spaces between its words."""
    words = str(cell or "").split()
    return " ".join(words)


def _note_skipped_rows(table: Table, rows: list[NumberedRow], kept: list[NumberedRow]) -> None:
    kept_numbers = {row.number for row in kept}
    skipped = [row.number for row in rows if row.number not in kept_numbers]
    if not skipped:
        return
    listed = ", ".join(str(number) for number in skipped[:_MOST_ROWS_LISTED])
    if len(skipped) > _MOST_ROWS_LISTED:
        listed += ", ..."
    table.notes.append(f"has a title or comment in {table.row_word} {listed}, which we skipped")


def _has_row_numbers(rows: list[NumberedRow], width: int) -> bool:
    """Whether the rows begin with 1, 2, 3 and so on, and usually have this `width`."""
    is_counted = all(row.cells[0] == str(count) for count, row in enumerate(rows, 1))
    return is_counted and usual_width(row.cells for row in rows) == width


def _padded(
    table: Table, rows: list[NumberedRow], width: int, wanted: Collection[str]
) -> list[NumberedRow]:
    """The rows, each filled up to `width` with empty cells. A row that cannot fit is refused."""
    # Between spaces or with no header, a missing value may have shifted the values after it.
    gaps_shift_values = table.delimiter == SPACES or not table.headings
    may_be_short = not gaps_shift_values or RAGGED in wanted
    padded = []
    for number, cells in rows:
        missing = width - len(cells)
        if missing < 0 or (missing > 0 and not may_be_short):
            raise InputError(
                f"{table.place(number)}: {len(cells)} values where {width} are expected"
            )
        padded.append(NumberedRow(number, cells + [None] * missing))
    return padded


def without_units_and_totals(table: Table, rows: list[NumberedRow]) -> list[NumberedRow]:
    """Drop any rows of totals from the end, and move a row of units into the table's headings."""
    while len(rows) > 1 and _is_row_of_totals(rows[-1].cells):
        table.notes.append(f"has totals in {table.row_word} {rows[-1].number}, which were left out")
        rows = rows[:-1]
    if not table.headings or len(rows) < 2:
        return rows
    first = rows[0]
    if not _is_row_of_units(first.cells, data=rows[-1].cells):
        return rows
    table.notes.append(
        f"has units in {table.row_word} {first.number}, which were read as part of the headings"
    )
    _add_units(table.headings, first.cells, table.delimiter)
    return rows[1:]


def _is_row_of_totals(cells: Cells) -> bool:
    for cell in cells:
        if cell:
            return is_summary(cell)
    return False


def _is_row_of_units(cells: Cells, data: Cells) -> bool:
    """Whether `cells` are units. A row of `data` shows which columns hold numbers."""
    if has_number(cells):
        return False
    # A node may be called "m", so a unit counts only if it stands above numbers.
    above_numbers = [cell for cell, below in zip(cells, data, strict=False) if is_number(below)]
    if any(map(is_unit, above_numbers)):
        return True
    # If the row has no id, we accept units that we do not know.
    return any(above_numbers) and str(cells[0] or "").casefold() in _STARTS_OF_UNIT_ROWS


def _add_units(headings: list[str], units: Cells, delimiter: str | None) -> None:
    """Add its unit, in brackets, to each heading that does not state a unit already."""
    if delimiter == SPACES:
        # Spaces cannot show an empty cell, so we take the units to belong to the last columns.
        missing = len(headings) - len(units)
        units = [None] * missing + units
    for at, (heading, unit) in enumerate(zip(headings, units, strict=False)):
        text = str(unit or "")
        _, stated_unit = split_heading(heading)
        if re.search(r"[\w%°]", text) and not stated_unit:
            headings[at] = f"{heading} ({text.strip('()[] ')})"
