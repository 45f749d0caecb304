"""Numbers as people type them: with a decimal point or comma, and perhaps in groups of three."""

import re
import unicodedata
from collections.abc import Iterable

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


def decimal_evidence(cells: Iterable[str]) -> dict[str, str]:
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
