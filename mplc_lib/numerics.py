"""The solvers' tolerances, each with its reason, and what happens when rounding wins.

The verifier keeps its own, on purpose. To see each fallback as it is taken:

    logging.basicConfig()
    logging.getLogger("mplc_lib").setLevel(logging.INFO)
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

# The part of its longest length that a period gives up, so that later programmes stay feasible.
DEFAULT_SLACK = 1e-9
# How far below its proven bound a period may be, and still be called optimal.
MAX_GAP = 1e-5
# How far below its bound a fragile period may be, once rounding has spoilt the first attempt.
MAX_FRAGILE_GAP = 1e-2
# Tried in turn when rounding spoils an answer. The last leaves a fifth of MAX_GAP to the solver.
WIDER_SLACKS = (1e-7, 1e-6, 8e-6)
# For a plan that will be followed or leant on, to which a fragile optimum is worth nothing.
ROBUST_SLACK = 1e-6

# Two times this close, relative, are one time: each is a sum of many rounded terms.
SAME_TIME = 1e-12
# Likewise where one of them comes from the simplex method, which is ten times less exact.
SAME_SOLVED_TIME = 1e-11
# A relative change this small is no progress, and a relative amount this small is nothing.
NEGLIGIBLE = 1e-9
# A few units in a double's last place: the error of a sum, as a part of its terms.
LAST_DIGITS = 1e-15
# What subtraction leaves in an empty battery or link, as a part of what it held.
RESIDUE = 1e-13
# The part of a battery by which a plan may overdraw it: a hundredth of what `verify` allows.
MAX_OVERDRAFT = 1e-11
# The slack leaves a trace in the batteries that end a period, and in routes that nobody needs.
# Under this part of a battery, a share or a total, we show it as nothing.
TRACE = 1e-6
# The part of all batteries' value that is spread over them so that none has a price of zero.
PRICE_FLOOR = 1e-9

log = logging.getLogger("mplc_lib")


class NumericalFailure(Exception):
    """Rounding errors keep a programme from being solved as it stands. The message says how."""


@contextmanager
def on_failure(fallback: str) -> Iterator[None]:
    """Log a `NumericalFailure` with the `fallback` that follows it, and go on."""
    try:
        yield
    except NumericalFailure as failure:
        log.info("%s: %s", failure, fallback)


def slacks_from(slack: float) -> list[float]:
    """This slack, and then each wider one."""
    return [slack, *(wider for wider in WIDER_SLACKS if wider > slack)]
