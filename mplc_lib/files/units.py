"""Amounts as people type them: `15min`, `50B`, `16uA`."""

import re
import unicodedata
from collections.abc import Mapping

from mplc_lib.errors import InputError, number

_DAY = 86_400
SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": _DAY, "w": 7 * _DAY}
SECONDS |= {"mo": 730 * 3600, "y": 365 * _DAY}
_BITS = {"": 1, "b": 1, "bit": 1, "bits": 1, "B": 8, "byte": 8, "bytes": 8}
PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
POWERS = {prefix + unit: size for prefix, size in PREFIXES.items() for unit in "wa"}
Amount = float | str


def split_amount(
    name: str, amount: Amount, example: str, *, zero: bool = False
) -> tuple[float, str]:
    """The number, and its unit or an empty text."""
    if not isinstance(amount, str):
        return number(name, amount, zero=zero), ""
    text = unicodedata.normalize("NFKC", amount)
    parts = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-zμ]*)\s*", text)
    if not parts:
        raise InputError(f"{name} must be an amount such as {example}, not {amount!r}")
    return number(name, float(parts[1]), zero=zero), parts[2]


def convert(
    name: str, amount: Amount, sizes: Mapping[str, float], example: str, *, zero: bool = False
) -> float:
    value, unit = split_amount(name, amount, example, zero=zero)
    if unit not in sizes:
        raise InputError(f"{name} must be in {', '.join(filter(None, sizes))}, not in {unit!r}")
    return value * sizes[unit]


def seconds(name: str, amount: Amount) -> float:
    return convert(name, amount, {"": 1} | SECONDS, "60, 15min or 2y")


def bits(amount: Amount) -> float:
    return convert("packet_size", amount, _BITS, "400 or 50B")
