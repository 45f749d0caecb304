"""Numba's decorators, with our options and with types that mypy can see through.

The first solve after an install waits for the compiler, which is slow at array operations.
So a kernel is plain loops over arrays that its caller made: it can allocate none and return none.

With NUMBA_DISABLE_JIT=1 in the environment, kernels run as Python, for a debugger to step through.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numba import config, njit, typeof

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A compiled function that Python calls."""
    if config.DISABLE_JIT:  # Compiled code overflows and divides by zero without a warning.
        return np.errstate(all="ignore")(function)
    try:
        compiled = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Nowhere to write the cache: compile in each process.
        compiled = njit(**_OPTIONS)(function)
    return cast(Callable[Arguments, Result], compiled)


def for_these_types(
    function: Callable[Arguments, Result], *examples: object
) -> Callable[Arguments, Result]:
    """A kernel that skips Numba's check of its arguments, which takes longer than a short step.

    Every call must have arguments of the same types as the `examples`.
    """
    if config.DISABLE_JIT:
        return function
    compiled = cast(Any, function).compile(tuple(map(typeof, examples)))
    return cast(Callable[Arguments, Result], compiled)


def inner(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For kernels to call. It has no way in from Python, where `py_func` is the plain function."""
    return cast(Callable[Arguments, Result], njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def step(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """As `inner`, but copied into its caller. Passing a tuple of many arrays is slow to compile."""
    return cast(Callable[Arguments, Result], njit(inline="always", **_OPTIONS)(function))
