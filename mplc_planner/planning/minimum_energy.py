"""The minimum-energy tie-break: among the plans that give the same curve, one that spends least.

The optimum prices only the batteries that bind, so it may send packets the long way round through
any others. That costs the curve nothing, but a real network would be the worse for it. So we fix
every duration, and solve the same programme again for

    minimise the sum over paths and nodes of a_ip·x_p,

where x_p is the flow on path p, and a_ip is what node i pays for a unit of that flow.
"""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import MAX_GAP, on_failure
from mplc_lib.progress import report
from mplc_lib.routing.paths import join
from mplc_planner.curve import Curve
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem, idle_drain
from mplc_planner.planning.idle.retirement import in_service, last_used, offers
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.programme import SiteProgramme, check_debts

# Rounding in the new plan may raise a bound by this part. A tie-break is not worth more of the gap.
_HARMLESS = MAX_GAP / 100


class _SpendingLimits(NamedTuple):
    """What a new plan may ask of the nodes.

    `joules` is the most that each node may spend on traffic. `usable` has a row for each period,
    which says whether each node may take part in that period.
    """

    joules: Floats
    usable: Flags


def with_minimum_energy(instance: SiteInstance, curve: Curve) -> Curve:
    """The same curve, with the routes that spend the least energy in all.

    If rounding errors defeat the solver, or would spoil a proof, the plan stays as it is.
    """
    if not curve.periods:
        return curve
    report("the plan that spends least")
    with on_failure("keeping a plan that may spend more than it must"):
        return _rerouted(instance, curve)
    return curve


def _rerouted(instance: SiteInstance, curve: Curve) -> Curve:
    """Fix every period's duration, and minimise the energy, starting from the present routes."""
    periods = curve.periods
    durations = np.array([period.duration for period in periods])
    ends = durations.cumsum()
    allowance = _allowance(instance.problem, periods, durations)

    programme = SiteProgramme(instance, len(periods), longest=ends[-1])
    for period in periods:
        stage = programme.open(period.precision)
        programme.fix(stage, period.duration)
    programme.restrict(allowance.joules, allowance.usable)
    routes = [period.routes for period in periods]
    present_paths = reduce(join, map(instance.paths, routes, programme.stages.first_point))
    solution = programme.minimise_energy(present_paths)

    plan = solution.plan(durations)
    debts = plan.debts(allowance.joules)
    check_debts(debts, [*periods, *curve.skipped], _HARMLESS)
    rerouted = [replace(period, routes=plan.routes(stage)) for stage, period in enumerate(periods)]
    return replace(curve, periods=tuple(rerouted))


def _allowance(problem: Problem, periods: tuple[Period, ...], durations: Floats) -> _SpendingLimits:
    """Limits that leave each node enough for its idle drain, and that the present plan meets."""
    power = np.array([power_draw(problem, period.routes) for period in periods])
    spent = durations @ power

    # A node may take part for as long as it can afford to stay alive beside what it spends now,
    # and in any case until the last period in which the present plan uses it.
    can_stay_alive = offers(problem, durations) >= spent
    still_in_use = in_service(last_used(power), len(periods))
    usable = can_stay_alive | still_in_use

    ends = durations.cumsum()
    alive_until = (usable * ends[:, None]).max(axis=0)
    left_for_traffic = problem.network.energy - idle_drain(problem) * alive_until
    return _SpendingLimits(joules=np.maximum(left_for_traffic, spent), usable=usable)
