"""The curve when nodes take turns, so that each need only live until its own work is done.

We start from the `free_curve`, in which each level is as long as we can make it. If that curve
falls short of a required life, `shortening` makes the finer levels give way. Neither curve is
proven best, so we also solve with steady shares wherever those might win, and keep the finer curve.
Last, the first period gets a proof or a ceiling, and each level that does not run gets a reason.
"""

import math
from dataclasses import replace

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InfeasibleError, SolverError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import HOLE, Period, Skipped, long_enough
from mplc_lib.numerics import MAX_GAP, TRACE
from mplc_lib.planning.idle.steady import NOT_FOUND, solve_steady
from mplc_lib.planning.minimum_energy import with_minimum_energy
from mplc_lib.planning.required_life import (
    REACHED,
    SPENT_ON_FINER,
    TOO_EXPENSIVE,
    explain_spending,
    solve_to_last,
)
from mplc_lib.planning.turns.free_curve import FreeCurve, free_curve
from mplc_lib.planning.turns.one_level import period_that_lasts, with_a_bound
from mplc_lib.planning.turns.shortening import curve_from_a_lower_start, shortened_curve
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance


def solve_in_turns(instance: Instance, slack: float) -> Curve:
    """Find the finest curve that we can, when the nodes take turns."""
    life = instance.problem.last or math.inf
    free = free_curve(instance, list(instance.candidates), life, slack)
    if life < math.inf and not long_enough(free.end, life):
        periods = _finer(shortened_curve(instance, life), _steady_curve(instance, slack))
        if not periods:
            periods = curve_from_a_lower_start(instance, life, longest_found=free.end)
    elif _steady_might_win(free, life):
        periods = _finer(free.periods, _steady_curve(instance, slack))
    else:
        periods = free.periods

    if periods:
        prices = _ceiling_prices(instance, free, periods[0].precision)
        periods = [with_a_bound(instance, periods[0], prices), *periods[1:]]

    def lasts_alone(precision: int) -> bool:
        return period_that_lasts(instance, precision, life) is not None

    curve = Curve(instance.problem, "exact", tuple(periods), _skipped(instance, periods))
    return explain_spending(curve, lasts_alone)


# The comparison with steady shares.


def _steady_might_win(free: FreeCurve, life: float) -> bool:
    """If turns gain nothing in the first period, a steady curve may be finer in the later ones."""
    if free.first is None:
        return False
    first_period = free.periods[0]
    if first_period.end == life:
        return False
    return first_period.duration <= free.first.steady_duration * (1 + MAX_GAP)


def _steady_curve(instance: Instance, slack: float) -> list[Period]:
    """The periods of the steady curve, or no periods if there is no such curve.

    A steady curve is one way to take turns. We drop its proofs, which do not hold for other ways.
    """
    report("a plan without turns, for comparison")
    try:
        if instance.problem.last is None:
            curve = with_minimum_energy(instance, solve_steady(instance, slack))
        else:
            curve = solve_to_last(instance, slack)
    except (InfeasibleError, SolverError):
        return []
    return [replace(period, certificate=None) for period in curve.periods]


def _finer(first: list[Period], second: list[Period]) -> list[Period]:
    """The curve that is longer at the finest level at which the two differ, or else the `first`.

    Durations that are equal but for their slack count as equal, so that the next level decides.
    """
    first_durations = {period.precision: period.duration for period in first}
    second_durations = {period.precision: period.duration for period in second}
    for precision in sorted(first_durations | second_durations, reverse=True):
        in_first = first_durations.get(precision, 0)
        in_second = second_durations.get(precision, 0)
        if not math.isclose(in_first, in_second, rel_tol=TRACE):
            return first if in_first > in_second else second
    return first


# The bound and the reasons.


def _ceiling_prices(instance: Instance, free: FreeCurve, precision: int) -> Floats:
    """The free curve's prices, if they are for this level. Any prices give a valid ceiling."""
    if free.first is not None and free.first.period.precision == precision:
        return free.first.battery_prices
    return np.zeros(len(instance.batteries))


def _skipped(instance: Instance, periods: list[Period]) -> tuple[Skipped, ...]:
    running = [period.precision for period in periods]
    skipped = []
    for level in instance.problem.levels:
        if level.precision not in running:
            reason = _reason_for_skipping(instance, level.precision, running)
            skipped.append(Skipped(level.precision, reason))
    return tuple(skipped)


def _reason_for_skipping(instance: Instance, precision: int, running: list[int]) -> str:
    """Under a required life, the reason depends on where the level lies among the running ones."""
    if precision in instance.holes:
        return HOLE
    if instance.problem.last is None:
        return NOT_FOUND
    if precision < min(running):
        return REACHED
    if precision < max(running):
        return SPENT_ON_FINER
    return TOO_EXPENSIVE
