"""How the batteries run down: as a simulation recorded it, or as steady routes imply."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period
from mplc_lib.numerics import TRACE

MARKS = 100
NO_HISTORY = (
    "This routing rule's curve has no history of its batteries, which versions before 0.4.0 did "
    "not save. Solve its problem again to learn when its nodes run empty."
)


@dataclass(frozen=True, repr=False)
class History:
    """What happened to the batteries while a routing rule ran.

    A battery never rises, so a straight line between two of its marks is within 1% of the truth.

    Args:
        marks: For each node, the times at which it had used 1%, 2%, and so on of its battery. A
            hundredth time is the node's death.
        left: For each period, the joules that each node had at its end.
    """

    marks: tuple[tuple[float, ...], ...]
    left: tuple[tuple[float, ...], ...]

    @cached_property
    def times(self) -> Floats:
        """Column k has each node's time of using k%. It is infinite for a mark never reached."""
        times = np.full((len(self.marks), MARKS + 2), np.inf)
        for row, marks in zip(times, self.marks, strict=True):
            row[: len(marks) + 1] = (0, *marks)
        return times

    def empty_at(self, full: Floats) -> Floats:
        return np.where(full > 0, self.times[:, MARKS], 0)

    def remaining_energy(self, full: Floats, periods: Sequence[Period], time: float) -> Floats:
        """Between each node's nearest two records, which are marks or the ends of periods."""
        ends = [0.0, *(period.end for period in periods)]
        number = int(np.searchsorted(ends, time, side="right"))
        if not 0 < number < len(ends):
            return np.array(self.left[-1] if number else full)
        at_start, at_end = np.array([full, *self.left][number - 1 : number + 1])
        used, nodes = (self.times <= time).sum(axis=1) - 1, np.arange(len(full))
        before = np.maximum(self.times[nodes, used], ends[number - 1])
        after = np.minimum(self.times[nodes, used + 1], ends[number])
        most = np.minimum(full * (MARKS - used) / MARKS, at_start)
        least = np.maximum(full * (MARKS - used - 1) / MARKS, at_end)
        return np.asarray(least + (most - least) * (after - time) / (after - before))


def time_of_emptying(energy: Floats, drains: Iterable[tuple[Period, Floats]]) -> Floats:
    """When each battery runs out, at these joules for a time unit. Infinity if it does not."""
    empty_at = np.where(energy > 0, np.inf, 0)
    left = energy
    for period, drain in drains:
        left_at_end = left - drain * period.duration
        runs_out = np.isinf(empty_at) & (left_at_end < TRACE * energy)
        lasts = np.minimum(left[runs_out] / drain[runs_out], period.duration)
        empty_at[runs_out] = period.start + lasts
        left = left_at_end
    return empty_at
