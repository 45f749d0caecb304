"""The simulator's batteries, which note the time whenever one of them loses a further 1%."""

from typing import NamedTuple

import numpy as np

from mplc_lib.curve.batteries import MARKS
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.numerics import RESIDUE
from mplc_lib.routing.jit import kernel


class Gauge(NamedTuple):
    """Node i has `passed[i]` marks of its `full` battery, at the first times in `marks[i]`."""

    full: Floats
    passed: Ints
    marks: Floats
    now: Floats  # One number: the time since the first level began.


def new_gauge(full: Floats) -> Gauge:
    return Gauge(
        full.copy(), np.zeros(len(full), np.int32), np.zeros((len(full), MARKS)), np.zeros(1)
    )


def set_clock(gauge: Gauge, now: float) -> None:
    """The gauge's clock and a period's end are different sums, and may differ in a last digit."""
    gauge.now[0] = now
    np.minimum(gauge.marks, now, out=gauge.marks)


def marks_of(gauge: Gauge) -> tuple[tuple[float, ...], ...]:
    rows = zip(gauge.marks, gauge.passed.tolist(), strict=True)
    return tuple(tuple(marks[:count].tolist()) for marks, count in rows)


def fail(energy: Floats, gauge: Gauge, failing: Flags) -> None:
    """A node that stops working loses all that it has left."""
    for node in np.flatnonzero(failing & (energy > 0)):
        gauge.marks[node, gauge.passed[node] :] = gauge.now[0]
        gauge.passed[node], energy[node] = MARKS, 0


@kernel
def drain(energy: Floats, gauge: Gauge, draw: Floats, span: float, stop_at_a_death: bool) -> float:
    """Spend `draw` for `span`, or only until a battery is empty. Returns the time that passed."""
    elapsed = span
    for node in range(len(energy) if stop_at_a_death else 0):
        if draw[node] > 0 and energy[node] / draw[node] < elapsed:
            elapsed = energy[node] / draw[node]
    for node in range(len(energy)):
        if draw[node] > 0 and energy[node] > 0:
            left = energy[node] - draw[node] * elapsed
            left = left if left > RESIDUE * energy[node] else 0.0
            for count in range(gauge.passed[node], MARKS):
                mark = gauge.full[node] * (MARKS - 1 - count) / MARKS
                if left > mark:
                    break
                after = (energy[node] - mark) / draw[node]
                gauge.marks[node, count] = gauge.now[0] + min(after, elapsed)
                gauge.passed[node] += 1
            energy[node] = left
    gauge.now[0] += elapsed
    return elapsed
