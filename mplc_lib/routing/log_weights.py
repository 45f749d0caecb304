"""Weights from their logarithms, which a long run drives further apart than a double can hold."""

import math

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.routing.jit import inner

_WIDEST_SPAN = 1_200.0  # e^±600 leaves room in a double for sums and for link costs.
# No sum can tell neighbours e^40 apart from any that are further apart, so such gaps may narrow.
_FIRST_GAP, _NARROWING = 100.0, 0.8


@inner
def exponentiate(weight: Floats, logs: Floats, order: Ints, energy: Floats) -> None:
    """`weight` from `logs`, up to a common factor; infinite for the dead.

    `order` keeps the nodes nearly sorted by their logs, from one call to the next.
    """
    low, high = np.inf, -np.inf
    for node in range(len(energy)):
        weight[node] = logs[node]
        if energy[node] > 0:
            low = weight[node] if weight[node] < low else low
            high = weight[node] if weight[node] > high else high
    if high - low > _WIDEST_SPAN:
        low, high = 0.0, _narrow(weight, logs, order, energy)
    for node in range(len(energy)):
        weight[node] = math.exp(weight[node] - (high + low) / 2) if energy[node] > 0 else np.inf


@inner
def _narrow(narrowed: Floats, logs: Floats, order: Ints, energy: Floats) -> float:
    """Narrow the widest gaps between neighbours until all fit. Returns the span that is left."""
    for at in range(len(order)):
        while at > 0 and logs[order[at - 1]] > logs[order[at]]:
            order[at - 1], order[at] = order[at], order[at - 1]
            at -= 1
    widest, span = _FIRST_GAP, np.inf
    while span > _WIDEST_SPAN:
        span, below = 0.0, -1
        for at in range(len(order)):
            if energy[order[at]] > 0:
                gap = 0.0 if below < 0 else logs[order[at]] - logs[below]
                span, below = span + (gap if gap < widest else widest), order[at]
                narrowed[below] = span
        widest *= _NARROWING
    return span
