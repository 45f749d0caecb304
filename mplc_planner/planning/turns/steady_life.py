"""A required life under idle drain, with steady shares.

As with no required life, a node need only live to the end of the last period in which it works. If
the curve with no required life lasts long enough, we cut it off. Otherwise `shortening` stops
the finer levels early, just as it does for turns.

The programme of `required_life` competes too. It keeps every node in use alive to the end, which
costs little if the idle drain is slight, and it alone plans all the levels together.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from mplc_lib.errors import InfeasibleError, SolverError
from mplc_lib.numerics import on_failure
from mplc_lib.solvers.column_generation.restricted_lp import FULL
from mplc_planner.curve import Curve
from mplc_planner.model.periods import Period
from mplc_planner.planning.idle.search import RetirementSearch
from mplc_planner.planning.idle.steady import (
    LEAST_SLACK,
    idle_programme,
    longest_life,
    solve_steady,
)
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.minimum_energy import with_minimum_energy
from mplc_planner.planning.required_life import (
    explain_spending,
    lasts_alone,
    outlives_idling,
    required_life,
    solve_to_last,
    too_long_for_the_search,
)
from mplc_planner.planning.turns.choice import finer, finest_curve
from mplc_planner.planning.turns.free_curve import cut_off, end_of, skipped_levels
from mplc_planner.planning.turns.one_level import longest_steady_period


def solve_steady_to_last(instance: SiteInstance, slack: float) -> Curve:
    """Find the finest curve that we can for the required life, or raise `InfeasibleError`."""
    periods = _finest_periods(instance, slack)
    if periods[0].precision < max(instance.candidates):  # Nothing rules out the finer levels.
        periods = _without_proofs(periods)
    curve = Curve(instance.problem, "exact", tuple(periods), skipped_levels(instance, periods))
    return explain_spending(curve, partial(lasts_alone, instance))


def _finest_periods(instance: SiteInstance, slack: float) -> list[Period]:
    life = required_life(instance)
    all_alive: list[Period] = []
    with suppress(InfeasibleError, SolverError):
        all_alive = list(solve_to_last(instance, slack).periods)
    if len(all_alive) == 1 and all_alive[0].precision == max(instance.candidates):
        return all_alive

    free = _with_no_required_life(instance, slack)
    periods, longest = cut_off(free, life), end_of(free)
    if not periods and outlives_idling(instance):
        periods, searched = finest_curve([longest_steady_period], instance, slack, _sparing)
        longest = max(longest, searched)
    periods = finer(periods, _without_proofs(all_alive))
    if not periods:
        raise too_long_for_the_search(instance, longest)
    return periods


def _with_no_required_life(instance: SiteInstance, slack: float) -> list[Period]:
    """There are no periods if mains power could run a level for ever."""
    if any(map(instance.endless, instance.candidates)):
        return []
    free = SiteInstance(replace(instance.problem, last=None))
    with suppress(SolverError):
        return list(with_minimum_energy(free, solve_steady(free, slack)).periods)
    return []


def _without_proofs(periods: list[Period]) -> list[Period]:
    return [replace(period, certificate=None) for period in periods]


def _sparing(instance: SiteInstance, period: Period, lower_precisions: list[int]) -> Period:
    """An equally long period, with the shares that let the first of these levels last longest."""
    both = (period.precision, lower_precisions[0])
    if not all(each in instance.candidates and not instance.endless(each) for each in both):
        return period
    with on_failure("keeping the shares that spare no node"):
        programme = idle_programme(instance, len(both), FULL)
        plan = longest_life(programme, [period.precision]).plan
        if plan is not None:
            search = RetirementSearch(programme, period.precision, plan, period.duration)
            if search.add(lower_precisions[0], shortest=1, slack=LEAST_SLACK, quickly=True):
                return replace(period, routes=search.plan.routes(0))
    return period
