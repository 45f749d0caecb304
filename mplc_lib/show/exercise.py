"""The check that a reader runs on an exercise."""

from collections.abc import Callable, Mapping, Sequence
from math import isclose
from typing import Any


def check(function: Callable[..., Any], cases: Sequence[tuple[tuple[Any, ...], Any]]) -> None:
    """Try `function` on each case's arguments, and say where it first misses the case's answer.

    It only prints, so a notebook with unsolved exercises still runs to its end.
    """
    for number, (arguments, expected) in enumerate(cases, 1):
        if (found := function(*arguments)) is None:
            print(f"Not yet: {function.__name__} returns nothing.")
            return
        if not _agree(found, expected):
            print(f"Not yet: case {number} gives {found!r}, and should give {expected!r}.")
            return
    print(f"Right in all {len(cases)} cases.")


def _agree(found: Any, expected: Any) -> bool:
    if isinstance(expected, Mapping):
        same_keys = isinstance(found, Mapping) and found.keys() == expected.keys()
        return same_keys and all(_agree(found[key], expected[key]) for key in expected)
    try:
        return isclose(found, expected, rel_tol=1e-3)
    except TypeError:
        return bool(found == expected)
