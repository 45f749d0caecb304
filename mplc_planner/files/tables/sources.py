"""A table from any source: text, a workbook, JSON, a map's file, a DataFrame or an array."""

import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.files.disk import MAX_MEGABYTES, decode, read_bytes
from mplc_lib.model.network import MAX_NODES
from mplc_lib.wording import argument
from mplc_planner.files.archives import OLD_EXCEL_SIGNATURE, ZIP_SIGNATURE
from mplc_planner.files.tables.delimited import from_text
from mplc_planner.files.tables.gis import from_gis_file, is_gis_file
from mplc_planner.files.tables.records import from_json
from mplc_planner.files.tables.table import (
    NumberedRow,
    Table,
    check_length,
    tidy,
    without_units_and_totals,
)
from mplc_planner.files.tables.workbook import from_workbook


class _OtherFormat(NamedTuple):
    """A format that we do not read, but recognise so that we can tell the user what to export."""

    pattern: str
    description: str
    what_to_export: str


_OTHER_FORMATS = (
    _OtherFormat(
        pattern=r"<simconf\b",
        description="a Cooja simulation",
        what_to_export="each mote's id and position",
    ),
    _OtherFormat(
        pattern=r"^\$node_\(\d+\) set [XY]_",
        description="an ns-2 movement file",
        what_to_export="each node's X_ and Y_",
    ),
    _OtherFormat(
        pattern=r"^\[General\]|mobility\.initial[XY]",
        description="an OMNeT++ configuration",
        what_to_export="each host's initialX and initialY",
    ),
    _OtherFormat(
        pattern=r"\A\s*<(\?xml|!DOCTYPE|html)",
        description="XML or HTML",
        what_to_export="its nodes",
    ),
)
_WORD_BEYOND_ASCII = re.compile(r"[A-Za-z]*[^\x00-\x7f]+[A-Za-z]*")


def read_table(
    source: Any,
    wanted: Collection[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    most: int = MAX_NODES,
    lists: tuple[str, ...] = ("nodes", "features"),
    megabytes: int = MAX_MEGABYTES,
) -> Table:
    """Read a whole table, which must have at least one row of data.

    Args:
        source: The path of a file, or anything from which pandas can make a DataFrame.
        wanted: The headings that the user has named, which help us to find the header.
        encoding: The encoding of a text file, if the user has named it.
        sheet: The sheet of a workbook or the layer of a map, if the user has chosen one.
        most: The largest number of rows that is allowed.
        lists: The keys under which a JSON object may hold the records.
        megabytes: The largest size of file that is allowed.
    """
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        table = from_content(path, read_bytes(path, megabytes), wanted, encoding, sheet, lists)
    else:
        table = _from_memory(source)
    if not table.rows:
        raise InputError(f"{table.name} has no rows of data")
    check_length(table.name, len(table.rows), most)
    return table


def from_content(
    path: Path,
    content: bytes,
    wanted: Collection[str],
    encoding: str | None,
    sheet: str | None,
    lists: tuple[str, ...],
) -> Table:
    """Recognise the format of a file's content, and hand the content to that format's reader."""
    if is_gis_file(path, content):
        return from_gis_file(path, content, sheet)
    if content.startswith(ZIP_SIGNATURE):
        return from_workbook(path.name, content, wanted, sheet)
    if sheet is not None:
        raise InputError(f"{argument('sheet')} is for a workbook, and {path.name} is not one")
    if content.startswith(OLD_EXCEL_SIGNATURE):
        raise InputError(f"{path.name} is an old or encrypted Excel file: save it as .xlsx or .csv")

    text, encoding_was_guessed = decode(content, path.name, encoding)
    _refuse_other_formats(path.name, text)
    if is_json(path, text):
        table = from_json(path.name, text, lists)
    else:
        table = from_text(path.name, text, wanted)
    if encoding_was_guessed:
        table.notes.append(guessed_encoding_note(text))
    return table


def guessed_encoding_note(text: str) -> str:
    sample = _WORD_BEYOND_ASCII.findall(text)[0]
    return (
        f"is not UTF-8, and was read as Windows-1252: if {sample!r} looks wrong, name the right "
        f"encoding with {argument('encoding')}"
    )


def is_json(path: Path, text: str) -> bool:
    """Whether a file is JSON, to judge by its suffix and by the start of its text."""
    first_line, _, rest = text.lstrip().partition("\n")
    # A K7 trace has only its first line in JSON, and goes on as a table with a header.
    first_line_is_object = first_line.startswith("{") and first_line.rstrip().endswith("}")
    if first_line_is_object and rest.lstrip()[:1].isalpha():
        return False
    has_json_suffix = path.suffix.lower() in (".json", ".jsonl", ".geojson")
    return has_json_suffix or first_line.startswith(("{", "[{"))


def _refuse_other_formats(name: str, text: str) -> None:
    top = text[:100_000]
    for other in _OTHER_FORMATS:
        if re.search(other.pattern, top, re.MULTILINE):
            raise InputError(
                f"{name} is {other.description}, which we do not read: export "
                f"{other.what_to_export} as CSV with the columns id,x,y"
            )


def _from_memory(source: Any) -> Table:
    import pandas as pd

    try:
        frame = pd.DataFrame(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a path, a DataFrame, records or arrays: {error}") from None
    # An index with a name, such as the ids, counts as a column.
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    # pandas numbers the columns of a source that has no headings.
    headings = None
    if not isinstance(frame.columns, pd.RangeIndex):
        headings = [str(column) for column in frame.columns]

    with_none_for_gaps = frame.astype(object).where(frame.notna(), None)
    raw_rows = with_none_for_gaps.to_numpy().tolist()
    rows = [NumberedRow(number, tidy(cells)) for number, cells in enumerate(raw_rows, 1)]
    table = Table("the table", headings, rows=[])
    table.rows = without_units_and_totals(table, rows)
    return table
