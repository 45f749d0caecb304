"""The plan as GeoJSON: a point for each node and gateway, a line for each link of each period."""

import json
import math
from typing import Any

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.files.geography import as_they_came
from mplc_lib.model.links import gateways_of

_NO_SYSTEM = (
    'ENGCRS["Unknown",EDATUM["Unknown"],CS[Cartesian,2],'
    'AXIS["x",east],AXIS["y",north],LENGTHUNIT["unit",{}]]'
)


def plan_as_geojson(curve: Curve) -> bytes:
    network, reference = curve.problem.network, curve.problem.georeference
    gateways = gateways_of(network)
    places = np.vstack([network.positions, *gateways.values()])
    flat = np.column_stack([places, np.zeros(len(places))])[:, :2]
    coordinates = as_they_came(flat, reference).round(9).tolist()
    at_node, at_gateway = (
        dict(zip(names, part, strict=False))
        for names, part in ((network.ids, coordinates), (gateways, coordinates[len(network) :]))
    )
    in_degrees = bool(reference and reference.centre and not reference.crs)
    frame = curve.node_frame()
    entries = frame.astype(object).where(frame.notna(), None).to_dict("records")
    empty = next(name for name in frame if str(name).startswith("empty"))

    def feature(shape: str, place: Any, properties: dict[Any, Any]) -> dict[str, Any]:
        return {
            "type": "Feature",
            "geometry": {"type": shape, "coordinates": place},
            "properties": properties,
        }

    roles: dict[str, str] = {}
    for entry in entries:
        role = "sensor" if entry["senses"] else "relay" if entry["sends"] else "unused"
        roles[entry["node"]] = "sensor" if roles.get(entry["node"]) == "sensor" else role
    ends = {entry["node"]: entry[empty] for entry in entries}
    features = [
        feature(
            "Point",
            at_node[node],
            {"id": node, "role": roles[node], "energy": joules, empty: ends[node]},
        )
        for node, joules in zip(network.ids, network.energy.tolist(), strict=True)
    ]
    features += (
        feature("Point", place, {"id": name, "role": "gateway"})
        for name, place in at_gateway.items()
    )
    features += (
        feature(
            *_line(at_node[entry["node"]], at_node.get(hop) or at_gateway[hop], in_degrees),
            {"role": "link"} | entry,
        )
        for entry in entries
        if (hop := entry["next_hop"]) is not None
    )
    # RFC 7946 has degrees only. Another system is named in a member that QGIS and GDAL still read.
    system = (
        reference.crs
        if reference and reference.centre
        else _NO_SYSTEM.format(reference.unit if reference else 1)
    )
    crs = {"crs": {"type": "name", "properties": {"name": system}}} if system else {}
    return json.dumps(
        {"type": "FeatureCollection", **crs, "features": features}, allow_nan=False
    ).encode()


def _line(start: list[float], end: list[float], in_degrees: bool) -> tuple[str, Any]:
    """A link across the antimeridian is cut there, or maps would draw it round the globe."""
    if not in_degrees or abs(end[0] - start[0]) <= 180:
        return "LineString", [start, end]
    edge = math.copysign(180, start[0])
    part = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    latitude = round(start[1] + part * (end[1] - start[1]), 9)
    return "MultiLineString", [[start, [edge, latitude]], [[-edge, latitude], end]]
