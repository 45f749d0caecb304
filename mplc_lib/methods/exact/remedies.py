"""What the exact method changes when rounding errors spoil a level's proof, in this order.

1. More slack in the periods before it. The longest period is concave in them, so a slack of s
   limits its sensitivity to the last one to 1/s. But sensitivities multiply along the curve.
2. A loan: the plan may overdraw a battery by under 1e-9 of itself, which gives the solver room.
   The bound still holds for the true batteries, and the period is cut down to that bound.
3. No slack in the period before it. A level that lived only on that slack is then skipped.
4. Another scaling, which takes the simplex method through other bases.
5. A wider gap than 1e-5, which the period then reports.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from mplc_lib.errors import SolverError, Stalled
from mplc_lib.methods.exact.master import FULL
from mplc_lib.model.periods import MAX_GAP

Answer = TypeVar("Answer")

# The widest leaves a fifth of the allowed gap for the solver's own error.
WIDER_SLACKS = (1e-7, 1e-6, 8e-6)
MAX_LOAN = 9e-10
SCALINGS = (FULL, FULL / 30, FULL * 30, FULL / 3, FULL * 3)
ATTEMPTS = [(full, gap) for gap in (MAX_GAP, 1e-2) for full in SCALINGS]


def at_any_scaling(attempt: Callable[[float], Answer], otherwise: str) -> Answer:
    """Remedy 4 alone, for the programmes that have no slack to widen."""
    for full in SCALINGS:
        with suppress(Stalled):
            return attempt(full)
    raise SolverError(otherwise)


@dataclass
class Settings:
    """Each precision's slack, a full battery's size, the widest gap, and who may first borrow."""

    slacks: dict[int, float]
    full: float
    gap: float
    loan_from: int = 0
    pinned: set[int] = field(default_factory=set)

    def remedy(self, precision: int, leverage: dict[int, float]) -> bool:
        """Change something for this failed precision, or return False if nothing is left."""
        free = [earlier for earlier in leverage if earlier not in self.pinned]
        narrow = [earlier for earlier in free if self.slacks[earlier] < WIDER_SLACKS[-1]]
        if narrow:
            leaned_on = [k for k in narrow if leverage[k] >= 1e-3 * max(leverage.values())]
            for earlier in leaned_on or narrow:
                self.slacks[earlier] = min(s for s in WIDER_SLACKS if s > self.slacks[earlier])
        elif self.loan_from < precision:
            self.loan_from = precision
        elif free:
            self.pinned.add(free[-1])
            self.slacks[free[-1]] = 0.0
            self.loan_from = max(self.loan_from, free[-1] - 1)
        else:
            return False
        return True
