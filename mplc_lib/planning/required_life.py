"""The finest curve that lasts a required time H.

Every node that the curve uses lives to H, so it offers E_i - p_i·H and the problem is linear. Each
level runs for as long as it can while the lower ones can still fill the rest. With c_k the cost of
a time unit of level k at prices y, and R the time that is left,

    q_m <= (y·E - what the earlier periods cost - R·c) / (c_m - c),   c = the least c_k below m.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mplc_lib.errors import InfeasibleError, InputError, NumericalFailure
from mplc_lib.model.arrays import Floats
from mplc_lib.model.curve import Curve
from mplc_lib.model.periods import MAX_GAP, Certificate, Period, Skipped, shortest_period
from mplc_lib.model.problem import idle_drain
from mplc_lib.output.summary import span
from mplc_lib.planning.idle.steady import idle_horizon, longest_life
from mplc_lib.planning.minimum_energy import proofs_of, with_minimum_energy
from mplc_lib.routing.instance import Instance, too_short
from mplc_lib.routing.paths import no_paths
from mplc_lib.solvers.column_generation.master import MAX_OVERDRAFT, Master
from mplc_lib.solvers.remedies import at_any_scaling

_WIDER_SLACKS = (1e-7, 4e-6)
_NAMED = 4
_REACHED = "the required life is already reached"


def solve_to_last(instance: Instance, slack: float) -> Curve:
    problem = instance.problem
    assert problem.last
    offered = np.maximum(problem.network.energy - idle_drain(problem) * problem.last, 0)
    able = instance.within(
        replace(problem, network=replace(problem.network, energy=offered, idle=0 * offered))
    )

    def attempt(full: float) -> Curve:
        if not able.candidates:
            raise _too_long(instance, full)
        if periods := _at_the_top(instance, able, full):
            skipped = [Skipped(k, _REACHED) for k in able.candidates if k != periods[0].precision]
            return _curve(instance, able, periods, skipped)
        # Last, no slack: a lower level may be too dear to fill the time that a higher one gives up.
        for each in (slack, *(wider for wider in _WIDER_SLACKS if wider > slack), 0.0):
            with suppress(NumericalFailure):
                return _descend(instance, able, each, full)
        raise NumericalFailure

    return at_any_scaling(attempt, "rounding errors hide the best plan for this required life")


def _curve(
    instance: Instance, able: Instance, periods: list[Period], skipped: list[Skipped]
) -> Curve:
    emptied = "idle drain empties the nodes that it needs before the required life is over"
    skipped += [Skipped(k, instance.holes.get(k, emptied)) for k in able.holes]
    skipped.sort(key=lambda level: -level.precision)
    return Curve(instance.problem, "exact", tuple(periods), tuple(skipped))


def _at_the_top(instance: Instance, able: Instance, full: float) -> list[Period]:
    """If the highest level lasts by itself, we give its longest plan: it has the most to spare."""
    last, top = instance.problem.last or 0.0, max(able.candidates)
    master = Master(
        instance, 1, full=full, longest=last if instance.endless(top) else idle_horizon(instance)
    )
    master.open(top)
    if instance.endless(top):
        master.fix(0, last)
        master.restrict(
            0 * master.energy, instance.graph.sense[None] + instance.graph.receive == 0, no_paths()
        )
        master.spend_least(no_paths())
        plan, duration = master.plan(np.array([last])), last
    else:
        longest = longest_life(master, [top])
        if not longest.plan or longest.duration < last:
            return []
        plan, duration = longest.plan, max(last, longest.duration * (1 - 1e-7))
    long = Curve(
        instance.problem, "exact", (Period(top, 0.0, duration, master.routes(plan, 0)),), ()
    )
    (period,) = with_minimum_energy(instance, long).periods
    return [replace(period, duration=last, certificate=Certificate((), last), slack=0.0)]


def _descend(instance: Instance, able: Instance, slack: float, full: float) -> Curve:
    last, precisions = instance.problem.last or 0.0, list(able.candidates)
    master = Master(able, len(precisions), full=full, longest=last)
    stages = [master.open(precision) for precision in precisions]
    if (
        not any(map(able.endless, precisions))
        and master.maximise(dict.fromkeys(stages, 1.0)) < last
    ):
        raise _too_long(instance, full)
    master.demand(stages, last)

    durations, skipped = np.zeros(len(stages)), []
    periods: dict[int, Period] = {}
    for stage, precision in enumerate(precisions):
        instance.report(f"precision {precision}")
        start = float(durations.sum())
        if periods and start >= last * (1 - 1e-12):
            skipped.append(Skipped(precision, _REACHED))
            continue
        master.cap(stage, last - start)
        longest = master.maximise({stage: 1.0})
        if longest >= (last - start) * (1 - 1e-11):
            durations[stage], proof = last - start, Certificate((), last - start)
        else:
            durations[stage], proof = (
                longest * (1 - slack),
                _bound(master, durations[:stage], last - start),
            )
            shortest = shortest_period(start)
            if proof.bound < shortest and _can_do_without(master, stage, last):
                durations[stage] = 0
                skipped.append(Skipped(precision, too_short(shortest), proof))
                continue
            if not proof.bound * (1 - max(MAX_GAP / 2, 1.01 * slack)) <= durations[stage] > 0:
                raise NumericalFailure
        master.fix(stage, durations[stage])
        periods[stage] = Period(precision, start, float(durations[stage]), (), proof, slack)
        plan = master.plan(durations) if durations.sum() >= last * (1 - 1e-12) else None
    if not plan or plan.overdraft > MAX_OVERDRAFT:
        raise NumericalFailure
    debts = np.maximum(plan.used_up - 1, 0) * master.energy
    for proof in proofs_of(periods.values(), skipped):
        if debts @ proof.prices > MAX_GAP / 10 * max(proof.bound, 1):
            raise NumericalFailure
    routed = tuple(replace(p, routes=master.routes(plan, stage)) for stage, p in periods.items())
    least_energy = with_minimum_energy(able, Curve(able.problem, "exact", routed, tuple(skipped)))
    return _curve(instance, able, list(least_energy.periods), skipped)


def _can_do_without(master: Master, stage: int, last: float) -> bool:
    master.close(stage)
    try:
        master.cap(stage + 1, last)
        master.maximise({stage + 1: 1.0})
    except NumericalFailure:
        return False
    return True


def _bound(master: Master, earlier: Floats, left: float) -> Certificate:
    stage, energy = len(earlier), master.instance.problem.network.energy
    costs = master.stage_costs(master.prices)
    filler = costs[stage + 1 :].min(initial=np.inf)
    if not costs[stage] > filler:
        raise NumericalFailure
    worth = math.fsum((master.prices * energy).tolist())
    spare = worth - math.fsum((earlier * costs[:stage]).tolist()) - left * filler + 1e-15 * worth
    extra = costs[stage] - filler
    return Certificate(tuple((master.prices / extra).tolist()), float(spare / extra))


def _too_long(instance: Instance, full: float) -> InputError:
    """Say how long the network can last, and what stops it."""
    problem, precisions = instance.problem, list(instance.candidates)
    asked = f"no plan lasts {span(problem.last or 0, problem.time_unit)}"
    if not precisions:
        lowest, holes = min(instance.holes.items())
        return InfeasibleError(f"{asked}, as every level has holes. Precision {lowest}: {holes}")
    master = Master(instance, len(precisions), full=full, longest=idle_horizon(instance))
    for precision in precisions:
        master.open(precision)
    longest = longest_life(master, precisions)
    network, idle = problem.network, idle_drain(problem) * longest.duration
    worth = np.array(longest.proof.prices) * network.energy * (network.energy >= idle)
    dear = [node for node in np.argsort(-worth, kind="stable") if worth[node] > 1e-6 * worth.sum()]
    names = ", ".join(network.ids[node] for node in dear[:_NAMED])
    names += f" and {len(dear) - _NAMED} more" if len(dear) > _NAMED else ""
    share = idle[dear].sum() / network.energy[dear].sum()
    cause = f", of which idle drain takes {share:.1%}" if share else ""
    return InfeasibleError(
        f"{asked}. With every node that it uses alive to the end, the network can last "
        f"{span(longest.duration, problem.time_unit)} at most. What stops it is the energy of "
        f"{names}{cause}"
    )
