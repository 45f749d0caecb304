"""Saving and loading results, and tables for the field team."""

import csv
import io
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect
from mplc_lib.files.disk import check_writable, decode, read_bytes, write_whole
from mplc_lib.files.results.format import curve_from_dict, curve_to_dict
from mplc_lib.files.results.geojson import plan_as_geojson

if TYPE_CHECKING:
    import pandas as pd

RESULT_SUFFIXES = (".json", ".csv", ".xlsx")
PLAN_SUFFIXES = (".csv", ".xlsx", ".geojson")
_MAX_MEGABYTES = 2_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_json(curve: Curve) -> str:
    return json.dumps(curve_to_dict(curve), allow_nan=False)


def save(curve: Curve, path: str | os.PathLike[str]) -> None:
    """Write a curve to a file.

    Args:
        curve: The `Curve` to save.
        path: The file to write, whose ending chooses the format. A `.json` file holds everything,
            including the problem, and is the only kind that `load` can read. A `.csv` file holds
            the table of periods. An `.xlsx` workbook holds the periods, the routes and each node's
            next hops, on three sheets.
    """
    expect(curve, Curve, "save")
    target = check_target(path, RESULT_SUFFIXES)
    if target.suffix.lower() == ".json":
        write_whole(target, (as_json(curve) + "\n").encode())
    elif target.suffix.lower() == ".csv":
        write_whole(target, as_csv(curve.to_frame()))
    else:
        write_whole(
            target,
            _workbook(
                {"curve": curve.to_frame(), "plan": _plan(curve), "nodes": curve.node_frame()}
            ),
        )


def save_plan(curve: Curve, path: str | os.PathLike[str], *, by_node: bool = False) -> None:
    """Write a curve's routes to a file, for whoever will set up the nodes.

    Args:
        curve: The `Curve` whose plan you want.
        path: The file to write. A name that ends in `.csv` or `.xlsx` gives a table. One that ends
            in `.geojson` gives a map of the nodes and their links, in the same coordinates as your
            node file.
        by_node: By default, the table lists every period's routes, as `Curve.plan_frame` does. If
            this is true, it lists each node's next hops, as `Curve.node_frame` does.
    """
    expect(curve, Curve, "save_plan")
    target = check_target(path, PLAN_SUFFIXES)
    if target.suffix.lower() == ".geojson":
        write_whole(target, plan_as_geojson(curve))
        return
    title, plan = ("nodes", curve.node_frame()) if by_node else ("plan", _plan(curve))
    write_whole(
        target, as_csv(plan) if target.suffix.lower() == ".csv" else _workbook({title: plan})
    )


def load(path: str | os.PathLike[str]) -> Curve:
    """Read a saved curve, so that you can inspect, plot or verify it without solving again.

    Args:
        path: A JSON file that was written by `save`, or by the shell command `mplc solve`.

    Returns:
        The `Curve`, with the problem that it solves.
    """
    source = Path(path)
    if source.suffix.lower() in PLAN_SUFFIXES:
        raise InputError(f"cannot load {source}: only a result saved as .json holds everything")
    text = decode(read_bytes(source, _MAX_MEGABYTES), source.name)[0]
    try:
        return curve_from_dict(json.loads(text))
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, InputError) else f"it is not valid JSON ({error})"
        raise InputError(f"cannot load {source}: {cause}") from None


def check_target(path: str | os.PathLike[str], suffixes: tuple[str, ...]) -> Path:
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {target}: its name must end in {' or '.join(suffixes)}")
    check_writable(target)
    return target


def _plan(curve: Curve) -> "pd.DataFrame":
    plan = curve.plan_frame()
    return plan.assign(path=[" > ".join(path) for path in plan["path"]])


def _rows(frame: "pd.DataFrame") -> list[list[Any]]:
    return [
        list(frame.columns),
        *frame.astype(object).where(frame.notna(), None).to_numpy().tolist(),
    ]


def as_csv(frame: "pd.DataFrame") -> bytes:
    """An apostrophe keeps a spreadsheet from running an id as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in row
        ]
        for row in _rows(frame)
    )
    # Excel needs the byte-order mark to read anything beyond ASCII.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _workbook(frames: dict[str, "pd.DataFrame"]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.utils.exceptions import IllegalCharacterError

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, frame in frames.items():
        sheet = book.create_sheet(title)
        try:
            for row in _rows(frame):
                sheet.append(row)
        except IllegalCharacterError:
            raise InputError("an id holds a control character, which .xlsx cannot store") from None
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
