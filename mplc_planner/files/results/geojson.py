"""The plan as GeoJSON: a point for each node and gateway, a line for each link of each period."""

import json
import math
from typing import Any

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import gateways_of
from mplc_planner.curve import Curve, timeline_of
from mplc_planner.curve.routing_table import node_rows, time_column
from mplc_planner.files.geography import as_they_came
from mplc_planner.model.problem import Georeference

Json = dict[str, Any]
Place = list[float]
_NO_SYSTEM = (
    'ENGCRS["Unknown",EDATUM["Unknown"],CS[Cartesian,2],'
    'AXIS["x",east],AXIS["y",north],LENGTHUNIT["unit",{}]]'
)


def plan_as_geojson(curve: Curve) -> bytes:
    problem = curve.problem
    network = problem.network
    reference = problem.georeference
    gateways = gateways_of(network)
    metres = np.vstack([network.positions, *gateways.values()])
    places = dict(zip([*network.ids, *gateways], _on_the_map(metres, reference), strict=True))

    timeline = timeline_of(curve)
    rows = node_rows(timeline)
    roles = timeline.roles()
    empty_column = time_column(problem, "empty_at")
    empty_at = {
        row["node"]: {empty_column: row[empty_column]} for row in rows if empty_column in row
    }

    features = []
    for node, joules in zip(network.ids, network.energy.tolist(), strict=True):
        role = roles.get(node, "unused")
        properties = {"id": node, "role": role, "energy": joules, **empty_at.get(node, {})}
        features.append(_feature(_point(places[node]), properties))
    for gateway in gateways:
        features.append(_feature(_point(places[gateway]), {"id": gateway, "role": "gateway"}))
    in_degrees = bool(reference and reference.centre and not reference.crs)
    for row in rows:
        if row["next_hop"] is not None:
            line = _line(places[row["node"]], places[row["next_hop"]], in_degrees)
            features.append(_feature(line, {"role": "link"} | row))

    collection = {
        "type": "FeatureCollection",
        **_coordinate_system(reference),
        "features": features,
    }
    return json.dumps(collection, allow_nan=False).encode()


def _on_the_map(metres: Floats, reference: Georeference | None) -> list[Place]:
    """Two coordinates for each place, in the system of the node file. A line lies at y = 0."""
    flat = np.column_stack([metres, np.zeros(len(metres))])[:, :2]
    places: list[Place] = as_they_came(flat, reference).round(9).tolist()
    return places


def _coordinate_system(reference: Georeference | None) -> Json:
    """RFC 7946 has degrees only. Another system goes in a member that QGIS and GDAL still read."""
    if reference and reference.centre:
        name = reference.crs
    else:
        name = _NO_SYSTEM.format(reference.unit if reference else 1)
    if not name:
        return {}
    return {"crs": {"type": "name", "properties": {"name": name}}}


def _feature(geometry: Json, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(place: Place) -> Json:
    return {"type": "Point", "coordinates": place}


def _line(start: Place, end: Place, in_degrees: bool) -> Json:
    """A link across the antimeridian is cut there, or maps would draw it round the globe."""
    if not in_degrees or abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    degrees_travelled = end[0] + 2 * edge - start[0]
    part_before_edge = (edge - start[0]) / (degrees_travelled or 1)
    latitude = round(start[1] + part_before_edge * (end[1] - start[1]), 9)
    pieces = [[start, [edge, latitude]], [[-edge, latitude], end]]
    return {"type": "MultiLineString", "coordinates": pieces}
