"""What the exact method changes when rounding errors spoil a level's proof.

The longest period is concave in the earlier ones, so a slack of s limits its sensitivity to the
last of them to 1/s. The remedy is therefore more slack in the periods that it leans on; or none,
which does away with a level that lived on that slack. Each is tried at several scalings, which
take the simplex method through other bases.

But sensitivities multiply along a curve, and can pass what a double resolves. Only then is a gap
above 1e-5 accepted, with as little more slack as will do. The curve's gaps say so.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from mplc_lib.errors import SolverError
from mplc_lib.numerics import MAX_GAP, WIDER_SLACKS, on_failure
from mplc_lib.solvers.column_generation.restricted_lp import FULL

Answer = TypeVar("Answer")

_BEYOND_GAP = (1e-4, 1e-3, 1e-2)  # The slacks that follow `WIDER_SLACKS`, and give up on MAX_GAP.
_LAST_RESORT, _WIDEST_GAP = 1.5e-2, 2e-2  # No curve is returned with more slack, or a wider gap.
# Sizes of a full battery, each far enough from the others to round differently.
_SCALINGS = (FULL, FULL * 10, FULL * 30, FULL / 30, FULL / 3)
_LEANED_ON = 1e-3  # Of the greatest leverage. More slack in a period with less would not help.


def at_any_scaling(attempt: Callable[[float], Answer], otherwise: str) -> Answer:
    """For the programmes that have no slack to change."""
    for full in _SCALINGS:
        with on_failure("trying another scaling"):
            return attempt(full)
    raise SolverError(otherwise)


@dataclass
class Settings:
    """Each precision's slack, the `wider` ones that it may get, a full battery's size, and the
    widest `gap` that rounding may cause."""

    slacks: dict[int, float]
    wider: tuple[float, ...]
    full: float
    gap: float
    pinned: set[int] = field(default_factory=set)

    def remedy(self, leverage: dict[int, float]) -> bool:
        """Change the slack of some of these earlier periods, or return False if nothing is left."""
        free = [earlier for earlier in leverage if earlier not in self.pinned]
        narrow = [earlier for earlier in free if self.slacks[earlier] < self.wider[-1]]
        if narrow:
            leaned_on = [k for k in narrow if leverage[k] >= _LEANED_ON * max(leverage.values())]
            # The narrowest first, as the cheapest way to gain a digit.
            least = min(self.slacks[earlier] for earlier in leaned_on or narrow)
            step = min(slack for slack in self.wider if slack > least)
            for earlier in leaned_on or narrow:
                self.slacks[earlier] = max(self.slacks[earlier], step)
        elif free and self.gap == MAX_GAP:
            self.pinned.add(free[-1])
            self.slacks[free[-1]] = 0.0
        else:
            return False
        return True


def attempts(slacks: dict[int, float]) -> Iterator[Settings]:
    """From the settings that were asked for, to those that give up the most."""
    for full in _SCALINGS[:2]:
        yield Settings(dict(slacks), WIDER_SLACKS, full, MAX_GAP)
    eased = {precision: max(slack, WIDER_SLACKS[-1]) for precision, slack in slacks.items()}
    for full in _SCALINGS[1:3]:
        yield Settings(dict(eased), _BEYOND_GAP[:1], full, _WIDEST_GAP)
    for full in _SCALINGS:
        yield Settings(dict(eased), _BEYOND_GAP, full, _WIDEST_GAP)
    for full in _SCALINGS:
        yield Settings(
            {k: max(slack, _LAST_RESORT) for k, slack in slacks.items()}, _BEYOND_GAP, full, MAX_GAP
        )
