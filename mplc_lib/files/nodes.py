"""Positions, batteries and measurement points, from a table's columns."""

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.files.columns import Columns
from mplc_lib.files.geography import Projection
from mplc_lib.files.headings import COULOMBS, JOULES, unit_name
from mplc_lib.files.units import split_amount, watts_in
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.levels import Level

NODE_ROLES = ("id", "x", "y", "z", "latitude", "longitude", "energy", "voltage")
# These change the model, so a column has such a role only where that was asked for.
OPTIONAL_ROLES = ("idle", "mains", "relay")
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
    columns: Columns,
    energy: float | str | None,
    unit: str | None,
    voltage: float | None,
    mains: Flags | None,
    voltage_is_used: bool,
) -> tuple[Floats, str | None]:
    """Joules for each node, and a note wherever that took more than reading them."""

    def joules_in(unit: str, where: str) -> float | Floats:
        in_joules = unit_name(unit) in JOULES
        return _joules_in(unit, where, columns, None if in_joules and voltage_is_used else voltage)

    if "energy" not in columns:
        if energy is None:
            raise InputError(
                f"{columns.table.name} has no energy column among {columns.listing()}: give every "
                "node the same with --energy=JOULES, or name one with --columns=energy=HEADING"
            )
        amount, given = split_amount("energy", energy, "27000, 7.5Wh or 2500mAh")
        unit = given or unit or "j"
        joules = np.full(len(columns.table.rows), amount) * joules_in(unit, "--energy")
        note = f"Every battery holds {joules[0]:g} J." if np.ptp(joules) == 0 else None
        return joules, note

    heading, stated = columns.heading("energy"), columns.unit("energy")
    if unit and stated and unit_name(unit) != stated:
        raise InputError(f"--energy-unit={unit} contradicts the heading {heading!r}")
    factor = joules_in(unit or stated or "j", f"the column {heading!r}")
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
    joules = columns.numbers("energy", negative=False, optional=mains) * factor
    if mains is not None:  # Any battery marks such a node as alive.
        joules = np.where(mains & ~(joules > 0), np.nanmax(joules, initial=1.0), joules)
    return joules, " ".join(notes) or None


def read_idle(columns: Columns, usual: float | None, voltage: float | None) -> Floats:
    """Watts from the column `idle`, and the `usual` ones where a cell is empty."""
    heading = columns.heading("idle")
    factor = watts_in(columns.unit("idle") or "", f"the column {heading!r}", voltage)
    optional = None if usual is None else np.ones(len(columns.table.rows), np.bool_)
    watts = columns.numbers("idle", negative=False, optional=optional) * factor
    return np.where(np.isnan(watts), usual or 0.0, watts)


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
