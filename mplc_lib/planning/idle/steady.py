"""The curve when every battery also loses p_i in each time unit.

A node that carries traffic in a period must live to its end, T, and so offers E_i - p_i·T. For the
first period that is the usual programme with smaller batteries, and its prices say which T to try
next. Later periods must also choose when each node retires, which is not convex: `retirement`
searches for that, and claims no proof.
"""

from dataclasses import dataclass

import numpy as np

from mplc_lib.errors import NumericalFailure
from mplc_lib.model.arrays import Floats
from mplc_lib.model.curve import Curve
from mplc_lib.model.periods import MAX_GAP, Certificate, Period, Skipped
from mplc_lib.model.problem import idle_drain
from mplc_lib.planning.idle.search import Search
from mplc_lib.routing.instance import Instance, too_short
from mplc_lib.routing.paths import no_paths
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.master import Master, Plan
from mplc_lib.solvers.remedies import at_any_scaling

_MAX_TRIALS = 100
# The searches for later periods lean on the first, and need more room than rounding leaves.
_LEAST_SLACK = 1e-7
# Of the time so far. Shorter later periods live on that slack: minutes, after years.
_WORTH_A_CHANGE = 1e-4


@dataclass(frozen=True)
class Longest:
    """How long some levels can last together, the `plan` that does it, and the `proof`."""

    duration: float
    plan: Plan | None
    proof: Certificate


def longest_life(master: Master, precisions: list[int]) -> Longest:
    """The master's stages are these levels, and every node that they use lives to the end."""
    instance, stages = master.instance, dict.fromkeys(range(len(precisions)), 1.0)
    energy, idle, flow = (
        instance.problem.network.energy,
        idle_drain(instance.problem),
        instance.problem.flow,
    )
    sets = [instance.sets(precision) for precision in precisions]

    def cost(prices: Floats) -> float:
        return flow * min(float(point_costs(instance.graph, each, prices).sum()) for each in sets)

    def bound(prices: Floats) -> Certificate:
        """The T at which the level costs all that the nodes offer. Newton's steps rise to it."""
        prices, time = prices / cost(prices), 0.0
        while True:
            alive = prices * (energy > idle * time)
            if (later := float((alive * energy).sum() / (1 + (alive * idle).sum()))) <= time:
                # On this scale, a price is the time that one more joule would add.
                return Certificate(tuple((prices / (1 + (alive * idle).sum())).tolist()), time)
            time = later

    proof = bound(1 / master.energy)
    everyone = np.ones((len(precisions), len(energy)), np.bool_)
    for _ in range(_MAX_TRIALS):
        trial = proof.bound
        if trial < 1:
            return Longest(0.0, None, proof)
        offered = np.maximum(energy - idle * trial, 0)
        master.restrict(offered, everyone, no_paths())
        reached = master.maximise(stages)
        # A battery too small to matter may get no price, which makes its paths look free.
        floor = 1e-9 * (master.prices * energy).sum() / len(energy) / master.energy
        offers = [bound(p) for p in (master.prices, master.prices + floor) if cost(p) > 0]
        proof = min([proof, *offers], key=lambda each: each.bound)
        if proof.bound >= trial * (1 - 1e-12):
            if reached <= 0:
                break
            master.restrict(offered, everyone & (offered > 0), no_paths())
            master.maximise(stages)
            parts = master.durations() / master.durations().sum()
            plan = master.plan(parts * min(reached, trial))
            power = parts @ master.spending(plan)
            duration = float((energy[power > 0] / (power + idle)[power > 0]).min())
            if duration < proof.bound * (1 - MAX_GAP / 2):
                break
            return Longest(min(duration, proof.bound), plan, proof)
    raise NumericalFailure


def idle_horizon(instance: Instance) -> float:
    """When the last battery is empty, even with no traffic."""
    energy, idle = instance.problem.network.energy, idle_drain(instance.problem)
    return float((energy / idle).max()) if idle.all() else np.inf


def solve_with_idle(instance: Instance, slack: float) -> Curve:
    return at_any_scaling(
        lambda full: _solve(instance, max(slack, _LEAST_SLACK), full),
        "rounding errors hide the first period under idle drain",
    )


def _solve(instance: Instance, slack: float, full: float) -> Curve:
    skipped, search, first = [], None, None
    for precision in (level.precision for level in instance.problem.levels):
        instance.report(f"precision {precision}")
        if precision in instance.holes:
            skipped.append(Skipped(precision, instance.holes[precision]))
        elif search:
            shortest = max(1.0, _WORTH_A_CHANGE * sum(search.durations))
            if not search.add(precision, shortest, slack):
                skipped.append(
                    Skipped(precision, "no plan was found for the batteries that are left")
                )
        else:
            master = Master(
                instance, len(instance.candidates), full=full, longest=idle_horizon(instance)
            )
            master.open(precision)
            first = longest_life(master, [precision])
            if first.plan and first.duration >= 1:
                search = Search(master, precision, first.plan, max(1, first.duration * (1 - slack)))
            elif first.proof.bound <= 1 + MAX_GAP / 2:
                skipped.append(Skipped(precision, too_short(1), first.proof))
            else:
                raise NumericalFailure

    periods: list[Period] = []
    if search and first:
        for stage, precision in enumerate(search.precisions):
            if duration := search.durations[stage]:
                start, routes = (
                    sum(search.durations[:stage], 0.0),
                    search.master.routes(search.plan, stage),
                )
                periods.append(
                    Period(
                        precision, start, duration, routes, None if stage else first.proof, slack
                    )
                )
    return Curve(instance.problem, "exact", tuple(periods), tuple(skipped))
