"""Saving and loading results, and tables for the field team."""

import csv
import io
import json
import os
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mplc_lib.curve import Curve, with_findings
from mplc_lib.curve.frames import with_dates, with_names
from mplc_lib.errors import InputError, expect
from mplc_lib.files.disk import check_writable, decode, read_bytes, write_whole
from mplc_lib.files.results.format import curve_from_dict, curve_to_dict
from mplc_lib.verification import is_feasible
from mplc_lib.wording import argument
from mplc_planner.curve.clock import Clock, first_day
from mplc_planner.files.results.geojson import plan_as_geojson
from mplc_planner.model.notes import Kind, warning
from mplc_planner.planning.findings import explained_afresh

if TYPE_CHECKING:
    import pandas as pd

RESULT_SUFFIXES = (".json", ".csv", ".xlsx")
TABLE_SUFFIXES = (".csv", ".xlsx")
PLAN_SUFFIXES = (*TABLE_SUFFIXES, ".geojson")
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
        sheets = {"curve": curve.to_frame(), "plan": _plan(curve), "nodes": node_plan(curve)}
        write_whole(target, _workbook(sheets))


def save_plan(
    curve: Curve,
    path: str | os.PathLike[str],
    *,
    by_node: bool = False,
    start: str | date | None = None,
) -> None:
    """Write a curve's routes to a file, for whoever will set up the nodes.

    Args:
        curve: The `Curve` whose plan you want.
        path: The file to write. A name that ends in `.csv` or `.xlsx` gives a table. One that ends
            in `.geojson` gives a map of the nodes and their links, in the same coordinates as your
            node file.
        by_node: By default, the table lists every period's routes, as `Curve.plan_frame` does. If
            this is true, it lists each node's next hops, as `Curve.node_frame` does.
        start: The day on which the plan begins, as a `datetime.date` or as text such as
            `"2027-03-01"`. The table then gets a column of dates for each of its columns of times.
    """
    expect(curve, Curve, "save_plan")
    target = check_target(path, PLAN_SUFFIXES)
    day = first_day(start, curve.problem)
    if target.suffix.lower() == ".geojson":
        if day:
            raise InputError(
                f"{argument('start')} adds dates to a table, but {target} is a map: save the plan "
                "as .csv or .xlsx"
            )
        write_whole(target, plan_as_geojson(curve))
        return
    if by_node:
        title = "nodes"
        table = node_plan(curve)
    else:
        title = "plan"
        table = _plan(curve)
    if day:
        table = with_dates(table, curve.problem, Clock(curve.problem, curve.lifetime, day))
    if target.suffix.lower() == ".csv":
        write_whole(target, as_csv(table))
    else:
        write_whole(target, _workbook({title: table}))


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
        curve = curve_from_dict(json.loads(text))
    except InputError as error:
        raise InputError(f"cannot load {source}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"cannot load {source}: it is not valid JSON ({error})") from None
    if is_feasible(curve):
        return explained_afresh(curve)
    # An edited file must still open, so that `verify` can say what is wrong with it.
    doubt = "the network could not follow the plan in this file. Verify it to see why."
    return with_findings(curve, [warning(Kind.PROOF, doubt)])


def check_target(path: str | os.PathLike[str], suffixes: tuple[str, ...]) -> Path:
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {target}: its name must end in {' or '.join(suffixes)}")
    check_writable(target)
    return target


def node_plan(curve: Curve) -> "pd.DataFrame":
    return with_names(curve.node_frame(), curve.problem, "points")


def _plan(curve: Curve) -> "pd.DataFrame":
    plan = with_names(curve.plan_frame(), curve.problem, "point")
    return plan.assign(path=[" > ".join(path) for path in plan["path"]])


def _rows(frame: "pd.DataFrame") -> list[list[Any]]:
    """The headings and then the rows, with None in each empty cell."""
    cells = frame.astype(object).where(frame.notna(), None)
    return [list(frame.columns), *cells.to_numpy().tolist()]


def as_csv(frame: "pd.DataFrame") -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in _rows(frame):
        writer.writerow(_never_a_formula(cell) for cell in row)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to read anything beyond ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _never_a_formula(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running an id as a formula."""
    if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell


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
        for cells in sheet.iter_rows():
            for cell in cells:
                if isinstance(cell.value, str):  # Text stays text, whatever it begins with.
                    cell.data_type = "s"
                    cell.number_format = "@"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
