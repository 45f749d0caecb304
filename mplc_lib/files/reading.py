"""`read_problem`: a planner's files and choices become a Problem, with every default on record."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.files.columns import Columns, by_position
from mplc_lib.files.geography import Projection
from mplc_lib.files.nodes import (
    NODE_ROLES,
    POINT_ROLES,
    in_degrees,
    read_batteries,
    read_levels,
    read_positions,
)
from mplc_lib.files.radio_file import read_radio
from mplc_lib.files.sources import read_table
from mplc_lib.model.arrays import Floats
from mplc_lib.model.levels import Field, grid_levels
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import Radio

_DEFAULTS = {"min_precision": 1, "tolerance": 0.3, "rate": 1000, "radio": "micaz"}


def read_problem(
    nodes: Any,
    *,
    precision: int | None = None,
    min_precision: int | None = None,
    tolerance: float | None = None,
    field: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    points: Any = None,
    sink: ArrayLike | None = None,
    radio: Radio | str | os.PathLike[str] | None = None,
    rate: float | None = None,
    packet_size: float = 1,
    time_unit: float | None = None,
    energy: float | str | None = None,
    energy_unit: str | None = None,
    voltage: float | None = None,
    columns: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Problem:
    """Read a deployment. The arguments mirror the flags of `mplc solve`, with the same defaults.

    Sizes and places are numbers, as in `field=(40, 30)` and `sink=(5, 5)`. `time_unit` is in
    seconds, and `columns` is a dict such as `{"x": "Height"}`.

    `nodes` and `points` may each be a path, a DataFrame, a list of records, a dict of arrays or
    an array. The problem's `notes` say which columns were used and which defaults were taken.
    """
    defaults: list[str] = []

    def or_default(name: str, value: Any) -> Any:
        if value is None:
            defaults.append(f"{name.replace('_', ' ')} {_DEFAULTS[name]}")
        return _DEFAULTS[name] if value is None else value

    chosen = dict(columns or {})
    table = read_table(nodes, [str(name) for name in chosen.values()], encoding, sheet)
    if table.headings is None and not chosen:
        chosen = by_position(table, has_energy=energy is None)
    found = Columns(table, NODE_ROLES, chosen, decimal)
    notes, projection = [], None
    if in_degrees(found):
        projection = Projection(found.numbers("latitude"), found.numbers("longitude"))
        notes.append(projection.describe())
        sink = None if sink is None else projection.place(sink, "the sink")
        origin = None if origin is None else projection.place(origin, "the origin")
    positions = read_positions(found, projection)
    joules, energy_note = read_batteries(found, energy, energy_unit, voltage)
    notes = [*found.describe(), *notes, *([energy_note] if energy_note else [])]
    if projection is None and _look_like_degrees(positions):
        notes.append(
            "These positions look like degrees, but were read as metres: if they are degrees, "
            "name the columns latitude and longitude (--columns)."
        )
    if "id" not in found:
        defaults.append("ids n1, n2, ... in the order of the rows")

    if points is None:
        if precision is None:
            raise InputError("give the starting precision with --precision, or your own --points")
        area = _field(positions, field, origin, defaults)
        corner: ArrayLike = area.origin
        lowest, tolerance = (
            or_default("min_precision", min_precision),
            or_default("tolerance", tolerance),
        )
        levels = list(grid_levels(area, precision, min_precision=lowest, tolerance=tolerance))
    else:
        for name, value in (("tolerance", tolerance), ("field", field), ("origin", origin)):
            if value is not None:
                raise InputError(
                    f"--points takes the place of the grid, so --{name} does not apply"
                )
        point_columns = _point_columns(points, decimal, encoding)
        corner = positions[:, :2].min(axis=0)
        levels = [
            level
            for level in read_levels(point_columns, projection)
            if (min_precision or 1)
            <= level.precision
            <= (level.precision if precision is None else precision)
        ]
        notes += point_columns.describe()
        if not levels:
            raise InputError("no points have a precision from --min-precision to --precision")

    if sink is None:
        sink = corner
        where = "origin" if points is None else "corner of the nodes"
        defaults.append(f"sink at the {where}, {_point(corner)}")
    elif projection:
        notes.append(f"The sink lies at {_point(sink)} m.")
    if positions.shape[1] == 3 and np.size(sink) == 2:
        defaults.append("sink at z = 0")
    radio, flow = or_default("radio", radio), or_default("rate", rate)
    hardware = radio if isinstance(radio, Radio) else read_radio(str(radio))
    network = Network(positions, joules, sink, hardware, found.ids() if "id" in found else None)
    notes += [f"Defaults: {'; '.join(defaults)}."] if defaults else []
    return Problem(
        network, levels, rate=flow, packet_size=packet_size, time_unit=time_unit, notes=notes
    )


def _field(
    positions: Floats, size: ArrayLike | None, origin: ArrayLike | None, defaults: list[str]
) -> Field:
    if size is None:
        if origin is not None:
            raise InputError("--origin needs --field")
        area = Field.around(positions)
        sides = " x ".join(f"{side:.6g}" for side in area.size)
        defaults.append(f"field the nodes' bounding box, {sides} m from {_point(area.origin)}")
        return area
    if np.size(size) == 1 and positions.shape[1] > 1:
        size = np.repeat(size, 2)
        defaults.append("a square field")
    if np.size(size) == 2 and positions.shape[1] == 1:
        raise InputError("the nodes lie in 1-D, so --field takes one length")
    if origin is None:
        defaults.append("origin at zero")
    area = Field(size, origin)
    offsets = positions[:, :2] - area.origin
    if origin is None and not (abs(offsets) <= 100 * max(area.size)).all(axis=1).any():
        raise InputError("every node lies far from a field at zero: give its corner with --origin")
    return area


def _look_like_degrees(positions: Floats) -> bool:
    """A field of under half a metre, well away from zero."""
    flat = positions[:, :2]
    extent, farthest = float(np.ptp(flat, axis=0).max()), float(abs(flat).max())
    return len(flat.T) == 2 and 0 < extent < 0.5 and 2 < farthest <= 180


def _point_columns(points: Any, decimal: str | None, encoding: str | None) -> Columns:
    table = read_table(points, (), encoding)
    roles = (
        ("precision", "x", "y", "radius")
        if len(table.rows[0][1]) == 4
        else ("precision", "x", "radius")
    )
    if table.headings is None and len(table.rows[0][1]) not in (3, 4):
        raise InputError(
            f"{table.name} has no header, so it needs the columns precision,x[,y],radius"
        )
    chosen = {} if table.headings else {role: at for at, role in enumerate(roles, 1)}
    return Columns(table, POINT_ROLES, chosen, decimal)


def _point(values: ArrayLike) -> str:
    return "(" + ", ".join(f"{round(value, 3):.10g}" for value in np.atleast_1d(values)) + ")"
