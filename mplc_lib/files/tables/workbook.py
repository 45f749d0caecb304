"""A table from an .xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from mplc_lib.errors import InputError
from mplc_lib.files.disk import MAX_MEGABYTES
from mplc_lib.files.tables.table import (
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
from mplc_lib.wording import argument


def from_workbook(name: str, content: bytes, wanted: Collection[str], sheet: str | None) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(name, content)
            title = _choose(name, sheets, wanted, sheet)
            rows, width = [], 0
            for row in _rows(sheets[title]):
                rows.append(row)
                check_length(name, len(rows), MAX_ROWS)
                check_cells(name, len(rows), width := max(width, len(row[1])))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"{name} is not a readable .xlsx workbook: {error}") from None
    table = assemble(Table(name, None, rows), wanted)
    if len(sheets) > 1:
        table.notes.append(f"was read from its sheet {title!r}")
    return table


def _sheets(name: str, content: bytes) -> dict[str, Any]:
    from openpyxl import load_workbook

    unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    if unpacked > 10 * MAX_MEGABYTES * 2**20:
        raise InputError(f"{name} unpacks to more than the limit of {10 * MAX_MEGABYTES} MB")
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {page.title: page for page in book.worksheets}


def _choose(name: str, sheets: dict[str, Any], wanted: Collection[str], sheet: str | None) -> str:
    """Only the top of each sheet is read, so the others may be of any length."""
    if sheet in sheets:
        return sheet
    tops = {title: list(islice(_rows(page), HEADER_WITHIN)) for title, page in sheets.items()}
    usable = [title for title, rows in tops.items() if find_header(rows, wanted) is not None]
    usable = usable or [title for title, rows in tops.items() if rows] or list(sheets)[:1]
    if sheet is not None or len(usable) != 1:
        raise InputError(
            f"{name} has the sheets {', '.join(sheets)}: choose one with {argument('sheet')}"
        )
    return usable[0]


def _rows(page: Any) -> Iterator[NumberedRow]:
    def shown(cell: Any) -> Any:
        """A format such as 000 is how a spreadsheet keeps the id 007."""
        padded = type(cell.value) is int and set(cell.number_format or "") == {"0"}
        return f"{cell.value:0{len(cell.number_format)}d}" if padded else cell.value

    page.reset_dimensions()
    for number, row in enumerate(page.iter_rows(), 1):
        if cells := trim(tidy([shown(cell) for cell in row])):
            yield number, cells
