"""Saving and loading a real site's results, and tables for the field team."""

import os
from datetime import date
from typing import TYPE_CHECKING

from mplc_lib.curve import Curve as PlainCurve
from mplc_lib.curve.frames import with_names
from mplc_lib.errors import InputError
from mplc_lib.files.disk import write_whole
from mplc_lib.files.results.saving import (
    INFEASIBLE,
    as_csv,
    as_workbook,
    check_target,
    plan_table,
    read_result,
    sheets_of,
    write_result,
)
from mplc_lib.wording import argument
from mplc_planner.curve import Curve, curve_for
from mplc_planner.curve.clock import PlanClock, first_day
from mplc_planner.curve.routing_table import with_dates
from mplc_planner.files.results.format import curve_from_dict, curve_to_dict
from mplc_planner.files.results.geojson import plan_as_geojson
from mplc_planner.model.notes import Kind, warning
from mplc_planner.planning.findings import explained_afresh
from mplc_planner.verification import is_feasible

if TYPE_CHECKING:
    import pandas as pd

TABLE_SUFFIXES = (".csv", ".xlsx")
PLAN_SUFFIXES = (*TABLE_SUFFIXES, ".geojson")


def save(curve: PlainCurve, path: str | os.PathLike[str]) -> None:
    """As `mplc_lib.save`, for any curve. A workbook gets a third sheet, with the node plan."""
    write_result(curve_for("save", curve), path, curve_to_dict, _sheets)


def _sheets(curve: Curve) -> dict[str, "pd.DataFrame"]:
    return sheets_of(curve) | {"nodes": node_plan(curve)}


def load(path: str | os.PathLike[str]) -> Curve:
    """As `mplc_lib.load`, but it opens every saved result, from either package and any release."""
    curve = read_result(path, curve_from_dict)
    if is_feasible(curve):
        return explained_afresh(curve)
    # An edited file must still open, so that `verify` can say what is wrong with it.
    return curve._with_findings([warning(Kind.PROOF, INFEASIBLE)])


def save_plan(
    curve: PlainCurve,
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
    curve = curve_for("save_plan", curve)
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
        table = plan_table(curve)
    if day:
        table = with_dates(table, curve.problem, PlanClock(curve.problem, curve.lifetime, day))
    if target.suffix.lower() == ".csv":
        write_whole(target, as_csv(table))
    else:
        write_whole(target, as_workbook({title: table}))


def node_plan(curve: Curve) -> "pd.DataFrame":
    return with_names(curve.node_frame(), curve.problem, "points")
