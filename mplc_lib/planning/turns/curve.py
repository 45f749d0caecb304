"""The curve when nodes take turns: each need only live until its own work is done.

Each level is made as long as we can find a way to, on the batteries that the levels before it
leave: exactly by `weakest_first` where that applies, and otherwise in `slices`. The first period
comes with a proof or a `ceiling`. With a required life, the curve is cut off there. If it falls
short, each level is sliced together with the lower ones, which must fill the rest.

None of this is proven best, so we also solve with steady shares wherever that might win.
"""

import math
from contextlib import suppress
from dataclasses import replace

from mplc_lib.curve import Curve
from mplc_lib.errors import InfeasibleError, SolverError
from mplc_lib.model.periods import HOLE, Period, Skipped
from mplc_lib.numerics import MAX_GAP, TRACE
from mplc_lib.planning.idle.steady import (
    NOT_FOUND,
    solve_steady,
)
from mplc_lib.planning.minimum_energy import with_minimum_energy
from mplc_lib.planning.required_life import (
    REACHED,
    SPENT_ON_FINER,
    TOO_EXPENSIVE,
    explain_spending,
    solve_to_last,
)
from mplc_lib.planning.turns.free_curve import free_curve, lasts
from mplc_lib.planning.turns.one_level import longest_period, with_a_bound
from mplc_lib.planning.turns.shortening import curve_from_a_lower_start, shortened_curve
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance


def solve_in_turns(instance: Instance, slack: float) -> Curve:
    last = instance.problem.last
    periods, first = free_curve(instance, slack)
    if last and not lasts(periods, last):
        rivals = [shortened_curve(instance), _steady(instance, slack)]
        periods = _finest(rivals) or curve_from_a_lower_start(instance, periods)
    elif first and periods[0].duration <= first.steady * (1 + MAX_GAP) and periods[0].end != last:
        periods = _finest([periods, _steady(instance, slack)])

    if periods:
        own = first if first and first.period.precision == periods[0].precision else None
        periods[0] = with_a_bound(instance, periods[0], own)
    curve = Curve(instance.problem, "exact", tuple(periods), _skipped(instance, periods))
    return explain_spending(curve, lambda k: _lasts_alone(instance, k))


def _lasts_alone(instance: Instance, precision: int) -> bool:
    found = longest_period(instance, precision)
    return bool(found and lasts([found.period], instance.problem.last or 0))


def _steady(instance: Instance, slack: float) -> list[Period]:
    """A steady curve is one way to take turns. Its proofs do not hold for all the others."""
    report("a plan without turns, for comparison")
    with suppress(InfeasibleError, SolverError):
        curve = (
            solve_to_last(instance, slack)
            if instance.problem.last
            else with_minimum_energy(instance, solve_steady(instance, slack))
        )
        return [replace(period, certificate=None) for period in curve.periods]
    return []


def _finest(curves: list[list[Period]]) -> list[Period]:
    """The lexicographic best. Where two are equal but for their slack, the next level decides."""
    best, *others = curves
    for other in others:
        ours, theirs = ({p.precision: p.duration for p in each} for each in (best, other))
        for precision in sorted(ours | theirs, reverse=True):
            mine, its = ours.get(precision, 0), theirs.get(precision, 0)
            if not math.isclose(mine, its, rel_tol=TRACE):
                best = best if mine > its else other
                break
    return best


def _skipped(instance: Instance, periods: list[Period]) -> tuple[Skipped, ...]:
    running = [period.precision for period in periods]

    def reason(precision: int) -> str:
        if precision in instance.holes:
            return HOLE
        if not instance.problem.last:
            return NOT_FOUND
        return (
            REACHED
            if precision < running[-1]
            else SPENT_ON_FINER
            if precision < running[0]
            else TOO_EXPENSIVE
        )

    precisions = (level.precision for level in instance.problem.levels)
    return tuple(Skipped(k, reason(k)) for k in precisions if k not in running)
