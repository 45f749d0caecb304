"""Positions, batteries and measurement points, from a table's columns."""

import re

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.files.columns import Columns
from mplc_lib.files.geography import Projection
from mplc_lib.files.headings import COULOMBS, JOULES, unit_name
from mplc_lib.model.arrays import Floats
from mplc_lib.model.levels import Level

NODE_ROLES = ("id", "x", "y", "z", "latitude", "longitude", "energy", "voltage")
_MOST_VOLTS = 100
POINT_ROLES = ("precision", "x", "y", "latitude", "longitude", "radius")


def in_degrees(columns: Columns) -> bool:
    return "latitude" in columns and "longitude" in columns


def read_positions(columns: Columns, projection: Projection | None) -> Floats:
    if projection and in_degrees(columns):
        degrees = columns.numbers("latitude"), columns.numbers("longitude")
        names = [columns.table.place(row) for row, _ in columns.table.rows]
        axes = list(projection.project(*degrees, names).T)
    elif "x" in columns and ("y" in columns or "z" not in columns):
        axes = [columns.metres(role) for role in "xy" if role in columns]
    else:
        raise InputError(
            f"{columns.table.name}: cannot tell the positions among {columns.listing()}: "
            "name them, as in --columns=x=HEADING or --columns=x=HEADING,y=HEADING"
        )
    return np.column_stack(axes + ([columns.metres("z")] if "z" in columns else []))


def read_batteries(
    columns: Columns, energy: float | str | None, unit: str | None, voltage: float | None
) -> tuple[Floats, str | None]:
    """Joules for each node, and a note wherever that took more than reading them."""
    if "energy" not in columns:
        if energy is None:
            raise InputError(
                f"{columns.table.name} has no energy column among {columns.listing()}: give every "
                "node the same with --energy=JOULES, or name one with --columns=energy=HEADING"
            )
        amount, unit = _split_amount(energy, unit)
        joules = np.full(len(columns.table.rows), amount) * _joules_in(
            unit, "--energy", columns, voltage
        )
        note = f"Every battery holds {joules[0]:g} J." if np.ptp(joules) == 0 else None
        return joules, note

    heading, stated = columns.heading("energy"), columns.unit("energy")
    if unit and stated and unit_name(unit) != stated:
        raise InputError(f"--energy-unit={unit} contradicts the heading {heading!r}")
    factor = _joules_in(unit or stated or "j", f"the column {heading!r}", columns, voltage)
    notes = []
    if not (unit or stated) and heading.lower() not in ("energy", "joules"):
        notes.append(
            f"{heading!r} names no unit, and was read as joules (--energy-unit changes that)."
        )
    elif np.any(factor != 1):
        each = f"{np.mean(factor):g} J each" if np.ptp(factor) == 0 else "each node's own voltage"
        notes.append(f"The values of {heading!r} were converted at {each}.")
    if energy is not None:
        notes.append(f"--energy was not used, because the file has the column {heading!r}.")
    return columns.numbers("energy", negative=False) * factor, " ".join(notes) or None


def _split_amount(energy: float | str, unit: str | None) -> tuple[float, str]:
    if isinstance(energy, str):
        parts = re.fullmatch(
            r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-z]*)\s*", energy
        )
        if not parts:
            raise InputError(
                f"energy must be an amount such as 27000, 7.5Wh or 2500mAh, not {energy!r}"
            )
        energy, unit = float(parts[1]), parts[2] or unit
    return number("energy", energy), unit or "j"


def _joules_in(unit: str, where: str, columns: Columns, voltage: float | None) -> float | Floats:
    name = unit_name(unit)
    if name in JOULES:
        if voltage is not None:
            raise InputError(
                f"--voltage is for a charge, but {where} names none: "
                "leave it out, or give --energy-unit=mAh"
            )
        return JOULES[name]
    if name not in COULOMBS:
        raise InputError(
            f"{where} is in {unit!r}, not in J, kJ, mJ, Wh, mWh, kWh, mAh or Ah "
            "(--columns=energy= leaves a column out)"
        )
    if voltage is not None:
        return COULOMBS[name] * number("voltage", voltage)
    if "voltage" not in columns:
        raise InputError(
            f"{where} is a charge, and needs the battery's voltage: give --voltage=VOLTS"
        )
    volts = columns.numbers("voltage", negative=False)
    volts /= 1000 if columns.unit("voltage") == "mv" else 1
    if volts.max() > _MOST_VOLTS:
        raise InputError(
            f"a battery of {volts.max():g} V is unlikely: if that is millivolts, "
            "head its column 'voltage (mV)'"
        )
    return COULOMBS[name] * volts


def read_levels(columns: Columns, projection: Projection | None) -> list[Level]:
    name = columns.table.name
    if in_degrees(columns) and projection is None:
        raise InputError(f"{name} is in degrees, but the nodes are not")
    for role in ("precision", "radius", "latitude" if in_degrees(columns) else "x"):
        if role not in columns:
            raise InputError(f"{name} has no column {role}: points need precision,x[,y],radius")
    precisions = columns.numbers("precision")
    for (row, _), precision in zip(columns.table.rows, precisions, strict=True):
        if precision < 1 or precision % 1:
            raise InputError(
                f"{columns.table.place(row)}: precision {precision:g} is not one of 1, 2, 3, ..."
            )
    places, radius = read_positions(columns, projection), columns.metres("radius", negative=False)
    return [
        Level(int(k), places[precisions == k], radius[precisions == k])
        for k in np.unique(precisions)
    ]
