"""Among the plans that give the same curve, one that spends the least energy.

The optimum prices only the batteries that bind, so it may send packets the long way round through
any others. That costs the curve nothing, but a real network would be the worse for it.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mplc_lib.errors import NumericalFailure
from mplc_lib.model.curve import Curve
from mplc_lib.model.periods import Certificate, Period, Skipped
from mplc_lib.model.problem import idle_drain
from mplc_lib.model.spending import power_draw
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.paths import no_paths
from mplc_lib.solvers.column_generation.master import Master


def proofs_of(periods: Iterable[Period], skipped: Iterable[Skipped]) -> list[Certificate]:
    every = [*(period.certificate for period in periods), *(level.certificate for level in skipped)]
    return [proof for proof in every if proof and proof.prices]


def with_minimum_energy(instance: Instance, curve: Curve) -> Curve:
    """Where rounding defeats that, or would spoil a proof, the plan stays as it is."""
    problem, periods = instance.problem, curve.periods
    if not periods:
        return curve
    instance.report("the thriftiest plan")
    energy, idle = problem.network.energy, idle_drain(problem)
    durations = np.array([period.duration for period in periods])
    power = np.array([power_draw(problem, period.routes) for period in periods])
    spent, ends = durations @ power, durations.cumsum()
    # A node may take part for as long as it can afford to stay alive beside what it spends now.
    usable = (energy - np.outer(ends, idle) >= spent) | (power[::-1].cumsum(axis=0)[::-1] > 0)
    limits = np.maximum(energy - idle * (usable * ends[:, None]).max(axis=0), spent)

    master = Master(instance, len(periods), longest=ends[-1])
    try:
        for period in periods:
            master.fix(master.open(period.precision), period.duration)
        master.restrict(limits, usable, no_paths())
        master.spend_least(master.paths_of([period.routes for period in periods]))
        plan = master.plan(durations)
    except NumericalFailure:
        return curve

    debts = np.maximum(plan.used_up * energy - limits, 0)
    proofs = proofs_of(periods, curve.skipped)
    harm = max((debts @ proof.prices / max(proof.bound, 1) for proof in proofs), default=0)
    if harm > 1e-7 or (debts > 1e-11 * energy).any():
        return curve
    least_energy = (
        replace(p, routes=master.routes(plan, stage)) for stage, p in enumerate(periods)
    )
    return replace(curve, periods=tuple(least_energy))
