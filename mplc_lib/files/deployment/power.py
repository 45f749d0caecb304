"""What each node has and what it spends: its battery, its radio, its idle drain, and any mains."""

import os
from dataclasses import dataclass

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.files.deployment.notes import Notes
from mplc_lib.files.radio_file import read_radio
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.headings import COULOMBS, JOULES, unit_name
from mplc_lib.files.units import POWERS, Amount, split_amount
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.radio import Radio
from mplc_lib.planning.hardware.presets import at_voltage
from mplc_lib.wording import argument

# The supply voltage, settled once: what turns a charge into joules, and a current into watts.

_MOST_VOLTS = 100


@dataclass(frozen=True)
class Supply:
    """The voltage of `each` node, where it is known."""

    each: Floats | None

    @property
    def usual(self) -> float | None:
        """All nodes share one radio, whose currents are priced at this voltage."""
        return None if self.each is None else float(np.median(self.each))

    def to_usual(self, notes: Notes) -> Floats:
        """The factor on a node's joules that keeps its charge the same at the usual voltage."""
        assert self.each is not None and self.usual
        if np.ptp(self.each):
            notes.say(
                "The nodes' voltages differ, but they share one model of the radio, so each "
                f"battery's charge was converted to joules at {self.usual:g} V."
            )
        return np.asarray(self.usual / np.where(self.each > 0, self.each, self.usual))

    @property
    def volts(self) -> Floats:
        assert self.each is not None  # `read_problem` has asked for any voltage that is needed.
        return self.each


def settle_supply(
    columns: Columns, voltage: float | None, needed: bool, useful: bool, notes: Notes
) -> Supply:
    """From the argument, or else from the column.

    A charge or a current makes it `needed`. To real hardware it is `useful`, as that assumes 3 V.
    """
    if voltage is not None:
        if not (needed or useful):
            raise InputError(
                f"{argument('voltage')} is needed only to convert a charge (mAh) or a current "
                "(uA), but the batteries are in joules: leave it out, or give "
                f"{argument('energy_unit', 'mAh')}"
            )
        return Supply(np.full(len(columns.table.rows), number("voltage", voltage)))
    if "voltage" not in columns or not (needed or useful):
        return Supply(None)
    try:
        return _from_the_column(columns)
    except InputError as error:
        if needed:
            raise
        notes.warn(f"the radio's own voltage was used, since {error}.")
        return Supply(None)


def _from_the_column(columns: Columns) -> Supply:
    volts = columns.numbers("voltage", negative=False)
    volts /= 1000 if columns.unit("voltage") == "mv" else 1
    if volts.max() > _MOST_VOLTS:
        raise InputError(
            f"a battery of {volts.max():g} V is unlikely: if that is millivolts, "
            "head its column 'voltage (mV)'"
        )
    return Supply(volts)


# Batteries, from a column or an argument, in whichever unit they were written down.


@dataclass(frozen=True)
class Batteries:
    """Each node's `amount` of a `unit`, and the column's `heading` unless an argument gave it."""

    amount: Floats
    unit: str
    heading: str | None

    def joules(self, supply: Supply, notes: Notes) -> Floats:
        where, name = (
            f"the column {self.heading!r}" if self.heading else argument("energy"),
            unit_name(self.unit),
        )
        if name in COULOMBS:
            factor = COULOMBS[name] * supply.volts
        elif name in JOULES:
            factor = np.full(len(self.amount), JOULES[name])
        else:
            raise InputError(
                f"{where} is in {self.unit!r}, but must be in J, kJ, mJ, Wh, mWh, kWh, mAh or Ah "
                f"(to ignore an energy column, give {_no_column()})"
            )
        joules = self.amount * factor
        if self.heading and (factor != 1).any():
            rate = "each node's own voltage"
            if np.ptp(factor) == 0:
                rate = f"{factor[0]:g} J per unit"
            notes.say(f"The values of {self.heading!r} were converted to joules at {rate}.")
        elif not self.heading and np.ptp(joules) == 0:
            notes.say(f"Every battery holds {joules[0]:g} J.")
        return joules


def read_batteries(
    columns: Columns, energy: Amount | None, unit: str | None, mains: Flags | None, notes: Notes
) -> Batteries:
    """A node on `mains` may have an empty cell, which gives NaN."""
    battery_unit = _battery_unit(columns, energy, unit)
    if "energy" not in columns:
        assert energy is not None  # It has been asked for.
        return _parts_of(energy, battery_unit, np.ones(len(columns.table.rows)))

    heading, stated = columns.heading("energy"), columns.unit("energy")
    if unit and stated and unit_name(unit) != stated:
        raise InputError(f"{argument('energy_unit', unit)} contradicts the heading {heading!r}")
    values = columns.numbers("energy", negative=False, optional=mains)
    up_to_100, full = np.nanmax(values, initial=0) <= 100, argument("energy")
    if unit_name(unit or stated or "") == "%":
        if energy is None or not up_to_100:
            raise InputError(
                f"the column {heading!r} is a percentage, so its values must lie from 0 to 100, "
                f"and {full} must give the size of a full battery (to ignore the column, give "
                f"{_no_column()})"
            )
        notes.say(f"{heading!r} was read as a percentage of {full}.")
        return _parts_of(energy, battery_unit, values / 100)

    if not (unit or stated) and heading.lower() not in ("energy", "joules"):
        guess, percent = (
            f"{heading!r} names no unit, and was read as joules",
            argument("energy_unit", "%"),
        )
        if up_to_100 and energy is not None:
            raise InputError(
                f"the column {heading!r} names no unit, and {full} is given too: if it is a "
                f"percentage of that, give {percent}; to leave it out, give {_no_column()}"
            )
        if up_to_100:
            notes.warn(f"{guess} (if it is a percentage, give {percent} and {full}).")
        else:
            notes.say(f"{guess} (for another unit, give {argument('energy_unit')}).")
    if energy is not None:
        notes.say(f"{full} was not used, because the file has the column {heading!r}.")
    return Batteries(values, battery_unit, heading)


def _battery_unit(columns: Columns, energy: Amount | None, energy_unit: str | None) -> str:
    """The column's unit decides, unless the column holds percentages of `energy`."""
    default = energy_unit or "j"
    if "energy" in columns:
        column_unit = energy_unit or columns.unit("energy") or "j"
        if unit_name(column_unit) != "%":
            return column_unit
        default = "j"
    if energy is None:
        return default
    _, own_unit = _split_energy(energy)
    return own_unit or default


def _split_energy(energy: Amount) -> tuple[float, str]:
    return split_amount("energy", energy, "27000, 7.5Wh or 2500mAh")


def _parts_of(energy: Amount, unit: str, parts: Floats) -> Batteries:
    amount, _ = _split_energy(energy)
    return Batteries(amount * parts, unit, None)


def _no_column() -> str:
    return argument("columns", {"energy": ""})


@dataclass(frozen=True)
class Power:
    """In joules and watts, as `Network` takes them."""

    radio: Radio
    energy: Floats
    idle: Floats | None
    mains: Flags | None


@dataclass(frozen=True)
class _Drain:
    """An idle drain as it was written down. The `unit` is a key of `POWERS`."""

    amount: Floats | float
    unit: str

    def watts(self, supply: Supply) -> Floats | float:
        volts = supply.volts if _is_a_current(self.unit) else 1
        return self.amount * (POWERS[self.unit] * volts)


def as_radio(radio: Radio | str | os.PathLike[str], packet_size: float) -> Radio:
    """Look up a radio that is given as a name or a file. A `Radio` is returned as it is."""
    if isinstance(radio, Radio):
        return radio
    return read_radio(str(radio), packet_size)


def uses_of_voltage(
    columns: Columns, energy: Amount | None, energy_unit: str | None, idle: Amount | None
) -> list[str]:
    """The conversions that cannot be made without a voltage, in words for a message."""
    uses = []
    if unit_name(_battery_unit(columns, energy, energy_unit)) in COULOMBS:
        uses.append("mAh or Ah to joules")
    drain_units = []
    if idle is not None:
        drain_units.append(_drain_of_argument(idle).unit)
    if "idle" in columns:
        drain_units.append(_unit_of_idle_column(columns))
    if any(map(_is_a_current, drain_units)):
        uses.append("the idle drain from a current to watts")
    return uses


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
    """Read each amount in its own unit, settle the supply, and only then convert them."""
    costs = as_radio(notes.or_default("radio", radio), packet_size)
    mains = columns.flags("mains", empty=False) if "mains" in columns else None
    try:
        batteries = read_batteries(columns, energy, energy_unit, mains, notes)
    except InputError as error:  # A gateway or a node on mains may have no battery to list.
        raise InputError("\n".join([str(error), *notes.warnings])) from None
    drains = _read_drains(columns, idle, costs)

    needed = bool(uses_of_voltage(columns, energy, energy_unit, idle))
    supply = settle_supply(columns, voltage, needed, bool(costs.hardware), notes)

    # All nodes share one radio, priced at the usual voltage. So that its currents drain every
    # battery as they should, a node's joules and watts are counted at that voltage too.
    to_usual: Floats | float = 1.0
    if costs.hardware and supply.usual:
        costs, to_usual = at_voltage(costs, supply.usual), supply.to_usual(notes)
    joules = batteries.joules(supply, notes) * to_usual
    if mains is not None:  # Any battery marks such a node as alive.
        joules = np.where(mains & ~(joules > 0), np.nanmax(joules, initial=1.0), joules)
    watts = np.full(len(joules), costs.idle or 0.0)
    for drain in drains:
        watts = np.where(np.isnan(drain.amount), watts, drain.watts(supply) * to_usual)
    if not drains:
        its_own = f"the radio's own idle drain of {(costs.idle or 0) * 1e6:.3g} uW"
        notes.defaults.append("no idle drain" if costs.idle is None else its_own)
    return Power(costs, joules, watts if drains else None, mains)


def _read_drains(columns: Columns, idle: Amount | None, radio: Radio) -> list[_Drain]:
    """The argument, and then the column, which overrules it wherever a cell is filled."""
    drains = []
    if idle is not None:
        drains.append(_drain_of_argument(idle))
    if "idle" in columns:
        has_usual = np.full(len(columns.table.rows), idle is not None or radio.idle is not None)
        amounts = columns.numbers("idle", negative=False, optional=has_usual)
        drains.append(_Drain(amounts, _unit_of_idle_column(columns)))
    return drains


def _drain_of_argument(idle: Amount) -> _Drain:
    amount, unit = split_amount("idle", idle, "48uW or 16uA", zero=True)
    # A number is in watts, but text must name its unit, unless the amount is zero.
    if not unit and (not isinstance(idle, str) or amount == 0):
        unit = "W"
    return _Drain(amount, _checked_drain_unit(unit, argument("idle")))


def _unit_of_idle_column(columns: Columns) -> str:
    source = f"the column {columns.heading('idle')!r}"
    return _checked_drain_unit(columns.unit("idle") or "", source)


def _checked_drain_unit(unit: str, source: str) -> str:
    if unit.lower() not in POWERS:
        raise InputError(f"{source} needs a unit, one of W, mW, uW, A, mA and uA")
    return unit.lower()


def _is_a_current(unit: str) -> bool:
    return unit.endswith("a")
