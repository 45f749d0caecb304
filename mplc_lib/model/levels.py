"""Where the field is, and which points each precision measures (Section III)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError, number, whole_number
from mplc_lib.model.arrays import (
    ComparedByValue,
    Floats,
    assign,
    coordinates,
    frozen_floats,
    one_each,
)
from mplc_lib.wording import counted

MAX_POINTS = 50_000


@dataclass(frozen=True, init=False)
class Field:
    """The line or rectangle that a network is meant to measure.

    Args:
        size: The length of each side, in metres. `Field(10)` is a line, and `Field((40, 30))` is a
            rectangle.
        origin: The corner with the lowest coordinates, in metres (default zero).
    """

    size: tuple[float, ...]
    origin: tuple[float, ...]

    def __init__(self, size: ArrayLike, origin: ArrayLike | None = None) -> None:
        sides = frozen_floats("the field's size", size)
        if sides.shape not in ((1,), (2,)):
            raise InputError(
                f"a field's size must be one length (a line) or two (a rectangle), not {sides.size}"
            )
        corner = np.zeros_like(sides) if origin is None else frozen_floats("origin", origin)
        if corner.shape != sides.shape:
            raise InputError(
                f"this field's origin needs {counted(sides.size, 'coordinate')}, not {corner.size}"
            )
        assign(
            self,
            size=tuple(number("a side of the field", side) for side in sides),
            origin=tuple(corner.tolist()),
        )

    @classmethod
    def around(cls, positions: ArrayLike) -> "Field":
        """Return the smallest field that contains these positions, ignoring any z."""
        flat = coordinates("positions", positions, 3)[:, :2]
        size = np.ptp(flat, axis=0)
        if not size.all():
            axis = "xy"[int(np.argmin(size))]
            raise InputError(
                f"all nodes have the same {axis}, so the field cannot be taken from their "
                "positions: give the field's size"
            )
        return cls(size, flat.min(axis=0))


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Level(ComparedByValue):
    """One precision, with the points that the network must measure to run at that precision.

    `grid_levels` and `zone_levels` make the usual levels. Build a `Level` yourself to measure
    points of your own choosing.

    Args:
        precision: A whole number that ranks this level among the others (the paper's K). A higher
            precision is better.
        points: Where measurements are wanted, in metres, with one row for each point.
        radius: How far a node may be from a point and still measure it, in metres. Give one value
            for all points, or one for each.
        spacing: For a grid, the distance between neighbouring points, in metres (the paper's w). It
            lets the library state a radius as a tolerance, which is the radius divided by the
            spacing.
        zones: For each point, a list of the ids of the nodes that may measure it. Such a group of
            nodes is called a zone. If you give zones, `radius` has no effect.
        names: A name for each point or zone, which the report and the saved tables then show.
    """

    precision: int
    points: Floats
    radius: Floats
    spacing: float | None
    zones: tuple[tuple[str, ...], ...] | None
    names: tuple[str, ...] | None

    def __init__(
        self,
        precision: int,
        points: ArrayLike,
        radius: ArrayLike,
        *,
        spacing: float | None = None,
        zones: Iterable[Iterable[str]] | None = None,
        names: Iterable[str] | None = None,
    ) -> None:
        places = coordinates("points", points, 2)
        radii = one_each("radius", radius, len(places), "point")
        number(f"a radius at precision {precision}", radii.min(), zero=True)
        assign(
            self,
            precision=whole_number("precision", precision),
            points=places,
            radius=radii,
            spacing=None if spacing is None else number("spacing", spacing),
            zones=None if zones is None else tuple(tuple(map(str, zone)) for zone in zones),
            names=None if names is None else tuple(map(str, names)),
        )
        if self.zones is not None and len(self.zones) != len(places):
            raise InputError(f"precision {precision} needs one zone for each of its points")
        if self.names is not None and len(self.names) != len(places):
            raise InputError(f"precision {precision} needs one name for each of its points")

    def __repr__(self) -> str:
        return f"<Level: precision {self.precision}, {counted(len(self.points), 'point')}>"


def grid_levels(
    field: Field, precision: int, *, min_precision: int = 1, tolerance: float = 0.3
) -> tuple[Level, ...]:
    """Make the paper's regular grids of points, one for each precision.

    At precision K, each side of the field has K points, whose spacing is the side's length divided
    by K + 1. A line therefore has K points, and a rectangle has K × K. The points are numbered from
    0, and on a rectangle the numbers run through every y before they move to the next x.

    Args:
        field: The `Field` that the grids cover.
        precision: The highest precision (the paper's K_0).
        min_precision: The lowest precision.
        tolerance: How far a node may be from a point and still measure it, as a fraction of the
            spacing (the paper's ε). If the field's two sides differ, the spacing along the shorter
            side counts.

    Returns:
        A tuple with a `Level` for each precision, highest first.
    """
    precision = whole_number("precision", precision)
    min_precision = whole_number("min_precision", min_precision)
    tolerance = number("tolerance", tolerance, zero=True)
    if min_precision > precision:
        raise InputError(f"min_precision ({min_precision}) is above precision ({precision})")
    precisions = range(precision, min_precision - 1, -1)
    if precision > MAX_POINTS or sum(k ** len(field.size) for k in precisions) > MAX_POINTS:
        raise InputError(
            f"the grids from precision {precision} down to {min_precision} have more than "
            f"{MAX_POINTS:,} points in all, which is the limit: start at a lower precision, or "
            "raise the lowest one"
        )
    return tuple(_grid(field, k, tolerance) for k in precisions)


def _grid(field: Field, precision: int, tolerance: float) -> Level:
    steps = np.indices((precision,) * len(field.size)).reshape(len(field.size), -1).T + 1
    points = np.add(field.origin, np.multiply(field.size, steps) / (precision + 1))
    spacing = min(field.size) / (precision + 1)
    return Level(precision, points, tolerance * spacing, spacing=spacing)
