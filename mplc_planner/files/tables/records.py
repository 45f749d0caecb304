"""A table from records: JSON of any nesting, and the features of a map."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import counted
from mplc_planner.files.geography import WGS84, metres_in_a_unit, transform
from mplc_planner.files.tables.numbers import TOO_LARGE, is_number
from mplc_planner.files.tables.table import Cells, NumberedRow, Table, check_cells, tidy

Record = Mapping[str, Any]

# We follow nested objects down to this depth.
_DEEPEST = 6
# The roles of a point's two coordinates are one of these pairs.
_LENGTHS = ("x", "y")
_DEGREES = ("longitude", "latitude")
# The definition of a site's own grid, which is not tied to the globe, begins with these words.
_LOCAL_GRIDS = ("ENGCRS", "LOCAL_CS")


class Feature(NamedTuple):
    """One thing on a map.

    Attributes:
        properties: The feature's named values.
        place: The coordinates of a point, as the file gives them. The place is None for any other
            shape, such as a road. It is empty for a feature that has no shape at all.
    """

    properties: Record
    place: Any


def from_json(name: str, text: str, lists: tuple[str, ...]) -> Table:
    """A table from JSON, JSON Lines or GeoJSON.

    `lists` are the keys to look under, where an object holds several lists of records.
    """
    data = _parse_json(name, text)
    records = _records_in(data, lists)
    if records is None:
        raise InputError(f'{name} must hold one list of records, such as [{{"id": "a", "x": 1}}]')
    is_geojson = any(record.get("type") == "Feature" for record in records)
    if not is_geojson:
        return from_records(name, records)
    features = [_geojson_feature(record) for record in records]
    return from_features(name, features, _geojson_crs(data), usually_degrees=True)


def _parse_json(name: str, text: str) -> Any:
    """Parse the text as one JSON value, or failing that as one value on each line."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        try:
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        except (ValueError, RecursionError):
            raise InputError(f"{name} is not valid JSON: {error}") from None


def _records_in(data: Any, lists: tuple[str, ...], depth: int = 0) -> list[Record] | None:
    """The records in a JSON value, or None if it is unclear which records are meant.

    The value may be a list of records, an object with such a list somewhere inside, or an object
    that holds each record under its id.
    """
    if isinstance(data, list):
        if all(isinstance(record, dict) for record in data):
            return data
        return None
    if not isinstance(data, dict) or depth > _DEEPEST:
        return None

    lists_inside = {}
    for key, value in data.items():
        records = _records_in(value, lists, depth + 1)
        if records:
            lists_inside[key] = records
    for key in lists:
        if key in lists_inside:
            return lists_inside[key]
    if len(lists_inside) == 1:
        return next(iter(lists_inside.values()))
    if lists_inside or depth > 0:
        return None

    if len(data) > 1 and all(isinstance(value, dict) for value in data.values()):
        return [{"id": key} | record for key, record in data.items()]
    return None


def _geojson_crs(data: Any) -> str | None:
    """The coordinate system that a GeoJSON file names, if it names any."""
    if not isinstance(data, dict):
        return None
    description = dict(_flattened(data.get("crs")))
    crs = description.get("properties.name")
    return str(crs) if crs else None


def _geojson_feature(record: Record) -> Feature:
    properties = {}
    if "id" in record:
        properties["feature.id"] = record["id"]
    if isinstance(record.get("properties"), dict):
        properties.update(record["properties"])
    return Feature(properties, _geojson_place(record.get("geometry")))


def _geojson_place(geometry: Any) -> Any:
    """The place of a `Feature` that has this geometry."""
    if not isinstance(geometry, dict) or not geometry.get("type"):
        # A feature with no geometry is a node with no position. We must report that as an error,
        # and not leave the feature out as we would a road.
        return []
    kind = geometry["type"]
    coordinates = geometry.get("coordinates")
    if kind == "Point":
        return coordinates
    if kind == "MultiPoint" and isinstance(coordinates, list) and len(coordinates) == 1:
        return coordinates[0]
    return None


def _flattened(record: Any, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The keys and values of a record, with nested keys joined as in `location.latitude`."""
    if not isinstance(record, dict):
        return
    for key, value in record.items():
        if isinstance(value, dict) and _is_geojson_point(value):
            value = dict(zip(_DEGREES, value["coordinates"], strict=False))
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _flattened(value, f"{prefix}{key}.", depth + 1)
        else:
            yield f"{prefix}{key}", value


def _is_geojson_point(value: Record) -> bool:
    return value.get("type") == "Point" and isinstance(value.get("coordinates"), list)


def from_records(name: str, records: list[Record], row_word: str = "record") -> Table:
    """A table with a row for each record, and a column for each key that any record has."""
    flat_records = [dict(_flattened(record)) for record in records]
    all_keys = (key for record in flat_records for key in record)
    headings = list(dict.fromkeys(all_keys))
    check_cells(name, len(flat_records), len(headings))
    rows = []
    for number, record in enumerate(flat_records, 1):
        values = tidy(list(record.values()))
        cell_under = dict(zip(record, values, strict=True))
        cells = list(map(cell_under.get, headings))
        rows.append(NumberedRow(number, cells))
    return Table(name, headings, rows, row_word)


def from_features(
    name: str, features: list[Feature], crs: str | None, *, usually_degrees: bool
) -> Table:
    """A table of a map's points, in degrees if their coordinate system `crs` is known.

    `usually_degrees` says whether the file's format implies degrees where no system is named.
    """
    points = _points_by_number(name, features)
    table = from_records(name, [point.properties for point in points.values()], "feature")
    # A row keeps the number that its point has among all the features.
    table.rows = [
        NumberedRow(number, row.cells) for number, row in zip(points, table.rows, strict=True)
    ]
    places = [point.place for point in points.values()]
    coordinates = np.array([place[:2] for place in places], np.float64)
    _add_positions(table, coordinates, crs, usually_degrees)

    heights = [place[2] if len(place) > 2 else None for place in places]
    if any(heights):
        # This is a column like any other, which is listed as unused unless the user names it as z.
        _add_column(table, "altitude", heights)
    others = len(features) - len(points)
    if others:
        table.notes.append(f"has {counted(others, 'feature')} other than points, which we left out")
    return table


def _points_by_number(name: str, features: list[Feature]) -> dict[int, Feature]:
    """The features that are points, by their number among all the features, counting from 1."""
    points = {}
    for number, feature in enumerate(features, 1):
        if feature.place is None:
            continue
        if not _is_position(feature.place):
            raise InputError(f"{name}, feature {number}: it has no position")
        points[number] = feature
    if not points:
        raise InputError(f"{name} has no points: export the nodes as points, not as lines or areas")
    return points


def _is_position(place: Any) -> bool:
    if not isinstance(place, list | tuple) or len(place) < 2:
        return False
    return _is_coordinate(place[0]) and _is_coordinate(place[1])


def _is_coordinate(value: Any) -> bool:
    return is_number(value) and not isinstance(value, str) and abs(value) < TOO_LARGE


def _add_positions(table: Table, places: Floats, crs: str | None, usually_degrees: bool) -> None:
    """Add the table's two columns of geometry: degrees where possible, and otherwise metres."""
    if crs and crs.startswith(_LOCAL_GRIDS):
        roles = _LENGTHS
        places = places * metres_in_a_unit(crs)
    elif crs:
        roles = _DEGREES
        degrees = transform(crs, WGS84, *places.T)
        if not np.array_equal(degrees, places):
            table.crs = crs
        places = degrees
    elif usually_degrees and _could_be_degrees(places):
        roles = _DEGREES
    else:
        roles = _LENGTHS
        remark = "names no coordinate system"
        if usually_degrees:
            remark += " and cannot be in degrees"
        table.notes.append(f"{remark}, so its positions were read as metres")
    for role, values in zip(roles, places.T.tolist(), strict=True):
        table.geometry[role] = table.width
        _add_column(table, role, values)


def _could_be_degrees(places: Floats) -> bool:
    """Whether at least half of the places have coordinates that are small enough for degrees."""
    is_too_large = (abs(places) > 360).any(axis=1)
    return bool(is_too_large.mean() <= 0.5)


def _add_column(table: Table, heading: str, cells: Cells) -> None:
    assert table.headings is not None
    table.headings.append(heading)
    for row, cell in zip(table.rows, cells, strict=True):
        row.cells.append(cell)
