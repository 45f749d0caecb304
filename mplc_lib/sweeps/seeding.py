"""Random numbers that depend on the case, and not on the worker that runs it."""

import random
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from mplc_lib.sweeps.checkpoints import fingerprint

Result = TypeVar("Result")


def seed_generators(case: Mapping[str, Any]) -> None:
    """Functions are left out, so that an edited rule meets the same random numbers."""
    seed = int(fingerprint({k: v for k, v in case.items() if not callable(v)})[:8], 16)
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def seeded(task: Callable[..., Result], case: Mapping[str, Any]) -> Result:
    seed_generators(case)
    return task(**case)
