"""Numbers as people type them: with a decimal point or comma, and perhaps in groups of three."""

import re
import unicodedata
from collections.abc import Iterable

from mplc_lib.errors import InputError
from mplc_lib.wording import argument

DECIMAL_MARKS = {"point": ".", "comma": ","}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group} '’]\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def read_number(text: str, mark: str) -> float | None:
    """The number that `text` is when `mark` is the decimal mark, if any."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return float(re.sub(r"[^\deE+\-" + mark + "]", "", text).replace(mark, "."))


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return read_number(cell, ".") is not None or read_number(cell, ",") is not None
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def decimal_mark(
    cells: Iterable[object], decimal: str | None, name: str, delimiter: str | None
) -> tuple[str, list[str]]:
    """The mark that was given, or that these cells of the table `name` show, and any remark."""
    if decimal is not None:
        if decimal not in DECIMAL_MARKS:
            raise InputError(f"decimal must be point or comma, not {decimal!r}")
        return DECIMAL_MARKS[decimal], []

    def unclear(mark: str, cell: str, other: str) -> InputError:
        return InputError(
            f"{name}: the {mark} in {cell} could mark decimals or thousands: "
            f"say which with {argument('decimal', mark)} or {argument('decimal', other)}"
        )

    seen = _decimal_evidence(cell for cell in cells if isinstance(cell, str))
    if "." in seen and "," in seen:
        raise InputError(f"{name} mixes decimal marks, as in {seen['.']} and {seen[',']}: use one")
    if "," in seen:
        grouped = f", and points between thousands as in {seen['?.']}" if "?." in seen else ""
        return ",", [f"has decimal commas{grouped}"]
    if "?," in seen and "." not in seen:
        raise unclear("comma", seen["?,"], "point")
    if "?." in seen and "." not in seen and delimiter == ";":
        raise unclear("point", seen["?."], "comma")
    return ".", [f"has commas between thousands, as in {seen['?,']}"] if "?," in seen else []


def _decimal_evidence(cells: Iterable[str]) -> dict[str, str]:
    """A cell that needs a point (`.`), one that needs a comma (`,`), and one like 1,234 (`?,`)."""
    evidence: dict[str, str] = {}
    for cell in cells:
        with_point, with_comma = read_number(cell, "."), read_number(cell, ",")
        if with_point != with_comma:
            unclear = "?," if "," in cell else "?."
            needs = "." if with_comma is None else "," if with_point is None else unclear
            evidence.setdefault(needs, cell)
    return evidence


_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}[°o˚d: ]*"
    rf"(?:(?<=\D){_PART}['′’m: ]*(?:(?<=\D){_PART}[\"'′’” ]*)?)?([NSEW]?)",
    re.IGNORECASE,
)


def read_angle(text: str) -> tuple[float, str] | None:
    """`52°06'30"N`, `N 52 06.5` or `-52.1°` as degrees, with its hemisphere's letter if any."""
    parts = _ANGLE.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-"))
    if not parts:
        return None
    before, sign, *amounts, after = parts.groups()
    values = [float(amount.replace(",", ".")) for amount in amounts if amount]
    whole = all(value % 1 == 0 for value in values[:-1]) and all(value < 60 for value in values[1:])
    if not whole or (before and after) or (sign == "-" and (before or after)):
        return None
    degrees = sum(value / 60**at for at, value in enumerate(values))
    return -degrees if sign == "-" else degrees, (before or after).lower()
