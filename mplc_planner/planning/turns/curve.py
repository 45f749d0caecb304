"""The curve when nodes take turns, so that each need only live until its own work is done.

`choice` makes a curve from each level's longest period, and for a mesh another from the `greedy`
rule. Neither is proven best, so we also solve with steady shares wherever those might win, and keep
the finest. Under a required life, the curve with no such demand competes too. Last, the first
period gets a proof or a ceiling, and each level that does not run gets a reason.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial, reduce
from itertools import chain

import numpy as np

from mplc_lib.errors import InfeasibleError, SolverError
from mplc_lib.model.periods import long_enough
from mplc_lib.numerics import MAX_GAP, on_failure
from mplc_lib.progress import report
from mplc_lib.solvers.column_generation.restricted_lp import FULL
from mplc_planner.curve import Curve
from mplc_planner.model.periods import Period
from mplc_planner.planning.idle.steady import solve_steady
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.minimum_energy import with_minimum_energy
from mplc_planner.planning.node_order import in_a_fixed_order, rows_in
from mplc_planner.planning.required_life import (
    explain_spending,
    level_alone,
    too_long_for_the_search,
)
from mplc_planner.planning.turns.choice import Found, finer, finest_curve
from mplc_planner.planning.turns.common_dates import on_common_dates
from mplc_planner.planning.turns.free_curve import (
    LevelSolver,
    cut_off,
    end_of,
    free_curve,
    going_on_from,
    instance_after,
    skipped_levels,
)
from mplc_planner.planning.turns.one_level import (
    longest_period,
    period_in_turns,
    with_a_bound,
)
from mplc_planner.planning.turns.sparing_by_price import is_small_enough_to_spare, sparing_by_price
from mplc_planner.planning.turns.sparing_by_trial import rules_of_thumb
from mplc_planner.planning.turns.steady_life import solve_steady_to_last
from mplc_planner.planning.turns.weakest_first import is_exact_case


class _InTurns:
    """Solves one level in turns. It remembers what it finds on an instance's own batteries.

    In a small mesh, a period that falls short of a required life spares the coarsest level's nodes.
    """

    def __init__(self, instance: SiteInstance, life: float) -> None:
        self._instance = instance
        self.on_full_batteries = cache(partial(longest_period, instance, time_left=life))

    def __call__(self, remaining: SiteInstance, precision: int, time_left: float) -> Period | None:
        period = self._longest(remaining, precision, time_left)
        has_a_required_life = time_left < math.inf
        if period is None or not has_a_required_life or period.duration >= time_left:
            return period
        # A coarser level must complete the required life, and the coarsest usually lasts longest.
        coarsest = min(remaining.candidates)
        is_a_mesh = not is_exact_case(remaining, precision)
        if is_a_mesh and coarsest < precision and is_small_enough_to_spare(remaining):
            return sparing_by_price(remaining, period, [coarsest])
        return period

    def _longest(self, remaining: SiteInstance, precision: int, time_left: float) -> Period | None:
        if remaining is not self._instance:
            return period_in_turns(remaining, precision, time_left)
        longest = self.on_full_batteries(precision)
        return longest.period if longest else None


def solve_in_turns(given: SiteInstance, slack: float) -> Curve:
    """Find the finest curve that we can, when the nodes take turns."""
    life = given.problem.last or math.inf
    if life < math.inf and given.candidates:
        with on_failure("going on to turns"):
            # If steady shares keep the finest level to the end, turns would only cost visits.
            if steady := level_alone(given, max(given.candidates), life, FULL):
                return Curve(given.problem, "exact", (steady,), skipped_levels(given, [steady]))
    instance = in_a_fixed_order(given)
    solver = _InTurns(instance, life)
    periods, longest_life = _finest_periods(given, instance, solver, slack)

    has_mains_level = any(instance.endless(precision) for precision in instance.candidates)
    # The free curve more than doubles the work, so a large network tries it only before refusing.
    is_worth_trying = not periods or (len(periods) > 1 and is_small_enough_to_spare(instance))
    if life < math.inf and is_worth_trying and not has_mains_level:
        free_periods = _with_no_required_life(given, slack)
        periods = finer(periods, cut_off(free_periods, life))
        longest_life = max(longest_life, end_of(free_periods))
    if life < math.inf and not periods:
        raise too_long_for_the_search(given, longest_life)

    if periods:
        before_the_last_period = reduce(instance_after, periods[:-1], instance)
        periods[-1] = on_common_dates(before_the_last_period, periods[-1])
        # Any prices give a valid ceiling, and those of the level's own slices give a tight one.
        prices = np.zeros(len(instance.batteries))
        longest = solver.on_full_batteries(periods[0].precision)
        if longest is not None:
            prices = longest.battery_prices[rows_in(instance, given)]
        periods[0] = with_a_bound(given, periods[0], prices)

    def lasts_alone(precision: int) -> bool:
        alone = solver(instance, precision, life)
        return alone is not None and long_enough(alone.duration, life)

    curve = Curve(given.problem, "exact", tuple(periods), skipped_levels(given, periods))
    return explain_spending(curve, lasts_alone)


def _finest_periods(
    given: SiteInstance, instance: SiteInstance, solver: _InTurns, slack: float
) -> Found:
    """The `instance` is the `given` one with its nodes in a fixed order."""
    life = given.problem.last or math.inf
    solvers: Iterable[LevelSolver] = [solver]
    if not all(is_exact_case(instance, precision) for precision in instance.candidates):
        solvers = chain(solvers, rules_of_thumb(instance))
    periods, longest_life = finest_curve(solvers, instance, slack)

    if _steady_might_win(periods, instance, solver, life):
        periods = finer(periods, _steady_curve(given, slack))
    if life == math.inf:
        if periods and is_small_enough_to_spare(instance):
            periods = _with_nodes_spared(periods, instance, solver, slack)
        periods = _with_lost_levels(periods, instance, solver, slack)
    return Found(periods, longest_life)


def _with_no_required_life(given: SiteInstance, slack: float) -> list[Period]:
    """A required life should not cost the user what she would get without asking for it.

    The search for a required life could miss this curve. With no required life, steady shares let
    a node run empty after its last period, and plan each period with the later ones in view.
    """
    free = SiteInstance(replace(given.problem, last=None))
    instance = in_a_fixed_order(free)
    return _finest_periods(free, instance, _InTurns(instance, math.inf), slack).periods


def _with_nodes_spared(
    periods: list[Period], instance: SiteInstance, solver: LevelSolver, slack: float
) -> list[Period]:
    """This curve, or a finer one in which each period spares nodes for the next level alone.

    That can help a star too, because saving nodes for a still later level sometimes backfires.
    The prices depend on the first period, so we begin with the solver's own as well as this one's.
    """
    finest = periods[0].precision
    lower = [precision for precision in instance.candidates if precision < finest]
    first_periods = free_curve(solver, instance, [finest], math.inf, slack)
    if not first_periods or first_periods[0].routes != periods[0].routes:
        first_periods.append(periods[0])
    for first in first_periods:
        spared = going_on_from(first, solver, instance, lower, math.inf, slack, sparing_by_price)
        periods = finer(periods, spared)
    return periods


def _with_lost_levels(
    periods: list[Period], instance: SiteInstance, solver: LevelSolver, slack: float
) -> list[Period]:
    """A steady or greedy curve may skip a level that turns could run on what it leaves.

    It may also end while turns could go on. So we try the free curve wherever the leftovers still
    cover a skipped level, and in place of the last period.
    """
    before = instance
    for count, period in enumerate(periods, start=1):
        after = instance_after(before, period)
        lower = [precision for precision in after.candidates if precision < period.precision]
        next_precision = periods[count].precision if count < len(periods) else 0
        is_before_the_last = count == len(periods) - 1
        if lower and (lower[0] > next_precision or is_before_the_last):
            from_here = going_on_from(period, solver, before, lower, math.inf, slack)
            rival = [*periods[: count - 1], *from_here]
            if finer(periods, rival) is rival:
                return rival
        before = after
    return periods


# The comparison with steady shares.


def _steady_might_win(
    periods: list[Period], instance: SiteInstance, solver: _InTurns, life: float
) -> bool:
    """Steady shares cannot win if the curve keeps the finest level for longer than they could."""
    if not instance.candidates:
        return False
    finest = max(instance.candidates)
    longest = solver.on_full_batteries(finest)
    if longest is None or not periods or periods[0].precision != finest:
        return True
    duration = periods[0].duration
    was_cut_short = duration < longest.period.duration * (1 - MAX_GAP)
    turns_gain_nothing = duration <= longest.steady_duration * (1 + MAX_GAP)
    return duration < life and (was_cut_short or turns_gain_nothing)


def _steady_curve(instance: SiteInstance, slack: float) -> list[Period]:
    """The periods of the steady curve, or no periods if there is no such curve.

    A steady curve is one way to take turns. We drop its proofs, which do not hold for other ways.
    """
    report("a plan without turns, for comparison")
    try:
        if instance.problem.last is None:
            curve = with_minimum_energy(instance, solve_steady(instance, slack))
        else:
            curve = solve_steady_to_last(instance, slack)
    except (InfeasibleError, SolverError):
        return []
    return [replace(period, certificate=None) for period in curve.periods]
