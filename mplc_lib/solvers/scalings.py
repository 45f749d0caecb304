"""When rounding spoils a programme, another scaling takes simplex through other bases."""

from collections.abc import Callable
from typing import TypeVar

from mplc_lib.errors import SolverError
from mplc_lib.numerics import on_failure
from mplc_lib.solvers.column_generation.restricted_lp import FULL

Answer = TypeVar("Answer")

# Sizes of a full battery, each far enough from the others to round differently.
SCALINGS = (FULL, FULL * 10, FULL * 30, FULL / 30, FULL / 3)


def at_any_scaling(attempt: Callable[[float], Answer], otherwise: str) -> Answer:
    for full in SCALINGS:
        with on_failure("trying another scaling"):
            return attempt(full)
    raise SolverError(otherwise)
