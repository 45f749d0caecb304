"""What to measure: the levels of a grid, of a file of points, or of zones."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.levels import Field, Level, grid_levels
from mplc_lib.model.zones import level_of, zone_levels
from mplc_lib.wording import argument, counted
from mplc_planner.files.deployment.doubts import warn_of_point_columns
from mplc_planner.files.deployment.nodes import SitePlaces
from mplc_planner.files.deployment.notes import Notes, as_point, describe
from mplc_planner.files.deployment.positions import in_degrees, metres, read_positions
from mplc_planner.files.tables.columns import Columns
from mplc_planner.files.tables.sources import read_table
from mplc_planner.model.network import Network

POINT_ROLES = ("precision", "x", "y", "latitude", "longitude", "radius")
# The roles in a file of points that has no header, by its number of columns.
_POINT_ROLES_BY_WIDTH = {3: ("precision", "x", "radius"), 4: ("precision", "x", "y", "radius")}
# A node is far from the field's corner if it is more than this many times the field's size away.
_FAR = 100


# A grid


def read_field(
    site: SitePlaces, size: ArrayLike | None, origin: ArrayLike | None, notes: Notes
) -> Field:
    """The field that the grid covers, from the arguments `field` (its `size`) and `origin`."""
    if site.projection and origin is not None:
        origin = site.projection.place(origin, "the origin", notes.warn)
    if size is not None:
        return _field_of_size(site.positions, size, origin, notes)
    if origin is not None:
        raise InputError(f"{argument('origin')} needs {argument('field')}")
    return _bounding_box(site.positions, notes)


def _bounding_box(positions: Floats, notes: Notes) -> Field:
    field = Field.around(positions)
    sides = " x ".join(f"{side:.6g}" for side in field.size)
    notes.defaults.append(
        f"the nodes' bounding box as the field, {sides} m with its corner at "
        f"{as_point(field.origin)}"
    )
    return field


def _field_of_size(
    positions: Floats, size: ArrayLike, origin: ArrayLike | None, notes: Notes
) -> Field:
    on_a_line = positions.shape[1] == 1
    if np.size(size) == 1 and not on_a_line:
        size = np.repeat(size, 2)
        notes.defaults.append("a square field")
    if np.size(size) == 2 and on_a_line:
        raise InputError(f"the nodes lie in 1-D, so {argument('field')} takes one length")

    field = Field(size, origin)
    offsets = positions[:, :2] - field.origin
    if origin is None:
        notes.defaults.append("the field's corner at zero")
        is_near = (abs(offsets) <= _FAR * max(field.size)).all(axis=1)
        if not is_near.any():
            raise InputError(
                "the field's corner is at zero by default, but every node lies far from there: "
                f"give the corner with {argument('origin')}"
            )
    return field


def read_grid(
    field: Field, precision: int, min_precision: int | None, tolerance: float | None, notes: Notes
) -> list[Level]:
    lowest = notes.or_default("min_precision", min_precision)
    tolerance = notes.or_default("tolerance", tolerance)
    return list(grid_levels(field, precision, min_precision=lowest, tolerance=tolerance))


def refuse_beside(replacement: str, **others: object) -> None:
    """Refuse the `others`, which mean nothing once zones or points have replaced the grid."""
    for name, value in others.items():
        if value is not None and name != replacement:
            raise InputError(
                f"{argument(replacement)} takes the place of the grid, so {argument(name)} does "
                "not apply"
            )


# The user's own points


def read_points(
    points: Any,
    site: SitePlaces,
    decimal: str | None,
    encoding: str | None,
    notes: Notes,
) -> list[Level]:
    """One level for each precision in a table of points."""
    projection = site.projection
    columns = _point_columns(points, decimal, encoding)
    name = columns.table.name
    if in_degrees(columns) and projection is None:
        raise InputError(f"{name} is in degrees, but the nodes are not")
    first_axis = "latitude" if in_degrees(columns) else "x"
    for role in ("precision", "radius", first_axis):
        if role not in columns:
            raise InputError(f"{name} has no column {role}: points need precision,x[,y],radius")

    precisions = _read_precisions(columns)
    places = read_positions(columns, projection)
    radii = metres(columns, "radius", negative=False)
    notes.say(*describe(columns))
    warn_of_point_columns(columns, site.columns, notes)

    levels = []
    for precision in np.unique(precisions):
        in_level = precisions == precision
        levels.append(Level(int(precision), places[in_level], radii[in_level]))
    return levels


def _point_columns(points: Any, decimal: str | None, encoding: str | None) -> Columns:
    table = read_table(points, (), encoding)
    chosen = {}
    if not table.headings:
        if table.width not in _POINT_ROLES_BY_WIDTH:
            raise InputError(
                f"{table.name} has no header, so it needs the columns precision,x[,y],radius"
            )
        roles = _POINT_ROLES_BY_WIDTH[table.width]
        chosen = {role: number for number, role in enumerate(roles, 1)}
    return Columns.of(table, POINT_ROLES, chosen, decimal)


def _read_precisions(columns: Columns) -> Floats:
    precisions = columns.numbers("precision")
    for (row, _), precision in zip(columns.table.rows, precisions, strict=True):
        if precision < 1 or precision % 1 != 0:
            raise InputError(
                f"{columns.table.place(row)}: precision {precision:g} is not one of 1, 2, 3, ..."
            )
    return precisions


# Zones


def read_zones(
    given: str | Iterable[int | str], network: Network, working: Network, nodes: Columns
) -> list[Level]:
    """Each item is a count, `all`, or the heading of a node column with the user's own zones.

    `working` lacks the nodes that have failed. A failure must not regroup a site's other zones.
    """
    items = given.split(",") if isinstance(given, str) else given
    levels: list[Level] = []
    for item in items:
        text = str(item).strip()
        if text == "all":
            levels += zone_levels(working, [text])
        elif text.lstrip("-").isdecimal():
            levels += zone_levels(network, [int(text)])
        else:
            levels.append(_level_of_column(text, network, nodes))
    return levels


def _level_of_column(heading: str, network: Network, nodes: Columns) -> Level:
    """Nodes share a zone if their labels differ only in case or spacing. A blank is no zone."""
    labels = nodes.with_role("zones", heading).texts("zones")
    members: dict[str, list[int]] = {}
    for node, label in enumerate(labels):
        if label is not None:
            plain_label = " ".join(label.casefold().split())
            members.setdefault(plain_label, []).append(node)
    if not members:
        raise InputError(f"the column {heading!r} is empty, so it gives no zones")
    # Several columns may give zones, so the notes tell them apart: "4 zones from 'room'".
    used = nodes.record.used
    used[counted(len(members), "zone")] = used.pop("zones")
    level = level_of(network, [np.array(zone) for zone in members.values()])
    names = [labels[network.index(zone[0])] for zone in level.zones or ()]
    return replace(level, names=tuple(map(str, names)))


def levels_between(levels: list[Level], highest: int | None, lowest: int | None) -> list[Level]:
    """Keep the levels of zones or points whose precision lies from `lowest` to `highest`."""
    precisions = [level.precision for level in levels]
    has_zones = any(level.zones for level in levels)
    if highest is None:
        highest = max(precisions, default=0)
    elif has_zones and highest not in precisions:
        raise InputError(
            f"with zones, {argument('precision')} must be one of the numbers of zones: "
            f"{', '.join(map(str, precisions))}"
        )
    if lowest is not None and len(levels) == 1:
        raise InputError(
            f"{argument('min_precision')} changes nothing, because there is one level only, of "
            f"precision {precisions[0]}: leave it out, or list coarser levels, as in "
            f"{argument('zones', ['all', 4, 1])}"
        )
    lowest = lowest or 1
    kept = [level for level in levels if lowest <= level.precision <= highest]
    if not kept:
        raise InputError(
            f"no points have a precision from {argument('min_precision')} to "
            f"{argument('precision')}"
        )
    return kept
