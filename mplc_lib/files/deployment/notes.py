"""The defaults of `read_problem`, each of which goes on record when it is taken."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_DEFAULTS = {"min_precision": 1, "tolerance": 0.3, "rate": 1000, "radio": "micaz"}


def or_default(name: str, value: Any, defaults: list[str]) -> Any:
    if value is None:
        defaults.append(f"{name.replace('_', ' ')} {_DEFAULTS[name]}")
    return _DEFAULTS[name] if value is None else value


def as_point(values: ArrayLike) -> str:
    return "(" + ", ".join(f"{round(value, 3):.10g}" for value in np.atleast_1d(values)) + ")"
