"""A routing rule's history must agree with its routes. No file says what happened in between."""

from collections.abc import Iterator

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.curve.batteries import MARKS
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period
from mplc_lib.verification.rules import ROUNDING


def check_history(curve: Curve, period: Period, spent: Floats) -> Iterator[str]:
    """`spent` is all that each node has lost by the period's end."""
    if curve.history is None:
        return
    network = curve.problem.network
    full, times = network.energy, curve.history.times
    left = np.array(curve.history.left[curve.periods.index(period)])
    allowance = ROUNDING * full
    used = (times <= period.end).sum(axis=1) - 1
    agrees = (
        (abs(left - np.maximum(full - spent, 0)) <= allowance)
        & (left <= full * (MARKS - used) / MARKS + allowance)
        & (left >= full * (MARKS - used - 1) / MARKS - allowance)
        & ((left == 0) == ((used == MARKS) | (full == 0)))
    )
    for node in np.flatnonzero(~agrees):
        yield f"the history of node {network.ids[node]} does not agree with the routes"
