"""Positions in metres, from columns of lengths or of degrees, whichever can be trusted."""

from dataclasses import replace
from typing import Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import argument, some_of
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.geography import Projection
from mplc_planner.files.tables.columns import Columns, Record
from mplc_planner.files.tables.headings import METRES, role_of
from mplc_planner.files.tables.numbers import is_number, read_angle, read_number
from mplc_planner.model.problem import Georeference

# Lengths agree with degrees if their scales differ by less than this fraction. UTM is within a
# thousandth of the true scale, and Web Mercator is far from it.
_AGREEMENT = 0.03
# A node is suspect if it is this many times as far from the centre as three nodes in four are.
_FAR = 20

# The letters for the positive and the negative side of each angle, and the angle's largest size.
_SIDES = {"latitude": ("n", "s"), "longitude": ("e", "w")}
_MOST_DEGREES = {"latitude": 90, "longitude": 360}


def read_positions(columns: Columns, projection: Projection | None) -> Floats:
    """Each row's position in metres, with one, two or three coordinates."""
    if projection and in_degrees(columns):
        axes = list(_projected(columns, projection).T)
    elif "x" in columns and ("y" in columns or "z" not in columns):
        axes = [metres(columns, role) for role in ("x", "y") if role in columns]
    else:
        as_lengths = argument("columns", {"x": "HEADING", "y": "HEADING"})
        as_degrees = argument("columns", {"latitude": "HEADING", "longitude": "HEADING"})
        raise InputError(
            f"{columns.table.name}: cannot tell which columns hold the positions, among "
            f"{columns.table.listing()}: name them, as in {as_lengths} or {as_degrees}"
        )
    if "z" in columns:
        axes.append(metres(columns, "z"))
    return np.column_stack(axes)


def reference_of(columns: Columns, projection: Projection | None) -> Georeference | None:
    """How to turn metres back into the file's own coordinates, or None if those are metres."""
    if projection:
        return projection.reference
    metres_per_unit = METRES[columns.unit("x") or "m"]
    if metres_per_unit == 1:
        return None
    return Georeference(unit=metres_per_unit)


# Lengths


def metres(columns: Columns, role: str, *, negative: bool = True) -> Floats:
    """Read a column of lengths, and convert it from the unit in its heading."""
    heading = columns.heading(role)
    unit = columns.unit(role)
    remarks = columns.record.remarks
    if unit and unit not in METRES:
        raise InputError(
            f"{columns.table.name}: the unit of {heading!r} is not one of "
            f"{', '.join(METRES)}; for degrees, name the columns latitude and longitude"
        )
    if unit and unit != "m":
        remarks.append(f"has {heading!r}, which was converted to metres")
    elif not unit and columns.table.headings and not role_of(heading):
        remarks.append(f"has {heading!r}, which names no unit that we know, and was read as metres")
    return columns.numbers(role, negative=negative) * METRES[unit or "m"]


# Degrees


def in_degrees(columns: Columns) -> bool:
    return "latitude" in columns and "longitude" in columns


def projection_of(columns: Columns) -> Projection | None:
    """The projection from the table's degrees to metres, or None if the table has no degrees."""
    if not in_degrees(columns):
        return None
    latitudes = _degrees(columns, "latitude")
    longitudes = _degrees(columns, "longitude")
    return Projection(latitudes, longitudes, columns.table.crs)


def _projected(columns: Columns, projection: Projection) -> Floats:
    row_names = [columns.table.place(row) for row, _ in columns.table.rows]
    latitudes = _degrees(columns, "latitude")
    longitudes = _degrees(columns, "longitude")
    return projection.project(latitudes, longitudes, row_names)


def _degrees(columns: Columns, role: str) -> Floats:
    """Read a column of angles so that north or east is positive, whichever way the file counts."""
    heading = columns.heading(role)
    unit = columns.unit(role)
    sides = _SIDES[role]
    if unit not in (None, "deg", *sides):
        raise InputError(
            f"{columns.table.name}: {heading!r} must be in degrees, {' or '.join(sides).upper()}"
        )
    angles = [_signed_angle(columns, role, unit, row, cell) for row, cell in columns.cells(role)]
    if unit == sides[1]:
        side = "south" if unit == "s" else "west"
        columns.record.remarks.append(f"has {heading!r}, which was read as {side}")
    return np.array(angles, dtype=np.float64)


def _signed_angle(columns: Columns, role: str, unit: str | None, row: int, cell: Any) -> float:
    """Read one cell. Its side comes from its own letter, or else from the heading's `unit`."""
    if cell is None:
        raise columns.fault(row, role, "is missing")
    angle = _degrees_and_letter(cell, columns.mark)
    if angle is None:
        raise columns.fault(row, role, f"is not a number: {cell!r}")

    degrees, letter = angle
    positive_side, negative_side = _SIDES[role]
    if not abs(degrees) <= _MOST_DEGREES[role]:
        raise columns.fault(row, role, f"is not in degrees: {cell!r}")
    if letter not in ("", positive_side, negative_side):
        raise columns.fault(row, role, f"is {cell!r}: latitude and longitude may be swapped")
    if unit == negative_side and degrees < 0:
        advice = "drop the letter or the sign"
        raise columns.fault(
            row, role, f"is {cell!r}, so it is unclear which side is meant: {advice}"
        )
    if (letter or unit) == negative_side:
        return -degrees
    return degrees


def _degrees_and_letter(cell: Any, mark: str) -> tuple[float, str] | None:
    """A cell's angle and compass letter, which may be empty. None means that it holds no angle."""
    number = cell
    if isinstance(cell, str):
        number = read_number(cell, mark)
    # In an angle, a space separates degrees from minutes. It does not group digits.
    if is_number(number) and " " not in str(cell):
        return number, ""
    return read_angle(str(cell))


# A table with both lengths and degrees


def settle_coordinates(columns: Columns) -> Columns:
    """Keep lengths or degrees, not both. Beside degrees, x and y count only if the two agree."""
    if not ("x" in columns and "y" in columns and in_degrees(columns)):
        return columns
    # The comparison gets a record of its own, so that the notes do not list its columns as used.
    scale = _scale_of_lengths(replace(columns, record=Record()))
    if abs(scale - 1) < _AGREEMENT:
        return columns.without("latitude", "longitude")
    columns.record.remarks.append(
        f"has {columns.heading('x')!r} and {columns.heading('y')!r} at {scale:.3g} times "
        "the scale of its degrees, so they cannot be in metres, and latitude and longitude "
        "were used instead"
    )
    return columns.without("x", "y")


def _scale_of_lengths(columns: Columns) -> float:
    """How many times larger the site is by x and y than by its degrees, or 1 if we cannot tell."""
    try:
        projection = projection_of(columns)
        assert projection is not None
        true_size = _size_of_site(_projected(columns, projection))
        stated_size = 0.0
        if (columns.unit("x") or "m") in METRES:
            lengths = np.column_stack([metres(columns, "x"), metres(columns, "y")])
            stated_size = _size_of_site(lengths)
    except InputError:
        # Degrees that cannot be read cannot overrule anything.
        return 1.0
    # A phone's fix is a few metres off, which hides the scale of a small site.
    clearly_differ = abs(stated_size - true_size) > 2 or stated_size < 0.01
    if true_size > 1 and clearly_differ:
        return stated_size / true_size
    return 1.0


def _size_of_site(places: Floats) -> float:
    """The root mean square distance of the places from their centre."""
    return float(np.sqrt(places.var(axis=0).sum()))


# Doubts


def warn_of_doubts(positions: Floats, ids: list[str], has_a_unit: bool, notes: Notes) -> None:
    """Object to positions that can be read, but are probably not what the user meant."""
    on_the_map = positions[:, :2]
    if not has_a_unit and _look_like_degrees(on_the_map):
        raise InputError(
            "these positions look like degrees. If they are, name the columns latitude and "
            f"longitude, in the file or with {argument('columns')}. If they are metres, head the "
            "first 'x (m)'"
        )
    _warn_of_outliers(on_the_map, ids, notes)


def _look_like_degrees(places: Floats) -> bool:
    """In degrees, a site is a tiny patch that lies away from zero, but within 180 of it."""
    extent = float(np.ptp(places, axis=0).max())
    largest_coordinate = float(abs(places).max())
    return places.shape[1] == 2 and 0 < extent < 0.5 and 2 < largest_coordinate <= 180


def _warn_of_outliers(places: Floats, ids: list[str], notes: Notes) -> None:
    centre = np.median(places, axis=0)
    distances = np.linalg.norm(places - centre, axis=1)
    usual_distance = np.quantile(distances, 0.75, method="lower")
    if not usual_distance:
        return
    outliers = [ids[node] for node in np.flatnonzero(distances > _FAR * usual_distance)]
    if outliers:
        verb = "lies" if len(outliers) == 1 else "lie"
        notes.warn(
            f"{some_of(outliers, 3)} {verb} up to {distances.max():,.0f} m from the nodes' centre, "
            f"while most are within {usual_distance:,.0f} m. Check for a wrong position, which "
            "would stretch the field."
        )
