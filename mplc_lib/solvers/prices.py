"""What the solvers do with shadow prices before they offer them as a proof."""

from mplc_lib.model.arrays import Floats
from mplc_lib.numerics import PRICE_FLOOR


def with_floor(
    prices: Floats, batteries: Floats, value: float, part: float = PRICE_FLOOR
) -> Floats:
    """Spread a `part` of `value` evenly over the batteries, on top of their prices.

    A battery too small to matter may get no price, which makes its paths look free.
    """
    return prices + part * value / len(batteries) / batteries
