"""A table from any source: text, a workbook, JSON, a DataFrame or an array."""

import json
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from mplc_lib.errors import InputError
from mplc_lib.files.delimited import from_text
from mplc_lib.files.disk import decode, read_bytes
from mplc_lib.files.table import Table, check_cells, check_length, tidy
from mplc_lib.files.workbook import from_workbook
from mplc_lib.model.network import MAX_NODES


def read_table(
    source: Any,
    wanted: Collection[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    most: int = MAX_NODES,
) -> Table:
    """`wanted` are headings that the user has named, which help to find the header."""
    table = (
        _from_file(Path(source), wanted, encoding, sheet)
        if isinstance(source, str | os.PathLike)
        else _from_memory(source)
    )
    if not table.rows:
        raise InputError(f"{table.name} has no rows of data")
    check_length(table.name, len(table.rows), most)
    return table


def _from_file(
    path: Path, wanted: Collection[str], encoding: str | None, sheet: str | None
) -> Table:
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return from_workbook(path.name, content, wanted, sheet)
    if sheet is not None:
        raise InputError(f"--sheet is for a workbook, and {path.name} is not one")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path.name} is an old or encrypted Excel file: save it as .xlsx or .csv")
    text, guessed = decode(content, path.name, encoding)
    is_json = path.suffix.lower() in (".json", ".jsonl") or text.lstrip().startswith(("{", "[{"))
    table = _from_json(path.name, text) if is_json else from_text(path.name, text, wanted)
    if guessed:
        sample = re.findall(r"[A-Za-z]*[^\x00-\x7f]+[A-Za-z]*", text)[0]
        table.notes.append(
            f"is not UTF-8, and was read as Windows-1252: if {sample!r} is wrong, give --encoding"
        )
    return table


def _from_memory(source: Any) -> Table:
    import pandas as pd

    try:
        frame = pd.DataFrame(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a path, a DataFrame, records or arrays: {error}") from None
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    headings = None if isinstance(frame.columns, pd.RangeIndex) else list(map(str, frame.columns))
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Table("the table", headings, [(n, tidy(row)) for n, row in enumerate(cells, 1)])


def _from_json(name: str, text: str) -> Table:
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        try:
            records = [json.loads(line) for line in text.split("\n") if line.strip()]
        except (ValueError, RecursionError):
            raise InputError(f"{name} is not valid JSON: {error}") from None
    if isinstance(records, dict):
        lists = [
            v for v in records.values() if isinstance(v, list) and v and isinstance(v[0], dict)
        ]
        records = lists[0] if len(lists) == 1 else records.get("nodes")
    if not isinstance(records, list) or not all(isinstance(r, Mapping) for r in records):
        raise InputError(f'{name} must hold a list of records, such as [{{"id": "a", "x": 1}}]')
    headings = list(dict.fromkeys(key for record in records for key in record))
    check_cells(name, len(records), len(headings))
    tidied = (dict(zip(record, tidy(list(record.values())), strict=True)) for record in records)
    rows = [(n, list(map(record.get, headings))) for n, record in enumerate(tidied, 1)]
    return Table(name, headings, rows, "record")
