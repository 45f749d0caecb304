"""The minimum-energy tie-break: among the plans that give the same curve, one that spends least.

The optimum prices only the batteries that bind, so it may send packets the long way round through
any others. That costs the curve nothing, but a real network would be the worse for it. So we fix
every duration, and solve the same programme again for

    minimise the sum over paths and nodes of a_ip·x_p.
"""

from dataclasses import replace

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.model.problem import idle_drain
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import MAX_GAP, on_failure
from mplc_lib.planning.idle.retirement import in_service, last_used, offers
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.prices import check_debts

_HARMLESS = MAX_GAP / 100  # Of a bound. A tie-break is not worth more of the gap than that.


def with_minimum_energy(instance: Instance, curve: Curve) -> Curve:
    """Where rounding defeats that, or would spoil a proof, the plan stays as it is."""
    if curve.periods:
        report("the plan that spends least")
        with on_failure("keeping a plan that may spend more than it must"):
            return _rerouted(instance, curve)
    return curve


def _rerouted(instance: Instance, curve: Curve) -> Curve:
    problem, periods = instance.problem, curve.periods
    energy, idle = problem.network.energy, idle_drain(problem)
    durations = np.array([period.duration for period in periods])
    power = np.array([power_draw(problem, period.routes) for period in periods])
    spent, ends = durations @ power, durations.cumsum()
    # A node may take part for as long as it can afford to stay alive beside what it spends now.
    usable = (offers(problem, durations) >= spent) | in_service(last_used(power), len(periods))
    limits = np.maximum(energy - idle * (usable * ends[:, None]).max(axis=0), spent)

    programme = PathProgramme(instance, len(periods), longest=ends[-1])
    for period in periods:
        programme.fix(programme.open(period.precision), period.duration)
    programme.restrict(limits, usable)
    present = programme.stages.paths_of([period.routes for period in periods])
    plan = programme.minimise_energy(present).plan(durations)
    check_debts(plan.debts(limits), [*periods, *curve.skipped], _HARMLESS)
    rerouted = (replace(period, routes=plan.routes(s)) for s, period in enumerate(periods))
    return replace(curve, periods=tuple(rerouted))
