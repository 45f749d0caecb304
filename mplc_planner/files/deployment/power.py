"""What each node has and what it spends: its battery, its radio, its idle drain, and any mains.

The model counts joules and watts, but users also give charges (mAh) and currents (uA). So we read
each amount in its own unit, then settle the supply voltage once, and only then convert.

All nodes share one radio, whose currents are priced at the usual (median) voltage. So that those
currents drain every battery as they should, each node's joules and watts are counted at the usual
voltage too.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.radio import Radio as PlainRadio
from mplc_lib.wording import argument
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.deployment.unused import HIGHEST_LEVEL
from mplc_planner.files.radio_file import read_radio_with
from mplc_planner.files.tables.columns import Columns
from mplc_planner.files.tables.headings import COULOMBS, JOULES, unit_name
from mplc_planner.files.units import POWERS, Amount, split_amount
from mplc_planner.model.radio import Radio
from mplc_planner.planning.hardware.presets import at_voltage

_MOST_VOLTS = 100  # A larger number is probably in millivolts.
_MOST_MILLIAMP_HOURS = 5000  # Few nodes have a larger cell, and an AA cell has over 10,000 joules.


@dataclass(frozen=True)
class Power:
    """The `energy` is in joules and the `idle` drain in watts, as `Network` takes them."""

    radio: Radio
    energy: Floats
    idle: Floats | None
    mains: Flags | None


@dataclass(frozen=True)
class _Batteries:
    """Each node's battery as it was written down. `heading` is None if an argument gave it."""

    amount: Floats
    unit: str
    heading: str | None


@dataclass(frozen=True)
class _Drain:
    """An idle drain as it was written down. The `unit` is a key of `POWERS`."""

    amount: Floats | float
    unit: str


def read_power(
    columns: Columns,
    notes: Notes,
    *,
    radio: Radio | None,
    packet_size: float,
    energy: Amount | None,
    energy_unit: str | None,
    idle: Amount | None,
    voltage: float | None,
) -> Power:
    """Read the node file's columns and the arguments that concern power, and convert them."""
    radio = as_radio(notes.or_default("radio", radio), packet_size)
    mains = None
    if "mains" in columns:
        mains = columns.flags("mains", empty=False)
    try:
        batteries = _read_batteries(columns, energy, energy_unit, mains, notes)
    except InputError as error:
        # A gateway or a node on mains may have no battery to list, which a warning will explain.
        raise notes.error(str(error)) from None
    drains = _read_drains(columns, idle, radio)

    is_needed = bool(uses_of_voltage(columns, energy, energy_unit, idle))
    volts = _read_volts(columns, voltage, is_needed, bool(radio.hardware), notes)
    to_usual_voltage: Floats | float = 1.0
    if radio.hardware and volts is not None:
        usual_voltage = float(np.median(volts))
        if usual_voltage:
            radio = at_voltage(radio, usual_voltage)
            to_usual_voltage = _factors_to(usual_voltage, volts, notes)

    joules = _in_joules(batteries, volts, notes) * to_usual_voltage
    if mains is not None:
        joules = _with_mains_alive(joules, mains)

    if not drains:
        notes.defaults.append(_default_drain_in_words(radio))
        return Power(radio, joules, idle=None, mains=mains)
    watts = np.full(len(joules), radio.idle or 0.0)
    for drain in drains:
        given_watts = _in_watts(drain, volts) * to_usual_voltage
        watts = np.where(np.isnan(drain.amount), watts, given_watts)
    return Power(radio, joules, idle=watts, mains=mains)


def as_radio(
    radio: PlainRadio | str | os.PathLike[str], packet_size: float, board: Mapping[str, Any] = {}
) -> Radio:
    """Look up a radio that is given as a name or a file. A `Radio` may be of either package.

    `board` has keys of a board file. They change a preset, unless the user's own file has them.
    """
    if isinstance(radio, PlainRadio):
        return Radio.of(radio)
    return read_radio_with(dict(board), str(radio), packet_size)


# The supply voltage


def uses_of_voltage(
    columns: Columns, energy: Amount | None, energy_unit: str | None, idle: Amount | None
) -> list[str]:
    """The conversions that cannot be made without a voltage, in words for a message."""
    uses = []
    if _is_a_charge(_battery_unit(columns, energy, energy_unit)):
        uses.append("mAh or Ah to joules")
    drain_units = []
    if idle is not None:
        drain_units.append(_drain_of_argument(idle).unit)
    if "idle" in columns:
        drain_units.append(_unit_of_idle_column(columns))
    if any(map(_is_a_current, drain_units)):
        uses.append("the idle drain from a current to watts")
    return uses


def _read_volts(
    columns: Columns, voltage: float | None, is_needed: bool, is_useful: bool, notes: Notes
) -> Floats | None:
    """Each node's voltage, from the argument or else from the column, or None if there is none.

    A voltage is needed to convert a charge or a current. It is merely useful to the radio of a real
    board, which otherwise assumes 3 V.
    """
    if not (is_needed or is_useful):
        if voltage is not None:
            raise InputError(
                f"{argument('voltage')} is needed only to convert a charge (mAh) or a current "
                "(uA), but the batteries are in joules: leave it out, or give "
                f"{argument('energy_unit', 'mAh')}"
            )
        return None
    if voltage is not None:
        if number("voltage", voltage) > _MOST_VOLTS:
            raise InputError(f"{argument('voltage')} is in volts, so {voltage} is too high")
        return np.full(len(columns.table.rows), float(voltage))
    if "voltage" not in columns:
        return None
    try:
        return _read_voltage_column(columns)
    except InputError as error:
        if is_needed:
            raise
        notes.warn(f"the radio's own voltage was used, since {error}.")
        return None


def _read_voltage_column(columns: Columns) -> Floats:
    volts = columns.numbers("voltage", negative=False)
    if columns.unit("voltage") == "mv":
        volts /= 1000
    if volts.max() > _MOST_VOLTS:
        raise InputError(
            f"a battery of {volts.max():g} V is unlikely: if that is millivolts, "
            "head its column 'voltage (mV)'"
        )
    return volts


def _factors_to(usual_voltage: float, volts: Floats, notes: Notes) -> Floats:
    """The factor on each node's joules that keeps its charge the same at the usual voltage."""
    if np.ptp(volts) > 0:
        notes.say(
            "The nodes' voltages differ, but they share one model of the radio, so each "
            f"battery's charge was converted to joules at {usual_voltage:g} V."
        )
    positive_volts = np.where(volts > 0, volts, usual_voltage)
    return np.asarray(usual_voltage / positive_volts)


# Batteries


def _read_batteries(
    columns: Columns,
    energy: Amount | None,
    energy_unit: str | None,
    mains: Flags | None,
    notes: Notes,
) -> _Batteries:
    """Read the column, or else the argument. A node on `mains` may have an empty cell: a NaN."""
    unit = _battery_unit(columns, energy, energy_unit)
    if "energy" not in columns:
        assert energy is not None  # `read_problem` has asked for it.
        amount, _ = _split_energy(energy)
        if energy_unit and unit_name(energy_unit) != unit_name(unit):
            raise InputError(
                f"{argument('energy_unit', energy_unit)} changes nothing, because no column gives "
                f"the batteries, and {argument('energy')} has a unit of its own. Leave it out, or "
                f"name the column with {argument('columns', {'energy': 'HEADING'})}"
            )
        return _Batteries(np.full(len(columns.table.rows), amount), unit, heading=None)

    heading = columns.heading("energy")
    heading_unit = columns.unit("energy")
    if energy_unit and heading_unit and unit_name(energy_unit) != heading_unit:
        raise InputError(
            f"{argument('energy_unit', energy_unit)} contradicts the heading {heading!r}"
        )
    column_unit = _unit_of_energy_column(columns, energy_unit)
    values = _with_energy_unit(columns, column_unit).numbers(
        "energy", negative=False, optional=mains
    )
    if holds_percentages(columns, energy_unit):
        assert energy is not None  # `read_problem` has asked for it.
        full_battery, _ = _split_energy(energy)
        shares = _as_shares(values, columns, mains, notes)
        return _Batteries(full_battery * shares, unit, heading=None)

    if not column_unit and heading.lower() not in ("energy", "joules"):
        _note_guess_of_joules(values, heading, energy, notes)
    if energy is not None:
        raise InputError(
            f"{argument('energy')} changes nothing, because the file has the column {heading!r}. "
            f"Leave it out, or give {_no_energy_column()} to use it in place of the column."
        )
    return _Batteries(values, unit, heading)


def holds_percentages(columns: Columns, energy_unit: str | None) -> bool:
    """Whether the energy column, which must exist, is a percentage of the argument `energy`."""
    return unit_name(_unit_of_energy_column(columns, energy_unit)) == "%"


def names_no_unit(columns: Columns, energy_unit: str | None) -> bool:
    """Whether nothing gives the unit of the energy column, which must exist."""
    is_in_joules = columns.heading("energy").lower() == "joules"
    return not is_in_joules and not _unit_of_energy_column(columns, energy_unit)


def _with_energy_unit(columns: Columns, unit: str) -> Columns:
    """A view whose energy heading states the unit, so that a cell may repeat it, as in `47%`."""
    table = columns.table
    if not unit or columns.unit("energy"):
        return columns
    headings = [table.heading(at) for at in range(table.width)]
    headings[columns.at["energy"]] += f" ({unit})"
    return replace(columns, table=replace(table, headings=headings))


def _battery_unit(columns: Columns, energy: Amount | None, energy_unit: str | None) -> str:
    """The column's unit decides, unless the column holds percentages of `energy`."""
    default = energy_unit or "j"
    if "energy" in columns:
        if not holds_percentages(columns, energy_unit):
            return _unit_of_energy_column(columns, energy_unit) or "j"
        default = "j"
    if energy is None:
        return default
    _, own_unit = _split_energy(energy)
    return own_unit or default


def _unit_of_energy_column(columns: Columns, energy_unit: str | None) -> str:
    """The result is empty if neither the argument nor the heading names a unit."""
    return energy_unit or columns.unit("energy") or ""


def _split_energy(energy: Amount) -> tuple[float, str]:
    return split_amount("energy", energy, "27000, 7.5Wh or 2500mAh")


def _is_a_charge(unit: str) -> bool:
    return unit_name(unit) in COULOMBS


def _as_shares(percentages: Floats, columns: Columns, mains: Flags | None, notes: Notes) -> Floats:
    """Turn percentages into shares of a full battery. A node on mains may report any level."""
    is_too_high = percentages > 100
    if mains is not None:
        is_too_high &= ~mains
    if is_too_high.any():
        first = int(is_too_high.argmax())
        raise columns.fault(
            columns.table.rows[first].number,
            "energy",
            f"is {percentages[first]:.10g}, but a percentage must lie from 0 to 100. Some devices "
            "report more to show that they are on external power. If this node is, say yes for it "
            f"in a column mains, and give {argument('columns', {'mains': 'mains'})}",
        )
    heading = columns.heading("energy")
    if 0 < np.nanmax(percentages, initial=0) <= 1:
        raise InputError(
            f"as percentages, the values of {heading!r} leave no battery more than 1% full. If 1 "
            "means a full battery, multiply the column by 100"
        )
    notes.say(f"{heading!r} was read as a percentage of {argument('energy')}.")
    return np.minimum(percentages, 100) / 100


def _note_guess_of_joules(
    values: Floats, heading: str, energy: Amount | None, notes: Notes
) -> None:
    """Say that a column with no unit was read as joules, or refuse if percentages are as likely."""
    guess = f"{heading!r} names no unit, and was read as joules"
    as_percentages = argument("energy_unit", "%")
    highest = np.nanmax(values, initial=0)
    if highest > _MOST_MILLIAMP_HOURS:
        notes.say(f"{guess} (for another unit, give {argument('energy_unit')}).")
    elif highest > HIGHEST_LEVEL:
        notes.warn(
            f"{guess}, but its values look like mAh or millivolts. Give their unit, as in "
            f"{argument('energy_unit', 'mAh')}, or if they are voltages give {_no_energy_column()}."
        )
    elif energy is None or highest > 100:
        notes.warn(
            f"{guess} (if it is a percentage, give {as_percentages} and {argument('energy')})."
        )
    else:
        raise InputError(
            f"the column {heading!r} names no unit, and {argument('energy')} is given too: if it "
            f"is a percentage of that, give {as_percentages}; to leave it out, give "
            f"{_no_energy_column()}"
        )


def _no_energy_column() -> str:
    return argument("columns", {"energy": ""})


def _in_joules(batteries: _Batteries, volts: Floats | None, notes: Notes) -> Floats:
    joules_per_unit = _joules_per_unit(batteries, volts)
    joules = batteries.amount * joules_per_unit
    if batteries.heading is None:
        if np.ptp(joules) == 0:
            notes.say(f"Every battery holds {joules[0]:g} J.")
    elif (joules_per_unit != 1).any():
        rate = "each node's own voltage"
        if np.ptp(joules_per_unit) == 0:
            rate = f"{joules_per_unit[0]:g} J per unit"
        notes.say(f"The values of {batteries.heading!r} were converted to joules at {rate}.")
    return joules


def _joules_per_unit(batteries: _Batteries, volts: Floats | None) -> Floats:
    unit = unit_name(batteries.unit)
    if _is_a_charge(batteries.unit):
        assert volts is not None  # `read_problem` has asked for the voltage.
        return COULOMBS[unit] * volts
    if unit in JOULES:
        return np.full(len(batteries.amount), JOULES[unit])
    source = argument("energy")
    if batteries.heading is not None:
        source = f"the column {batteries.heading!r}"
    raise InputError(
        f"{source} is in {batteries.unit!r}, but must be in J, kJ, mJ, Wh, mWh, kWh, mAh or Ah "
        f"(to ignore an energy column, give {_no_energy_column()})"
    )


def _with_mains_alive(joules: Floats, mains: Flags) -> Floats:
    """Give a battery to each node on mains that lists none. Any battery marks a node as alive."""
    has_battery = joules > 0
    largest_battery = np.nanmax(joules, initial=1.0)
    return np.where(mains & ~has_battery, largest_battery, joules)


# Idle drain


def _read_drains(columns: Columns, idle: Amount | None, radio: Radio) -> list[_Drain]:
    """The argument comes first, and then the column, which overrules it in every filled cell."""
    drains = []
    if idle is not None:
        drains.append(_drain_of_argument(idle))
    if "idle" in columns:
        has_fallback = idle is not None or radio.idle is not None
        may_be_empty = np.full(len(columns.table.rows), has_fallback)
        amounts = columns.numbers("idle", negative=False, optional=may_be_empty)
        drains.append(_Drain(amounts, _unit_of_idle_column(columns)))
    return drains


def _drain_of_argument(idle: Amount) -> _Drain:
    amount, unit = split_amount("idle", idle, "48uW or 16uA", zero=True)
    # A number is in watts, but text must name its unit, unless the amount is zero.
    if not unit and (not isinstance(idle, str) or amount == 0):
        unit = "W"
    return _Drain(amount, _checked_drain_unit(unit, argument("idle")))


def is_no_drain(idle: Amount | None) -> bool:
    return idle is not None and not _drain_of_argument(idle).amount


def _unit_of_idle_column(columns: Columns) -> str:
    source = f"the column {columns.heading('idle')!r}"
    return _checked_drain_unit(columns.unit("idle") or "", source)


def _checked_drain_unit(unit: str, source: str) -> str:
    if unit.lower() not in POWERS:
        raise InputError(f"{source} needs a unit, one of W, mW, uW, A, mA and uA")
    return unit.lower()


def _is_a_current(unit: str) -> bool:
    return unit.endswith("a")


def _in_watts(drain: _Drain, volts: Floats | None) -> Floats | float:
    watts_per_unit: Floats | float = POWERS[drain.unit]
    if _is_a_current(drain.unit):
        assert volts is not None  # `read_problem` has asked for the voltage.
        watts_per_unit = watts_per_unit * volts
    return drain.amount * watts_per_unit


def _default_drain_in_words(radio: Radio) -> str:
    if radio.idle is None:
        return "no idle drain"
    words = f"the radio's own idle drain of {radio.idle * 1e6:.3g} uW"
    if radio.hardware is not None and radio.hardware.upkeep is not None:
        return f"{words}, plus the upkeep of the mesh"
    return words
