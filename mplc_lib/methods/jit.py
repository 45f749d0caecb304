"""Numba's decorator, with our options and with types that mypy can see through."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba import njit

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    try:
        compiled = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # Nowhere to write the cache: compile in each process.
        compiled = njit(nogil=True, error_model="numpy")(function)
    return cast(Callable[Arguments, Result], compiled)
