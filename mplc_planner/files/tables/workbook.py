"""A table from an .xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from mplc_lib.errors import InputError
from mplc_lib.wording import argument
from mplc_planner.files.archives import check_unpacked_size
from mplc_planner.files.tables.table import (
    HEADER_WITHIN,
    MAX_ROWS,
    NumberedRow,
    Table,
    assemble,
    check_cells,
    check_length,
    find_header,
    tidy,
    trim,
)


def from_workbook(name: str, content: bytes, wanted: Collection[str], sheet: str | None) -> Table:
    """The table on one sheet of a workbook. The user may have chosen the `sheet`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _open_sheets(name, content)
            title = _choose_sheet(name, sheets, wanted, sheet)
            rows = _rows_within_limits(name, sheets[title])
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"{name} is not a readable .xlsx workbook: {error}") from None
    table = assemble(Table(name, headings=None, rows=rows), wanted)
    if len(sheets) > 1:
        table.notes.append(f"was read from its sheet {title!r}")
    return table


def _open_sheets(name: str, content: bytes) -> dict[str, Any]:
    """The sheets of a workbook, by title. Their cells are not read yet."""
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(content))
    check_unpacked_size(name, sum(member.file_size for member in archive.infolist()))
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {sheet.title: sheet for sheet in book.worksheets}


def _choose_sheet(
    name: str, sheets: dict[str, Any], wanted: Collection[str], chosen: str | None
) -> str:
    """The title that the user has chosen, or else the title of the only likely sheet."""
    if chosen in sheets:
        return chosen
    likely = _likely_sheets(sheets, wanted)
    if chosen is not None or len(likely) != 1:
        raise InputError(
            f"{name} has the sheets {', '.join(sheets)}: choose one with {argument('sheet')}"
        )
    return likely[0]


def _likely_sheets(sheets: dict[str, Any], wanted: Collection[str]) -> list[str]:
    """The sheets with a header that we know, or else those with any rows, or else the first.

    We read only the top of each sheet, so the sheets that are not chosen may be of any length.
    """
    tops = {title: list(islice(_rows(sheet), HEADER_WITHIN)) for title, sheet in sheets.items()}
    with_header = [title for title, rows in tops.items() if find_header(rows, wanted) is not None]
    if with_header:
        return with_header
    with_rows = [title for title, rows in tops.items() if rows]
    if with_rows:
        return with_rows
    return list(sheets)[:1]


def _rows_within_limits(name: str, sheet: Any) -> list[NumberedRow]:
    """All the rows of a sheet. We check the limits after each row, to refuse a huge sheet early."""
    rows = []
    width = 0
    for row in _rows(sheet):
        rows.append(row)
        width = max(width, len(row.cells))
        check_length(name, len(rows), MAX_ROWS)
        check_cells(name, len(rows), width)
    return rows


def _rows(sheet: Any) -> Iterator[NumberedRow]:
    """The rows of a sheet that are not empty."""
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        values = [_value_as_shown(cell) for cell in row]
        cells = trim(tidy(values))
        if cells:
            yield NumberedRow(number, cells)


def _value_as_shown(cell: Any) -> Any:
    """A cell's value, with any leading zeros that the spreadsheet shows.

    A spreadsheet keeps the id 007 as the number 7 in the format 000.
    """
    if type(cell.value) is int and set(cell.number_format or "") == {"0"}:
        digits = len(cell.number_format)
        return f"{cell.value:0{digits}d}"
    return cell.value
