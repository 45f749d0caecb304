"""What to do about an unused column of the nodes or the points. `unused` has the mechanism.

Each piece of advice says what we assumed in the column's place, and how to have the column used.
A role that the user has left empty in the argument `columns` ends the warnings about that role.
"""

import re
from dataclasses import dataclass
from functools import partial

from mplc_lib.wording import argument, some_of
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.deployment.traffic import Traffic, doubt_about_traffic
from mplc_planner.files.deployment.unused import (
    BATTERY_UNITS,
    FRACTION,
    LENGTH_UNITS,
    UNKNOWN,
    Column,
    Doubt,
    battery_unit,
    holds_data_rates,
    holds_spreading_factors,
    units_in,
    warn_of_unused,
)
from mplc_planner.files.tables.columns import Columns, says_yes
from mplc_planner.files.tables.headings import role_of, split_heading, unit_name
from mplc_planner.files.tables.roles import Choices
from mplc_planner.model.problem import Problem
from mplc_planner.planning.hardware.regions import region_of

_MAINS_HEADING = re.compile(
    r"(is|on|has)?(mains|(ext|external|externally|usb|grid)power(ed)?|pluggedin|powersource)"
)
_SPENT_WORD = re.compile(r"used|usage|spent|consumed|consumption|drawn|discharged")
_TRANSMIT_POWER_HEADING = re.compile(r"(tx|transmit|transmission)(power|pwr)(dbm|mw|index)?")
_CLASS_HEADING = re.compile(r"(device|lorawan)?class(enabled)?")
_LISTENING_CLASS = re.compile(r"(class[ _]?)?[bc]", re.IGNORECASE)
_BAND = re.compile(r"(EU|US|AU|AS|CN|KR|IN|RU)[ _-]?[4789]\d\d", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    """How the node file was read.

    Attributes:
        nodes: Its columns.
        chosen: The argument `columns`.
        energy_unit: The argument of that name.
        voltage: The argument of that name.
        traffic: The traffic that the user asked for.
        problem: The problem that was made.
    """

    nodes: Columns
    chosen: Choices
    energy_unit: str | None
    voltage: float | None
    traffic: Traffic
    problem: Problem

    def declines(self, role: str) -> bool:
        """Whether the user has said that no column has this role."""
        return self.chosen.get(role) == ""

    def uses(self, role: str) -> bool:
        return role in self.nodes.record.used

    @property
    def stated_energy_unit(self) -> str | None:
        """The unit of the energy column, if there is such a column and its unit was not a guess."""
        if not self.uses("energy"):
            return None
        if self.energy_unit:
            return unit_name(self.energy_unit)
        return self.nodes.unit("energy")


def warn_of_node_columns(reading: Reading, notes: Notes) -> None:
    """Call this once every stage has taken its columns from the node file."""
    nodes = reading.nodes
    of_this_reading = (_battery, _spreading, _battery_unit, _readings_unit, _mains, _lorawan)
    doubts: list[Doubt] = [partial(doubt, reading) for doubt in of_this_reading]
    doubts += [partial(_length_unit, nodes), _transmit_power]
    doubts.append(partial(doubt_about_traffic, reading.traffic))
    warn_of_unused(nodes.table, nodes.record.used.values(), doubts, notes)
    _warn_of_voltages_as_levels(reading, notes)


def warn_of_point_columns(points: Columns, nodes: Columns, notes: Notes) -> None:
    """Call this once the points have been read."""
    doubts: list[Doubt] = [partial(_length_unit, points), partial(_belongs_to_nodes, nodes)]
    warn_of_unused(points.table, points.record.used.values(), doubts, notes)


def _to_ignore(role: str) -> str:
    return f"Give {argument('columns', {role: ''})} to ignore it."


# Batteries


def _battery(reading: Reading, column: Column) -> str | None:
    unit = battery_unit(column)
    if unit is None or reading.declines("energy"):
        return None
    if unit == "V":
        return _voltage(reading, column)

    if column.has_word(_SPENT_WORD):
        if "energy" in reading.chosen:
            return None
        return (
            "It looks like the part of a battery that is spent, but nothing was taken off the "
            "batteries. Add a column with what is left, and name it with "
            f"{argument('columns', {'energy': 'HEADING'})}."
        )

    is_a_share = unit in ("%", FRACTION)
    if not reading.uses("energy"):
        return (
            "It looks like a battery level, but every battery was taken to be full. "
            f"{_to_use_as_energy(column, unit)} {_to_ignore('energy')}"
        )
    if "energy" in reading.chosen:  # The user has chosen among the columns.
        return None
    heading = reading.nodes.heading("energy")
    advice = f"It looks like a battery level, but the batteries were taken from {heading!r}."
    if is_a_share and reading.stated_energy_unit != "%":
        advice += " If those are the sizes of full batteries, multiply them by the level."
    present = Column(column.table, reading.nodes.at["energy"])
    keeping_it = argument("columns", {"energy": present.choice})
    return f"{advice} {_to_use_as_energy(column, unit)} Give {keeping_it} to ignore it."


def _to_use_as_energy(column: Column, unit: str) -> str:
    naming_it = argument("columns", {"energy": column.choice})
    if unit == UNKNOWN:
        return f"To use it, give {naming_it} and its unit, as in {argument('energy_unit', 'mAh')}."
    as_percentages = argument("energy_unit", "%")
    if unit == FRACTION:
        return f"To use it, multiply it by 100, and give {naming_it} and {as_percentages}."
    _, stated_unit = split_heading(column.heading)
    flags = naming_it
    if stated_unit is None:
        flags += f" and {argument('energy_unit', unit)}"
    if unit == "%":
        return f"To use it as a percentage of {argument('energy')}, give {flags}."
    return f"To use it in place of {argument('energy')}, give {flags}."


def _voltage(reading: Reading, column: Column) -> str | None:
    values = {amount.value for amount in column.amounts}
    if reading.declines("voltage") or values == {reading.voltage}:
        return None
    advice = ["It looks like a battery's voltage."]
    if reading.stated_energy_unit != "%":
        advice.append(_voltage_is_no_level())
    if reading.voltage is not None:
        naming_it = argument("columns", {"voltage": column.choice})
        advice.append(
            f"To use it as the supply voltage, give {naming_it} in place of {argument('voltage')}."
        )
    advice.append(_to_ignore("voltage"))
    return " ".join(advice)


def _voltage_is_no_level() -> str:
    return (
        "We cannot tell from a voltage how much charge is left. If some batteries are partly used, "
        f"add a column 'battery (%)', which is read as a percentage of {argument('energy')}."
    )


def _warn_of_voltages_as_levels(reading: Reading, notes: Notes) -> None:
    """A column of voltages converts units, but whoever gave it may have meant it as a level."""
    if not reading.uses("voltage") or reading.uses("energy") or reading.declines("energy"):
        return
    column = Column(reading.nodes.table, reading.nodes.at["voltage"])
    if len({amount.value for amount in column.amounts}) > 1:
        notes.warn(
            f"the voltages in {column.heading!r} differ, but every battery was taken to be full. "
            f"{_voltage_is_no_level()} Give {argument('columns', {'energy': ''})} if all are full."
        )


def _mains(reading: Reading, column: Column) -> str | None:
    if "mains" in reading.chosen or reading.uses("mains") or not column.texts:
        return None
    # A heading that has the role already has had its warning, in `node_columns`.
    if role_of(column.heading) == "mains" or not _MAINS_HEADING.fullmatch(column.letters):
        return None
    return (
        "Every node was taken to run on its battery. If the column says yes for the nodes on "
        f"external power, give {argument('columns', {'mains': column.choice})}. "
        f"{_to_ignore('mains')}"
    )


# The radio and the traffic


def _spreading(reading: Reading, column: Column) -> str | None:
    if "spreading_factor" in reading.chosen:
        return None
    network = reading.problem.network
    if holds_spreading_factors(column):
        naming_it = argument("columns", {"spreading_factor": column.choice})
        kind = "a spreading factor"
        remedy = f"To use it, give {naming_it}."
    elif holds_data_rates(column):
        naming_it = argument("columns", {"spreading_factor": "sf"})
        kind = "a data rate"
        remedy = f"Add a column sf with each rate's spreading factor, and give {naming_it}."
    else:
        return None

    if region_of(network.radio.hardware) is None:
        assumed = "the radio is not LoRaWAN"
        remedy = f"If it should be, give {argument('radio', 'lorawan')}."
    elif network.links is not None:
        assumed = f"the spreading factors were taken from {argument('links')}"
        remedy = "To use it, move it to that table."
    else:
        assumed = "each node's spreading factor was worked out from its distance"
    return f"It looks like {kind}, but {assumed}. {remedy} {_to_ignore('spreading_factor')}"


def _lorawan(reading: Reading, column: Column) -> str | None:
    """Those of a LoRaWAN node's own settings that the radio takes to be otherwise."""
    radio = reading.problem.network.radio
    region = region_of(radio.hardware)
    if region is None:
        return None

    names_a_class = _CLASS_HEADING.fullmatch(column.letters)
    if names_a_class and any(map(_LISTENING_CLASS.fullmatch, column.texts)):
        return (
            "Nodes of class B or C listen for much of the time, but every node was taken to be "
            f"of class A. Give their average current as {argument('idle')}."
        )
    if column.letters == "nbtrans" and any(amount.value > 1 for amount in column.amounts):
        return (
            "It says that nodes repeat each packet, but the plan sends each once. For a safe "
            f"answer, divide {argument('every')} by the largest number in the column."
        )
    confirms = column.letters == "confirmed" and any(says_yes(text) for text in column.texts)
    if confirms and not radio._sends_again:
        return (
            "It says that uplinks are confirmed, but the plan sends every packet only once. To "
            "pay for sending again on measured links, write confirmed = true in a board file."
        )
    if _names_another_band(column, region.name):
        return (
            f"It names another band than {region.name}, for which the nodes were planned. "
            f"Choose the band with {argument('radio')}."
        )
    return None


def _names_another_band(column: Column, own_band: str) -> bool:
    if not column.words & {"region", "band", "plan"}:
        return False
    areas = {band[1].upper() for band in map(_BAND.match, column.texts) if band}
    return any(not own_band.startswith(area) for area in areas)


def _transmit_power(column: Column) -> str | None:
    if not _TRANSMIT_POWER_HEADING.fullmatch(column.letters) or len(column.amounts) < 2:
        return None
    return (
        "It looks like each node's transmit power, but all nodes share one radio. For a safe "
        f"answer, describe the highest power in a file, and give that as {argument('radio')}."
    )


def _belongs_to_nodes(nodes: Columns, column: Column) -> str | None:
    """One table may serve as both the nodes and the points, and then nothing is misplaced."""
    if column.heading in (nodes.table.headings or ()):
        return None
    is_a_battery = battery_unit(column) is not None
    if is_a_battery or holds_spreading_factors(column) or holds_data_rates(column):
        return "It seems to describe nodes, but a point is only a place: move it to the node file."
    return None


# Units


def _length_unit(columns: Columns, column: Column) -> str | None:
    units = units_in(column)
    lengths = [unit for unit in units if unit in LENGTH_UNITS]
    roles = [role for role in ("x", "y", "z", "radius") if role in columns.record.used]
    guessed = [columns.heading(role) for role in roles if columns.unit(role) is None]
    if not guessed or set(lengths) <= {"m"}:
        return None
    remedy = "If it gives their units, convert them all to one unit, and name that in each heading."
    if len(lengths) == 1:
        example = f"{guessed[0]} ({lengths[0]})"
        remedy = f"If that is their unit, name it in each heading, as in {example!r}."
    named = some_of([units[unit] for unit in lengths], 3)
    return (
        f"It names {named}, but we read {', '.join(guessed)} in metres. {remedy} If they are in "
        f"metres, say so, as in '{guessed[0]} (m)'."
    )


def _battery_unit(reading: Reading, column: Column) -> str | None:
    units = {unit: text for unit, text in units_in(column).items() if unit in BATTERY_UNITS}
    if not reading.uses("energy") or set(units) <= {reading.stated_energy_unit or "j"}:
        return None
    heading = reading.nodes.heading("energy")
    # Beside a stated unit, a plain column of units is that of something else, such as the readings.
    is_about_batteries = bool(column.words & {"battery", "energy", "capacity", "charge"})
    if reading.stated_energy_unit and not is_about_batteries and len(units) == 1:
        return None
    texts = list(units.values())
    flag = argument("energy_unit", texts[0])
    remedy = f"If that is their unit, give {flag}."
    if len(texts) > 1:
        remedy = f"If it gives their units, convert them all to one unit, and give it as in {flag}."
    read_in = reading.stated_energy_unit or "joules"
    return f"It names {some_of(texts, 3)}, but we read all of {heading!r} in {read_in}. {remedy}"


def _readings_unit(reading: Reading, column: Column) -> str | None:
    if reading.problem.readings is None:
        return None
    units = units_in(column)
    if len(units) < 2 or set(units) <= LENGTH_UNITS or set(units) <= BATTERY_UNITS:
        return None
    return (
        f"It names {some_of(list(units.values()), 3)}, but all readings were taken to be in one "
        f"unit. If they are not, convert them, and give that unit as {argument('readings_unit')}."
    )
