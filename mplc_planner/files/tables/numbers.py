"""Numbers as people type them: with a decimal point or comma, and perhaps in groups of three."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.wording import argument

DECIMAL_MARKS = {"point": ".", "comma": ","}
# We refuse a number from a table if it is this large, or larger.
TOO_LARGE = 1e100


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    """The numbers with this decimal `mark`. Spaces and apostrophes may separate `thousands` too."""
    grouped_digits = rf"[1-9]\d{{0,2}}([{thousands} '’]\d{{3}})+"
    with_whole_part = rf"({grouped_digits}|\d+)([{mark}]\d*)?"
    only_decimals = rf"[{mark}]\d+"
    exponent = r"[eE][+-]?\d+"
    return re.compile(rf"[+-]?({with_whole_part}|{only_decimals})({exponent})?", re.ASCII)


# Both of these tables are looked up by the decimal mark.
_NUMBERS = {
    ".": _number_pattern(mark=".", thousands=","),
    ",": _number_pattern(mark=",", thousands="."),
}
_THOUSANDS_SEPARATORS = {".": re.compile("[, '’]"), ",": re.compile("[. '’]")}
_DATE = re.compile(r"(\d{4}|\d\d?)([-/.])\d\d?\2(\d{4}|\d\d?)(?![-.\d])")
# A unit has digits only as the power of a length, as in m3/m3. That keeps out ids such as 70B3D5.
_NUMBER_AND_UNIT = re.compile(r"(?P<number>.*?\d)\s?(?P<unit>(?:[^\d\s.,]|(?<=m)-?[23])+)")


def _in_plain_characters(text: str) -> str:
    """Replace typographic digits, spaces and minus signs with the ordinary ones."""
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def read_number(text: str, mark: str) -> float | None:
    """The number that `text` spells when `mark` is the decimal mark, or None if it spells none."""
    text = _in_plain_characters(text)
    if not _NUMBERS[mark].fullmatch(text):
        return None
    ungrouped = _THOUSANDS_SEPARATORS[mark].sub("", text)
    return float(ungrouped.replace(mark, "."))


def is_number(cell: object) -> bool:
    """Whether a cell is a number, or a text that spells a number with either decimal mark."""
    if isinstance(cell, str):
        text = _in_plain_characters(cell)
        return bool(_NUMBERS["."].fullmatch(text) or _NUMBERS[","].fullmatch(text))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


class Quantity(NamedTuple):
    number: Any
    unit: str


def split_unit(cell: Any) -> Quantity:
    """The number and the unit in a cell such as `6.5 °C`. Any other cell comes back whole."""
    parts = _NUMBER_AND_UNIT.fullmatch(str(cell))
    if parts is None or not is_number(parts["number"]):
        return Quantity(cell, "")
    return Quantity(parts["number"], parts["unit"])


def is_date(cell: object) -> bool:
    """Whether a cell begins with a date in digits, such as 2026-04-08 or 8/4/26."""
    return bool(_DATE.match(str(cell)))


@dataclass
class _Evidence:
    """The first cell of each kind that says something about a table's decimal mark.

    Attributes:
        needs_point: A cell such as 1.5, which is a number only with a decimal point.
        needs_comma: A cell such as 1,5, which is a number only with a decimal comma.
        unclear_point: A cell such as 1.234, whose point could mark decimals or thousands.
        unclear_comma: A cell such as 1,234, whose comma could mark decimals or thousands.
    """

    needs_point: str | None = None
    needs_comma: str | None = None
    unclear_point: str | None = None
    unclear_comma: str | None = None


def decimal_mark(
    cells: Iterable[object], decimal: str | None, name: str, delimiter: str | None
) -> tuple[str, list[str]]:
    """The decimal mark of the table `name`, and any remarks about the mark for the user.

    The user may have named the mark in `decimal`. Otherwise the table's `cells` must show it.
    """
    if decimal is None:
        return _mark_from_evidence(_gather_evidence(cells), name, delimiter)
    if decimal not in DECIMAL_MARKS:
        raise InputError(f"decimal must be point or comma, not {decimal!r}")
    return DECIMAL_MARKS[decimal], []


def _gather_evidence(cells: Iterable[object]) -> _Evidence:
    seen = _Evidence()
    for cell in cells:
        if not isinstance(cell, str):
            continue
        with_point = read_number(cell, ".")
        with_comma = read_number(cell, ",")
        if with_point == with_comma:
            continue
        if with_comma is None:
            seen.needs_point = seen.needs_point or cell
        elif with_point is None:
            seen.needs_comma = seen.needs_comma or cell
        elif "," in cell:
            seen.unclear_comma = seen.unclear_comma or cell
        else:
            seen.unclear_point = seen.unclear_point or cell
    return seen


def _mark_from_evidence(seen: _Evidence, name: str, delimiter: str | None) -> tuple[str, list[str]]:
    if seen.needs_point and seen.needs_comma:
        raise InputError(
            f"{name} mixes decimal marks, as in {seen.needs_point} and {seen.needs_comma}: use one"
        )
    if seen.needs_comma:
        remark = "has decimal commas"
        if seen.unclear_point:
            remark += f", and points between thousands as in {seen.unclear_point}"
        return ",", [remark]
    if seen.needs_point:
        if seen.unclear_comma:
            return ".", [f"has commas between thousands, as in {seen.unclear_comma}"]
        return ".", []
    if seen.unclear_comma:
        raise _unclear_mark(name, seen.unclear_comma, mark="comma", other="point")
    # Semicolons between the cells are usual where points separate thousands.
    if seen.unclear_point and delimiter == ";":
        raise _unclear_mark(name, seen.unclear_point, mark="point", other="comma")
    return ".", []


def _unclear_mark(name: str, cell: str, mark: str, other: str) -> InputError:
    return InputError(
        f"{name}: the {mark} in {cell} could mark decimals or thousands: "
        f"say which with {argument('decimal', mark)} or {argument('decimal', other)}"
    )


_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_DEGREES = rf"{_AMOUNT}[°o˚d: ]*"
_MINUTES = rf"(?<=\D){_AMOUNT}['′’m: ]*"
_SECONDS = rf"(?<=\D){_AMOUNT}[\"'′’” ]*"
_HEMISPHERE = "([NSEW]?)"
_ANGLE = re.compile(
    rf"{_HEMISPHERE} ?([+-]?){_DEGREES}(?:{_MINUTES}(?:{_SECONDS})?)?{_HEMISPHERE}", re.IGNORECASE
)


def read_angle(text: str) -> tuple[float, str] | None:
    """Read an angle such as `52°06'30"N`, `N 52 06.5` or `-52.1°`, or return None.

    The result is the angle in degrees, and its hemisphere's letter, which may be an empty text.
    """
    parts = _ANGLE.fullmatch(_in_plain_characters(text))
    if not parts:
        return None
    letter_before, sign, *amounts, letter_after = parts.groups()
    hemisphere = letter_before or letter_after
    is_negative = sign == "-"
    if (letter_before and letter_after) or (is_negative and hemisphere):
        return None

    # The values are the degrees, and then perhaps the minutes and the seconds.
    values = [float(amount.replace(",", ".")) for amount in amounts if amount]
    only_last_has_decimals = all(value % 1 == 0 for value in values[:-1])
    parts_are_below_sixty = all(value < 60 for value in values[1:])
    if not (only_last_has_decimals and parts_are_below_sixty):
        return None
    degrees = sum(value / 60**at for at, value in enumerate(values))
    if is_negative:
        degrees = -degrees
    return degrees, hemisphere.lower()
