"""Batteries and idle drains, from a table's columns."""

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.files.deployment.units import split_amount, watts_in
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.headings import COULOMBS, JOULES, unit_name
from mplc_lib.model.arrays import Flags, Floats

NODE_ROLES = ("id", "x", "y", "z", "latitude", "longitude", "energy", "voltage")
# These change the model, so a column has such a role only where that was asked for.
OPTIONAL_ROLES = ("idle", "mains", "relay")
_MOST_VOLTS = 100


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

    def given_energy(unit: str | None) -> Floats:
        assert energy is not None
        amount, own = split_amount("energy", energy, "27000, 7.5Wh or 2500mAh")
        return np.full(len(columns.table.rows), amount) * joules_in(own or unit or "j", "--energy")

    if "energy" not in columns:
        if energy is None:
            raise InputError(
                f"{columns.table.name} has no energy column among {columns.listing()}: give every "
                "node the same with --energy=JOULES, or name one with --columns=energy=HEADING"
            )
        joules = given_energy(unit)
        note = f"Every battery holds {joules[0]:g} J." if np.ptp(joules) == 0 else None
        return joules, note

    heading, stated = columns.heading("energy"), columns.unit("energy")
    if unit and stated and unit_name(unit) != stated:
        raise InputError(f"--energy-unit={unit} contradicts the heading {heading!r}")
    values = columns.numbers("energy", negative=False, optional=mains)
    unnamed = not (unit or stated) and heading.lower() not in ("energy", "joules")
    could_be_percent = bool(unnamed and np.nanmax(values, initial=0) <= 100)
    notes = []
    if unit_name(unit or stated or "") == "%":
        if energy is None or np.nanmax(values, initial=0) > 100:
            raise InputError(
                f"the column {heading!r} is a percentage, from 0 to 100, of a full battery that "
                "--energy must give (--columns=energy= leaves the column out)"
            )
        factor: float | Floats = given_energy(None) / 100
        notes.append(f"{heading!r} was read as a percentage of --energy.")
    elif could_be_percent and energy is not None:
        raise InputError(
            f"the column {heading!r} names no unit, and --energy is given too: if it is a "
            "percentage "
            "of that, give --energy-unit=%; to leave it out, give --columns=energy="
        )
    else:
        factor = joules_in(unit or stated or "j", f"the column {heading!r}")
        if unnamed:
            other = (
                "if it is a percentage, give --energy-unit=% and --energy"
                if could_be_percent
                else "--energy-unit changes that"
            )
            notes.append(
                f"{'Warning: ' * could_be_percent}{heading!r} names no unit, and was read "
                f"as joules ({other})."
            )
        elif np.any(factor != 1):
            each = (
                f"{np.mean(factor):g} J each" if np.ptp(factor) == 0 else "each node's own voltage"
            )
            notes.append(f"The values of {heading!r} were converted at {each}.")
        if energy is not None:
            notes.append(f"--energy was not used, because the file has the column {heading!r}.")
    joules = values * factor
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
    return COULOMBS[name] * _own_volts(columns)


def supply_voltage(columns: Columns, voltage: float | None) -> float | None:
    """The voltage at which a charge becomes joules: the median, if each has its own."""
    if voltage is not None:
        return number("voltage", voltage)
    in_charge = "voltage" in columns and (
        "energy" not in columns or columns.unit("energy") in COULOMBS
    )
    return float(np.median(_own_volts(columns))) if in_charge else None


def _own_volts(columns: Columns) -> Floats:
    volts = columns.numbers("voltage", negative=False)
    volts /= 1000 if columns.unit("voltage") == "mv" else 1
    if volts.max() > _MOST_VOLTS:
        raise InputError(
            f"a battery of {volts.max():g} V is unlikely: if that is millivolts, "
            "head its column 'voltage (mV)'"
        )
    return volts
