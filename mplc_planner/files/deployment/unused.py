"""Warnings for the columns that a reader has left unused, but that could change the answer.

Once a reader has taken what it needs from a table, it calls `warn_of_unused` with its *doubts*. A
doubt is a function that looks at one unused column. It returns what the user should do about the
column, or None if the column is not of its kind. This module also recognises the kinds of column
that may turn up in any table: battery levels, spreading factors and units.

We only ever warn on this evidence, and never use a column because of it. So the rules can be far
more generous than those that give a column its role.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mplc_planner.files.deployment.link_rows import SPREADING_CELL, SPREADING_FACTORS
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.tables.columns import as_id
from mplc_planner.files.tables.headings import COULOMBS, JOULES, METRES, is_unit, unit_name
from mplc_planner.files.tables.numbers import read_number, split_unit
from mplc_planner.files.tables.table import Table

_INSIDE_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
# The capitals in these units do not begin new words.
_UNIT_WITH_CAPITALS = re.compile(r"(mAh|mWh|kWh|mV|SoC)")


class CellAmount(NamedTuple):
    """A number in a cell, and the `unit` after it, which may be an empty text."""

    value: float
    unit: str


@dataclass(frozen=True)
class Column:
    """The column of a `table` that is `at` this position, counting from 0."""

    table: Table
    at: int

    @property
    def heading(self) -> str:
        return self.table.heading(self.at)

    @property
    def choice(self) -> str | int:
        """How to name the column in an argument: by its number, if its heading needs quotes."""
        is_unique = (self.table.headings or []).count(self.heading) == 1
        if is_unique and re.fullmatch(r"[\w.-]+", self.heading):
            return self.heading
        return self.at + 1

    @cached_property
    def words(self) -> set[str]:
        """The heading's words in lower case, so `batteryLevel (%)` has battery, level and %."""
        text = unicodedata.normalize("NFKC", self.heading)
        text = _UNIT_WITH_CAPITALS.sub(lambda unit: f" {unit[0].lower()} ", text)
        text = _INSIDE_CAMEL_CASE.sub(" ", text)
        return set(re.findall(r"[^\W\d_]+|%", text.casefold()))

    @property
    def letters(self) -> str:
        """The heading's letters in lower case. Of a nested key, only the last part counts."""
        _, _, last_part = self.heading.rpartition(".")
        return re.sub("[^a-z]", "", last_part.casefold())

    @cached_property
    def texts(self) -> list[str]:
        """The distinct texts of the cells that are not empty."""
        cells = (row.cells[self.at] for row in self.table.rows)
        return list(dict.fromkeys(as_id(cell) for cell in cells if cell is not None))

    @cached_property
    def amounts(self) -> list[CellAmount]:
        """The distinct cells that hold a number, with either decimal mark."""
        amounts = []
        for number, unit in map(split_unit, self.texts):
            value = read_number(number, ".")
            if value is None:
                value = read_number(number, ",")
            if value is not None:
                amounts.append(CellAmount(value, unit_name(unit)))
        return amounts

    def has_word(self, pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.fullmatch, self.words))


Doubt = Callable[[Column], str | None]


def warn_of_unused(
    table: Table, used: Iterable[int], doubts: Sequence[Doubt], notes: Notes
) -> None:
    """Warn of each column outside `used` that raises a doubt. Its first doubt gives the advice.

    The top rows of a long table are evidence enough, so `table` need not hold every row.
    """
    for at in sorted(set(range(table.width)) - set(used)):
        column = Column(table, at)
        for doubt in doubts:
            advice = doubt(column)
            if advice is not None:
                notes.warn(
                    f"the column {column.heading!r} was ignored in {table.name}, and it may change "
                    f"the answer. {advice}"
                )
                break


# Battery levels

FRACTION = "fraction"  # This stands for a level from 0 to 1.
UNKNOWN = ""  # This stands for a unit that neither the heading nor the values show.

_LEVEL = "level|lvl|remaining|residual|left|state|of|percentage|percent|perc|pct|%|value|in"
_VOLTS = "voltage|volts?|mv|v"
_BATTERY_WORD = re.compile(
    rf"[vu]?(batt?|accu|akku)({_LEVEL}|{_VOLTS}|soc|cap|mah)*|\w*(batter[yi]|bater[ií])\w*"
    r"|r?soc|stateofcharge|vcc|vdd|vsupply|vcell|m?ah"
)
# These words mean a battery only if the heading names nothing else, as `field capacity` does.
_VAGUE_WORD = re.compile(rf"(charge|capacity|energy|supply|cell|joules|m?wh|{_LEVEL}|{_VOLTS})+")
_STORE_WORD = re.compile(r".*(charge|capacity|energy|joules|wh|volt|remaining).*")
_NOT_A_LEVEL = re.compile(
    r"temp(erature)?|type|model|id|serial|count|date|year|time|timestamp|age|cycles|threshold|units?"
)
_UNIT_IN_A_WORD = {
    "%": re.compile(r".*(%|pct|perc|percent|percentage)"),
    "mAh": re.compile(r".*mah"),
    "Ah": re.compile("ah"),
    "mWh": re.compile("mwh"),
    "kWh": re.compile("kwh"),
    "Wh": re.compile("wh"),
    "kJ": re.compile("kj"),
    "J": re.compile("j|joules?"),
    "V": re.compile(r".*volt.*|m?v|[vu]batt?(ery)?|batt?(ery)?m?v|vcc|vdd|vsupply|vcell"),
}
# A byte holds 255 at most, and devices use the values above 100 as codes.
HIGHEST_LEVEL = 255
_VOLTS_OF_A_CELL = 4.5  # A charged lithium cell stays below this.


def battery_unit(column: Column) -> str | None:
    """The likely unit of a column of battery levels, or None if the column holds something else.

    The unit is one such as `%`, `V` or `mAh`, or else `FRACTION` or `UNKNOWN`.
    """
    if not _names_a_battery(column) or not column.amounts:
        return None
    units_in_cells = {amount.unit for amount in column.amounts}
    for unit, pattern in _UNIT_IN_A_WORD.items():
        if column.has_word(pattern) or any(map(pattern.fullmatch, units_in_cells)):
            return unit
    values = [amount.value for amount in column.amounts]
    if max(values) <= 1:
        return FRACTION
    if max(values) <= _VOLTS_OF_A_CELL:
        return "V"
    if max(values) <= HIGHEST_LEVEL:
        return "%"
    return UNKNOWN


def _names_a_battery(column: Column) -> bool:
    # In a nested key, such as `model.battery`, only the last part says what the column holds.
    _, _, last_part = column.heading.casefold().rpartition(".")
    if any(_NOT_A_LEVEL.fullmatch(word) and word in last_part for word in column.words):
        return False
    if column.has_word(_BATTERY_WORD):
        return True
    own_words = [word for word in column.words if word in last_part]
    return all(map(_VAGUE_WORD.fullmatch, own_words)) and any(map(_STORE_WORD.fullmatch, own_words))


# Spreading factors and data rates

_SPREADING_WORD = re.compile(r"sf|(lora)?spread(ing)?(factor)?|lorasf")
_DATA_RATE_WORD = re.compile(r"dr|datr|datarate(index)?")
_DATA_RATE_CELL = re.compile(r"(DR[ _]?)?\d\d?", re.IGNORECASE)


def holds_spreading_factors(column: Column) -> bool:
    """Whether cells such as `SF9BW125` say so, or the heading does and the numbers fit."""
    cells = [SPREADING_CELL.fullmatch(text) for text in column.texts]
    has_prefix = [bool(cell and cell["prefix"]) for cell in cells]
    if column.has_word(_SPREADING_WORD):
        return any(int(cell["factor"]) in SPREADING_FACTORS for cell in cells if cell)
    return any(has_prefix) and (all(has_prefix) or _names_a_data_rate(column))


def holds_data_rates(column: Column) -> bool:
    """Whether a column holds LoRaWAN's numbered data rates, or rates in bits a second."""
    if not _names_a_data_rate(column):
        return False
    return bool(column.amounts) or any(map(_DATA_RATE_CELL.fullmatch, column.texts))


def doubt_about_link_rates(column: Column) -> str | None:
    """The doubt for a table of links, or a log of uplinks, that gave us no spreading factors."""
    if holds_spreading_factors(column):
        return "It looks like a spreading factor. To use it for LoRaWAN, head the column sf."
    if holds_data_rates(column):
        return (
            "It looks like a data rate. To use it for LoRaWAN, add a column sf with each rate's "
            "spreading factor."
        )
    return None


def _names_a_data_rate(column: Column) -> bool:
    return column.has_word(_DATA_RATE_WORD) or {"data", "rate"} <= column.words


# Units

BATTERY_UNITS = frozenset({*JOULES, *COULOMBS, "%", "v", "mv"})
LENGTH_UNITS = frozenset(METRES)
_UNIT_WORD = re.compile(r".*units?|uom")
# Under another heading, these are more likely to be the codes of places or of types.
_CODES = {"in", "mi", "j", "v"}


def units_in(column: Column) -> dict[str, str]:
    """The units that a column's cells name: each in our spelling, and as the column has it."""
    if column.has_word(_UNIT_WORD):
        return {unit_name(text): text for text in column.texts if is_unit(text)}
    if all(is_unit(text) and unit_name(text) not in _CODES for text in column.texts):
        return {unit_name(text): text for text in column.texts}
    return {}
