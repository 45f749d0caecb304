"""How every message says an amount, a time, or the name of an argument."""

import json
import math
import re
import shlex
import subprocess
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

NAMED = 20  # How many nodes a message lists before it counts the rest.
SECONDS_IN_A_DAY = 86_400
SECONDS_IN_A_YEAR = 365 * SECONDS_IN_A_DAY
_SECONDS_IN = {
    "years": SECONDS_IN_A_YEAR,
    "days": SECONDS_IN_A_DAY,
    "hours": 3600,
    "minutes": 60,
}
_FEWEST = 2  # "36 hours" reads better than "1.5 days".
# Control characters other than a tab or a new line, and the code points that XML does not allow.
_ILLEGIBLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_as_flags = ContextVar("as_flags", default=False)


def amount(value: float) -> str:
    """A duration with about as many digits as a reader can use."""
    return f"{value:,.1f}" if value >= 100 else f"{value:.4g}"


def significant(value: float, digits: int) -> str:
    """Rounded to that many digits, and never with an exponent."""
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def unit_for(time: float, time_unit: float | None) -> tuple[str, float]:
    """The unit in which people would say this time, and how much of it one time unit is."""
    if time_unit is None:
        return "time units", 1.0
    for name, seconds in _SECONDS_IN.items():
        if time * time_unit >= _FEWEST * seconds:
            return name, time_unit / seconds
    return "seconds", time_unit


def span(time: float, time_unit: float | None, *, down: bool = False) -> str:
    """`1.4 years` is as much as anyone can know of a real network's life.

    Rounded `down`, it can be asked for again and be met.
    """
    name, size = unit_for(time, time_unit)
    value, digits = time * size, 4 if time_unit is None else 3
    if down and value > 0:
        step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
        step = min(step, 0.1) if time_unit is None else step
        value = math.floor(value / step * (1 + 1e-12)) * step
    return f"{amount(value) if time_unit is None else significant(value, digits)} {name}"


def in_unit_of(longest: float, time_unit: float | None) -> Callable[[float], str]:
    """For a column of times, which all get the unit of the `longest`."""
    name, size = unit_for(longest, time_unit)

    def in_words(time: float) -> str:
        return f"{amount(time) if time_unit is None else rounded(time * size)} {name}"

    return in_words


def rounded(value: float) -> str:
    """Three digits, but no more than two decimals unless that leaves nothing."""
    if value >= 1:
        return significant(value, 3)
    if value >= 0.01:
        return significant(round(value, 2), 3)
    return significant(value, 1)


def counted(count: float, noun: str) -> str:
    """`1 row` or `2 rows`."""
    ending = "" if count == 1 else "s"
    return f"{count:,.10g} {noun}{ending}"


def days(time: float, time_unit: float | None) -> float | None:
    return None if time_unit is None else time * time_unit / SECONDS_IN_A_DAY


def legible(text: str) -> str:
    r"""Text that any file or screen can hold. A character that cannot be shown becomes `\x1b`."""
    return _ILLEGIBLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def as_name(name: str) -> str:
    """A name that stays whole in a list, even if it has a comma or runs from right to left."""
    if "," in name and not name.startswith(("'", '"')):
        name = f'"{name}"'
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name):
        name = f"\N{FIRST STRONG ISOLATE}{name}\N{POP DIRECTIONAL ISOLATE}"
    return name


def listed(items: Iterable[object]) -> str:
    """`8, 6 and 5`."""
    *first, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def some_of(names: Sequence[object], most: int) -> str:
    """`a, b, c and 4 more`."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(as_name(str(name)) for name in names[:most]) + rest


def argument(name: str, value: object = None) -> str:
    """An argument as its caller would type it: `decimal="comma"`, or `--decimal=comma`."""
    if not _as_flags.get():
        return f"`{name}`" if value is None else f"{name}={_in_python(value)}"
    flag = "--" + name.replace("_", "-")
    if value is None or value is True:
        return flag
    return f"{flag}={for_the_shell([_on_a_command_line(value)])}"


def for_the_shell(words: Sequence[str]) -> str:
    # The Command Prompt of Windows knows only double quotes.
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


@contextmanager
def arguments_as_flags() -> Iterator[None]:
    """Within this, messages are for someone at the command line."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)


def _on_a_command_line(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{key}={item}" for key, item in value.items())
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _in_python(value: object) -> str:
    if isinstance(value, bool):
        return str(value)
    if value == "inf":
        return "math.inf"
    return json.dumps(value, ensure_ascii=False)
