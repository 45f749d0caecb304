"""A table that may be too long to hold, such as a season's log, as a stream of DataFrames.

Our own reader makes sense of the top of a text file, and pandas' parser then reads all its rows.
"""

import os
import re
from collections.abc import Callable, Collection, Iterator
from io import BufferedIOBase
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError
from mplc_lib.files.disk import decode, marked_encoding, opened
from mplc_lib.model.arrays import Flags, Floats
from mplc_planner.files.archives import OLD_EXCEL_SIGNATURE, ZIP_SIGNATURE
from mplc_planner.files.tables.numbers import is_number, read_number
from mplc_planner.files.tables.sources import (
    from_content,
    guessed_encoding_note,
    is_json,
    read_table,
)
from mplc_planner.files.tables.table import COMMENT_MARKS, MAX_ROWS, SPACES, Table, is_summary, tidy

if TYPE_CHECKING:
    import pandas as pd

Pieces = Iterator["pd.DataFrame"]

# A text file of this many bytes, or a DataFrame of more than this many rows, is read in pieces.
_LONG_FILE_BYTES = 2**16
_LONG_FRAME_ROWS = 10_000
# Our own reader sees no more than this of a table that is read in pieces.
_TOP_BYTES = 2**20
_TOP_LINES = 400
_CELLS_IN_A_PIECE = 3_000_000  # Larger pieces take more memory, and are no faster.
# A log that cannot be read in pieces is held whole. As JSON, one uplink takes 1 to 2 kB.
_WHOLE_LOG_MEGABYTES = 200


class _TopOfFile(NamedTuple):
    """The `text` of a file's first lines, and the `encoding` of the whole file."""

    text: str
    encoding: str
    notes: list[str]


def read_in_pieces(
    source: Any, wanted: Collection[str], encoding: str | None, lists: tuple[str, ...]
) -> tuple[Table, Pieces]:
    """The top of a table, and all the table's rows in pieces.

    A piece has the columns 0, 1, 2 and so on. Its index gives each row's number in the source.
    """
    import pandas as pd

    if isinstance(source, pd.DataFrame) and len(source) > _LONG_FRAME_ROWS:
        top = read_table(source.head(_TOP_LINES), wanted)
        index_became_a_column = top.width > source.shape[1]
        if index_became_a_column:
            source = source.reset_index()
        return top, _pieces_of_frame(source, top)

    if isinstance(source, str | os.PathLike):
        path = Path(source)
        start = _top_of_long_text(path, encoding)
        if start is not None:
            content = start.text.encode()
            top = from_content(path, content, wanted, encoding="utf-8", sheet=None, lists=lists)
            if not top.rows:
                raise InputError(f"{top.name} has no rows of data in its first {_TOP_LINES} lines")
            top.notes.extend(start.notes)
            return top, _pieces_of_file(path, start.encoding, top)

    # Any other source is read whole, and makes a single piece.
    table = read_table(
        source, wanted, encoding, most=MAX_ROWS, lists=lists, megabytes=_WHOLE_LOG_MEGABYTES
    )
    numbers = [row.number for row in table.rows]
    cells = [row.cells for row in table.rows]
    only_piece = pd.DataFrame(cells, index=numbers, dtype=object)
    return table, iter([only_piece])


def _top_of_long_text(path: Path, encoding: str | None) -> _TopOfFile | None:
    """The top of a file, or None unless the file is a long table of delimited text."""
    with opened(path) as file:
        content = file.read(_TOP_BYTES)
    if len(content) < _LONG_FILE_BYTES or content.startswith((ZIP_SIGNATURE, OLD_EXCEL_SIGNATURE)):
        return None

    encoding = marked_encoding(content, encoding)
    has_wide_characters = encoding is not None and encoding.startswith(("utf-16", "utf-32"))
    if not has_wide_characters:
        # We may have stopped reading in the middle of a character, so we go back to a line's end.
        last_line_end = max(content.rfind(b"\n"), content.rfind(b"\r"))
        content = content[:last_line_end]
    text, encoding_was_guessed = decode(content, path.name, encoding)
    if is_json(path, text):
        return None

    notes = []
    if encoding_was_guessed:
        encoding = "cp1252"
        notes.append(guessed_encoding_note(text))
    # The last line may be incomplete.
    whole_lines = text.split("\n")[:-1]
    return _TopOfFile("\n".join(whole_lines[:_TOP_LINES]), encoding or "utf-8", notes)


def _rows_in_a_piece(top: Table) -> int:
    return _CELLS_IN_A_PIECE // top.width + 1


def _pieces_of_frame(frame: "pd.DataFrame", top: Table) -> Pieces:
    frame = frame.set_axis(range(top.width), axis="columns")
    frame = frame.set_axis(range(1, len(frame) + 1), axis="index")
    rows_above_data = top.rows[0].number - 1
    size = _rows_in_a_piece(top)
    for start in range(rows_above_data, len(frame), size):
        yield frame.iloc[start : start + size]


def _pieces_of_file(path: Path, encoding: str, top: Table) -> Pieces:
    """The rows of a text file. Once they are all read, `top` gets a note of any remarks."""
    import pandas as pd

    first_row = top.rows[0]
    comment_marks: tuple[str, ...] = COMMENT_MARKS
    if str(first_row.cells[0]).startswith(COMMENT_MARKS):
        comment_marks = ()  # In this table the ids begin with such a mark.

    skipped = 0
    with opened(path) as file:
        try:
            for lines in _parse_lines(file, encoding, top):
                lines.index += first_row.number
                remarks = _find_remarks(lines[0], comment_marks)
                skipped += int(remarks.sum())
                lines = _without_spare_column(lines, remarks, top)
                yield _without_remarks_and_blanks(lines, remarks)
        except pd.errors.ParserError as error:
            cause = re.sub(r".*C error: ", "", str(error)).strip()
            raise InputError(f"{top.name} is not a regular table: {cause}") from None
    if skipped:
        top.notes.append(f"has comments or totals in {skipped:,} of its lines, which were left out")


def _parse_lines(file: BufferedIOBase, encoding: str, top: Table) -> Pieces:
    """Every line from the first row of data onwards, split into cells of text.

    The pieces have one column to spare, because each line may end with a delimiter.
    """
    import pandas as pd

    separator = r"\s+" if top.delimiter == SPACES else top.delimiter
    return pd.read_csv(
        file,
        sep=separator,
        names=range(top.width + 1),
        index_col=False,
        skiprows=top.rows[0].number - 1,
        skip_blank_lines=False,
        skipinitialspace=True,
        dtype=object,
        na_filter=False,
        encoding=encoding,
        encoding_errors="replace",
        chunksize=_rows_in_a_piece(top),
    )


def _find_remarks(first_cells: "pd.Series[Any]", comment_marks: tuple[str, ...]) -> Flags:
    """Which lines are comments or totals, to judge by the first cell of each line."""

    def is_remark(cell: Any) -> bool:
        return str(cell).startswith(comment_marks) or is_summary(cell)

    # Most logs begin each row with a time, and no remark begins with a digit. So we run the slow
    # test only on the cells that begin with anything else, or are empty.
    first_characters = first_cells.to_numpy().astype("U1")
    could_be_remark = ~np.strings.isdigit(first_characters)
    remarks = np.zeros(len(first_cells), bool)
    remarks[could_be_remark] = by_cell(first_cells[could_be_remark], is_remark)
    return remarks


def _without_spare_column(lines: "pd.DataFrame", remarks: Flags, top: Table) -> "pd.DataFrame":
    """Drop the last column, which must be empty in every line that is not a remark."""
    spare_column = lines.iloc[:, -1]
    is_too_long = (spare_column != "") & ~remarks
    if is_too_long.any():
        number = lines.index[is_too_long][0]
        raise InputError(f"{top.place(number)}: more values than the {top.width} that are expected")
    return lines.iloc[:, :-1]


def _without_remarks_and_blanks(lines: "pd.DataFrame", remarks: Flags) -> "pd.DataFrame":
    # To save time, we look at the other cells of a line only if its first cell is empty.
    could_be_blank = lines[lines[0] == ""]
    is_blank = (could_be_blank == "").all(axis=1)
    blank_numbers = could_be_blank.index[is_blank]
    remark_numbers = lines.index[remarks]
    return lines.drop(remark_numbers.union(blank_numbers))


def distinct(cells: Any) -> tuple[NDArray[np.intp], list[Any]]:
    """The place of each cell in a list of the distinct values, and that list.

    A log repeats its cells, so it is much faster to convert each distinct value only once. The
    list ends with None, because a missing cell has the place -1.
    """
    import pandas as pd

    flat_cells = np.asarray(cells, object).ravel()
    try:
        places, values = pd.factorize(flat_cells)
    except TypeError:
        # A cell from a JSON record may be a list or an object, which pandas cannot hash.
        places, values = pd.factorize(flat_cells.astype(str))
    tidied = tidy(values.tolist())
    return places, [*tidied, None]


def by_cell(cells: Any, convert: Callable[[Any], Any]) -> NDArray[Any]:
    """Convert every cell, with only one call of `convert` for each distinct value."""
    places, values = distinct(cells)
    converted = np.array([convert(value) for value in values])
    return converted[places]


def as_numbers(cells: Any, mark: str) -> Floats:
    """The cells as numbers. A cell that is not a finite number, such as NA or ERR, gives NaN."""
    import pandas as pd

    places, values = distinct(cells)
    for_pandas = pd.Series(values, dtype=object)
    if mark == ",":
        for_pandas = for_pandas.map(_with_decimal_point)
    numbers = np.array(pd.to_numeric(for_pandas, errors="coerce"), np.float64)

    # pandas is fast, but only our own reader knows numbers such as 1,234.5.
    for at in np.flatnonzero(np.isnan(numbers)):
        value = values[at]
        if isinstance(value, str) and is_number(value):
            numbers[at] = read_number(value, mark)
    finite_numbers = np.where(np.isfinite(numbers), numbers, np.nan)
    return finite_numbers[places].reshape(np.shape(cells))


def _with_decimal_point(value: Any) -> Any:
    """Turn a decimal comma into a point, for pandas.

    A point between thousands becomes a question mark, so that pandas cannot take it for a decimal
    point, and leaves the number to our own reader.
    """
    if isinstance(value, str):
        return value.replace(".", "?").replace(",", ".")
    return value
