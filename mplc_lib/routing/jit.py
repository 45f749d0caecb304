"""Numba's decorators, with our options and with types that mypy can see through.

The first solve after an install waits for the compiler, which is slow at array operations.
So a kernel is plain loops over arrays that its caller made: it can allocate none and return none.
"""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba import njit

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    try:
        compiled = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Nowhere to write the cache: compile in each process.
        compiled = njit(**_OPTIONS)(function)
    return cast(Callable[Arguments, Result], compiled)


def inner(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For kernels to call. It has no way in from Python, where `py_func` is the plain function."""
    return cast(Callable[Arguments, Result], njit(no_cpython_wrapper=True, **_OPTIONS)(function))
