"""The unit of the readings, wherever a table states it. No value is ever converted.

The unit may stand in a heading, in a column of its own, above the header, or after each number.
"""

import re
import unicodedata

from mplc_lib.errors import InputError
from mplc_lib.wording import argument
from mplc_planner.files.deployment.readings.names import settings
from mplc_planner.files.deployment.unused import Column
from mplc_planner.files.tables.headings import is_unit
from mplc_planner.files.tables.numbers import is_number
from mplc_planner.files.tables.table import Table

_HEADING_OF_UNITS = re.compile(
    r"(?P<quantity>.*?)(?:(?<![a-z])|(?=U))(?i:units?(?:.?of.?measure(?:ment)?)?|uom)\W*"
)
# No more than this many different amounts, such as the depths of sensors, are mere labels.
_MOST_LABELS = 10
_SYMBOLS = {"celsius": "c", "fahrenheit": "f", "kelvin": "k", "percent": "%"}


def unit_in_heading(heading: str) -> str:
    """The unit in a heading such as `air (°C)`, or such as `Temp, °C (LGR S/N: 7)`."""
    after_comma = re.search(r", ?([^,(:\s][^,(:]*?) ?\(", heading)
    in_brackets = re.search(r"[(\[]([^:]*)[)\]]", heading)
    found = after_comma or in_brackets
    return found[1].strip() if found else ""


def unit_in_titles(table: Table, heading: str) -> str:
    """The unit that the lines above the header give for the column with this `heading`."""
    for key, value in settings(table):
        gives_a_unit = _HEADING_OF_UNITS.fullmatch(key) and _is_known(value)
        if gives_a_unit and _quantity_in(key) in _letters(heading):
            return value
    return ""


def gives_unit(column: Column, headings: list[str], has_rivals: bool) -> bool:
    """Whether a column surely gives the unit of the readings under these `headings`.

    If the table has other values as *rivals*, it takes a heading such as `Temp_Units` to be sure.
    """
    if not _holds_units(column) or not any(map(_is_known, column.texts)):
        return False
    quantity = _quantity_in(column.heading)
    if quantity:
        return any(quantity in _letters(heading) for heading in headings)
    return not has_rivals


def doubt_about_units(column: Column) -> str | None:
    """The doubt for a table in which no column surely gives the unit of the readings."""
    if not _holds_units(column):
        return None
    return (
        "If it gives the unit of the readings, check that they are all in one unit. Give "
        f"{argument('readings_columns', {column.heading: ''})} to ignore it."
    )


def doubt_about_values(column: Column) -> str | None:
    """The doubt for a table in which we chose the only column of plain numbers as the readings."""
    with_unit = [amount for amount in column.amounts if amount.unit]
    if len(with_unit) <= _MOST_LABELS:
        return None
    return (
        "Its cells are numbers with a unit, but we took the readings from the column of plain "
        f"numbers. Say which you mean with {argument('readings_columns', {'value': 'HEADING'})}."
    )


def _holds_units(column: Column) -> bool:
    if not column.texts or any(map(is_number, column.texts)):
        return False
    if _HEADING_OF_UNITS.fullmatch(column.heading):
        return True
    # Under any other heading, a letter such as C or m is more likely to be a code.
    return all(len(text) > 1 and _plain_unit(text) in _SYMBOLS.values() for text in column.texts)


def _quantity_in(heading: str) -> str:
    """What a heading of units is about: `temp` for `Temp_Units`, and nothing for `unit`."""
    parts = _HEADING_OF_UNITS.fullmatch(heading)
    return _letters(parts["quantity"]) if parts else ""


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _is_known(unit: str) -> bool:
    return is_unit(unit) or _plain_unit(unit) in _SYMBOLS.values()


def same_unit(first: str, second: str) -> bool:
    return _plain_unit(first) == _plain_unit(second)


def _plain_unit(unit: str) -> str:
    """Spell `°C`, `*C`, `degC` and `degrees Celsius` alike."""
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold()
    plain = re.sub(r"^[°*]|^deg(rees?)?|\s", "", text)
    return _SYMBOLS.get(plain, plain)


def common_unit(stated: dict[str, str], given: str | None, name: str) -> str:
    """The unit on which the tables and the user agree. It is empty if nobody names one.

    `stated` has each unit that the tables called `name` state, with the place where they do so.
    """
    if not stated:
        return given or ""
    first, *others = stated
    for other in others:
        if not same_unit(other, first):
            raise InputError(
                f"{name} mixes the units {first} and {other}. We found {first} in {stated[first]}, "
                f"and {other} in {stated[other]}. Convert the readings to one unit. If a column "
                "gives the units, you can keep only some rows with "
                f"{argument('readings_columns', {'HEADING': first})}"
            )
    if given and not same_unit(given, first):
        raise InputError(
            f"{argument('readings_unit', given)} contradicts {name}, which is in {first}"
        )
    return given or first
