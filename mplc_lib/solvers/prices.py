"""What the solvers do with shadow prices before they offer them as a proof."""

from collections.abc import Iterable

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Certificate, Period, Skipped
from mplc_lib.numerics import PRICE_FLOOR, NumericalFailure


def with_floor(
    prices: Floats, batteries: Floats, value: float, part: float = PRICE_FLOOR
) -> Floats:
    """Spread a `part` of `value` evenly over the batteries, on top of their prices.

    A battery too small to matter may get no price, which makes its paths look free.
    """
    return prices + part * value / len(batteries) / batteries


def check_debts(debts: Floats, proven: Iterable[Period | Skipped], most: float) -> None:
    """Fail if, at its own prices, these joules would raise any bound by more than that part."""
    for each in proven:
        proof: Certificate | None = each.certificate
        if proof and proof.prices and debts @ proof.prices > most * max(proof.bound, 1):
            raise NumericalFailure(f"an overdraft spoils the proof of precision {each.precision}")
