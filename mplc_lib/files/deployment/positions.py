"""Where the nodes are, from whichever columns can be trusted to say so."""

from contextlib import suppress

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.geography import Projection
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.headings import METRES
from mplc_lib.model.arrays import Floats
from mplc_lib.model.problem import Georeference

_AGREEMENT = 0.03  # UTM is within a thousandth of the truth, and Web Mercator far from it.
_FAR = 20  # Times as far from the centre as three nodes in four are.


def in_degrees(columns: Columns) -> bool:
    return "latitude" in columns and "longitude" in columns


def find_projection(columns: Columns) -> Projection | None:
    """None if the positions are lengths. Beside degrees, x and y count only if they agree."""
    if "x" in columns and "y" in columns and in_degrees(columns):
        scale = 1.0
        with suppress(InputError):  # Degrees that cannot be read cannot overrule anything.
            true = _size(_projected(columns, _projection(columns)))
            in_lengths = (columns.unit("x") or "m") in METRES
            lengths = _size(np.column_stack([columns.metres(a) for a in "xy"])) if in_lengths else 0
            # A phone's fix is a few metres off, which hides the scale of a small site.
            scale = (
                lengths / true if true > 1 and (abs(lengths - true) > 2 or lengths < 0.01) else 1
            )
        if abs(scale - 1) < _AGREEMENT:
            columns.drop("latitude", "longitude")
        else:
            columns.note(
                f"has {columns.heading('x')!r} and {columns.heading('y')!r} at {scale:.3g} times "
                "the scale of its degrees, so they are no metres, and the degrees were used"
            )
            columns.drop("x", "y")
    return _projection(columns) if in_degrees(columns) else None


def _projection(columns: Columns) -> Projection:
    return Projection(columns.degrees("latitude"), columns.degrees("longitude"), columns.table.crs)


def _projected(columns: Columns, projection: Projection) -> Floats:
    names = [columns.table.place(row) for row, _ in columns.table.rows]
    return projection.project(columns.degrees("latitude"), columns.degrees("longitude"), names)


def _size(places: Floats) -> float:
    return float(np.sqrt(places.var(axis=0).sum()))


def read_positions(columns: Columns, projection: Projection | None) -> Floats:
    if projection and in_degrees(columns):
        axes = list(_projected(columns, projection).T)
    elif "x" in columns and ("y" in columns or "z" not in columns):
        axes = [columns.metres(role) for role in "xy" if role in columns]
    else:
        raise InputError(
            f"{columns.table.name}: cannot tell the positions among {columns.listing()}: name "
            "them, as in --columns=x=HEADING,y=HEADING or "
            "--columns=latitude=HEADING,longitude=HEADING"
        )
    return np.column_stack(axes + ([columns.metres("z")] if "z" in columns else []))


def reference_of(columns: Columns, projection: Projection | None) -> Georeference | None:
    if projection:
        return projection.reference
    unit = METRES[columns.unit("x") or "m"]
    return None if unit == 1 else Georeference(unit=unit)


def doubts(positions: Floats, ids: list[str], projected: bool) -> list[str]:
    """Positions that can be read, but are probably not what was meant."""
    flat, said = positions[:, :2], []
    extent, farthest = float(np.ptp(flat, axis=0).max()), float(abs(flat).max())
    if not projected and len(flat.T) == 2 and 0 < extent < 0.5 and 2 < farthest <= 180:
        said.append(
            "Warning: these positions look like degrees, but were read as metres. If they are "
            "degrees, name the columns latitude and longitude (--columns)."
        )
    apart = np.linalg.norm(flat - np.median(flat, axis=0), axis=1)
    usual = np.quantile(apart, 0.75, method="lower")
    if usual and len(far := np.flatnonzero(apart > _FAR * usual)):
        names = ", ".join(ids[node] for node in far[:3]) + f" and {len(far) - 3} more" * (
            len(far) > 3
        )
        said.append(
            f"Warning: {names} lie(s) up to {apart.max():,.0f} m from the nodes' centre, "
            "while most "
            f"are within {usual:,.0f} m. Check the position, as it stretches the field."
        )
    return said
