"""The finest curve that lasts a required time H, when every node that it uses must live to H.

Node i then offers E_i - p_i·H, and the problem is the usual programme with one more row: the stages
last H together. Each level in turn runs for as long as it can while the lower ones can still fill
the rest. With c_k the cost of a time unit of level k at prices y, and R the time that is left,
duality gives

    q_m <= (y·E - what the earlier periods cost - R·c) / (c_m - c),   c = the least c_k below m.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InfeasibleError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import (
    HOLE,
    Certificate,
    Period,
    Skipped,
    long_enough,
    shortest_period,
)
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import (
    LAST_DIGITS,
    MAX_GAP,
    SAME_SOLVED_TIME,
    TRACE,
    NumericalFailure,
    on_failure,
    slacks_from,
)
from mplc_lib.planning.coverage import find_holes
from mplc_lib.planning.idle.steady import LEAST_SLACK, idle_programme, longest_life
from mplc_lib.planning.minimum_energy import with_minimum_energy
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.column_generation.restricted_lp import FULL
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.prices import check_debts
from mplc_lib.solvers.remedies import at_any_scaling
from mplc_lib.wording import argument, some_of, span

REACHED = "the finer levels already cover the required life"
SPENT_ON_FINER = "the finer levels take the energy that it would need"
TOO_EXPENSIVE = (
    "running it would leave the coarser levels too little energy to complete the required life"
)
_EMPTIED = "idle drain empties the nodes that it needs before the required life is over"
_BOTTLENECKS_NAMED = 4  # In a refusal.
_SLACK_AND_ROUNDING = 1.01  # The gap that a slack may leave, as a multiple of it.


def solve_to_last(instance: Instance, slack: float) -> Curve:
    problem = instance.problem
    assert problem.last
    offered = np.maximum(problem.network.energy - idle_drain(problem) * problem.last, 0)
    # The same network with those offers for batteries, and no idle drain.
    able = Instance(
        replace(problem, network=replace(problem.network, energy=offered, idle=0 * offered))
    )

    def attempt(full: float) -> Curve:
        if not able.candidates:
            raise too_long(instance, full)
        if top := level_alone(instance, max(able.candidates), full):
            skipped = [Skipped(k, REACHED) for k in able.candidates if k != top.precision]
            return _curve(instance, able, [top], skipped)
        for each in slacks_from(slack):
            with on_failure("trying another slack"):
                return _descend(instance, able, each, full)
        # A lower level may be too expensive to fill even the time that a slack gives up.
        return _descend(instance, able, 0.0, full)

    return at_any_scaling(
        attempt, "rounding errors kept the solver from finding the best plan for this required life"
    )


def explain_spending(curve: Curve, lasts_alone: Callable[[int], bool]) -> Curve:
    """Name the finest of the levels that gave way to finer ones, but could run throughout."""
    for at, level in enumerate(skipped := list(curve.skipped)):
        if level.reason == SPENT_ON_FINER and lasts_alone(level.precision):
            start = argument("precision", level.precision)
            instead = f"but if you start with it ({start}), it can run for the whole required life"
            skipped[at] = replace(level, reason=f"{level.reason}, {instead}")
            break
    return replace(curve, skipped=tuple(skipped))


def lasts_alone(instance: Instance, precision: int) -> bool:
    with on_failure("leaving out whether this level could run throughout"):
        return instance.endless(precision) or longest_life(
            idle_programme(instance, 1, FULL), [precision]
        ).duration >= (instance.problem.last or 0)
    return False


def _curve(
    instance: Instance, able: Instance, periods: list[Period], skipped: list[Skipped]
) -> Curve:
    skipped += [Skipped(k, HOLE if k in instance.holes else _EMPTIED) for k in able.holes]
    skipped.sort(key=lambda level: -level.precision)
    return Curve(instance.problem, "exact", tuple(periods), tuple(skipped))


def level_alone(instance: Instance, top: int, full: float) -> Period | None:
    """If the level lasts by itself, we give its longest plan: it has the most to spare."""
    last, graph = instance.problem.last or 0.0, instance.graph
    if instance.endless(top):
        programme = PathProgramme(instance, 1, full=full, longest=last)
        programme.fix(programme.open(top), last)
        on_mains = graph.sense + graph.receive == 0
        programme.restrict(np.zeros(len(on_mains)), on_mains[None])
        plan, duration = programme.minimise_energy().plan(np.array([last])), last
    else:
        longest = longest_life(idle_programme(instance, 1, full), [top])
        if not longest.plan or longest.duration < last:
            return None
        plan, duration = longest.plan, max(last, longest.duration * (1 - LEAST_SLACK))
    long = Curve(instance.problem, "exact", (Period(top, 0.0, duration, plan.routes(0)),), ())
    (period,) = with_minimum_energy(instance, long).periods
    return replace(period, duration=last, certificate=Certificate((), last), slack=0.0)


def _descend(instance: Instance, able: Instance, slack: float, full: float) -> Curve:
    last, precisions = instance.problem.last or 0.0, list(able.candidates)
    programme = PathProgramme(able, len(precisions), full=full, longest=last)
    stages = [programme.open(precision) for precision in precisions]
    endless = any(map(able.endless, precisions))
    if not endless and programme.maximise(dict.fromkeys(stages, 1.0)).value < last:
        raise too_long(instance, full)
    programme.lp.demand(stages, last)

    durations, skipped, plan = np.zeros(len(stages)), [], None
    periods: dict[int, Period] = {}
    for stage, precision in enumerate(precisions):
        report(f"precision {precision}")
        start = float(durations.sum())
        if periods and long_enough(start, last):
            skipped.append(Skipped(precision, REACHED))
            continue
        left = last - start
        programme.lp.at_most(stage, left)
        solution = programme.maximise({stage: 1.0})
        if solution.value >= left * (1 - SAME_SOLVED_TIME):
            duration, proof = left, Certificate((), left)
        else:
            duration = solution.value * (1 - slack)
            proof, shortest = _bound(solution, durations[:stage], left), shortest_period(start)
            if proof.bound < shortest and _can_do_without(programme, stage, last):
                skipped.append(
                    Skipped(precision, SPENT_ON_FINER if periods else TOO_EXPENSIVE, proof)
                )
                continue
            gap = max(MAX_GAP / 2, _SLACK_AND_ROUNDING * slack)
            if not proof.bound * (1 - gap) <= duration > 0:
                raise NumericalFailure(f"precision {precision} falls short of its bound")
        durations[stage] = duration
        programme.fix(stage, duration)
        periods[stage] = Period(precision, start, float(duration), (), proof, slack)
        plan = solution.plan(durations) if long_enough(durations.sum(), last) else None
    if not plan:
        raise NumericalFailure("the levels do not fill the required life")
    check_debts(plan.debts(), [*periods.values(), *skipped], MAX_GAP / 10)
    routed = tuple(replace(period, routes=plan.routes(s)) for s, period in periods.items())
    rerouted = with_minimum_energy(able, Curve(able.problem, "exact", routed, tuple(skipped)))
    return _curve(instance, able, list(rerouted.periods), skipped)


def _can_do_without(programme: PathProgramme, stage: int, last: float) -> bool:
    programme.lp.at_most(stage, 0)
    with on_failure("keeping a short period that the required life needs"):
        programme.lp.at_most(stage + 1, last)
        programme.maximise({stage + 1: 1.0})
        return True
    return False


def _bound(solution: Solution, earlier: Floats, left: float) -> Certificate:
    """The module's inequality, for the stage after the `earlier` ones."""
    stage, stages, prices = len(earlier), solution.columns.stages, solution.prices
    costs = stages.costs(prices)
    filler = costs[stage + 1 :].min(initial=np.inf)
    if not costs[stage] > filler:
        raise NumericalFailure("the prices make no lower level cheaper than this one")
    value = math.fsum((prices * stages.instance.problem.network.energy).tolist())
    spent = math.fsum((earlier * costs[:stage]).tolist())
    spare, extra = value - spent - left * filler + LAST_DIGITS * value, costs[stage] - filler
    return Certificate(tuple((prices / extra).tolist()), float(spare / extra))


def too_long(instance: Instance, full: float, in_turns: float | None = None) -> InfeasibleError:
    """Say how long the network can last, and what stops it, or the longest curve `in_turns`."""
    problem, precisions = instance.problem, list(instance.candidates)
    asked = f"no plan lasts {span(problem.last or 0, problem.time_unit)}"
    if not precisions:
        lowest = find_holes(problem)[-1]
        return InfeasibleError(
            f"{asked}, because every precision has a coverage hole. At precision "
            f"{lowest.precision}, {lowest}"
        )
    longest = longest_life(idle_programme(instance, len(precisions), full), precisions)
    most = span(max(longest.duration, in_turns or 0), problem.time_unit, down=True)
    if in_turns is not None:
        return InfeasibleError(
            f"{asked}, as far as our search can tell. The longest plan that it found, with nodes "
            f"taking turns, lasts {most}"
        )
    network, idle = problem.network, idle_drain(problem) * longest.duration
    value = np.array(longest.proof.prices) * network.energy * (network.energy >= idle)
    binding = [n for n in np.argsort(-value, kind="stable") if value[n] > TRACE * value.sum()]
    share = idle[binding].sum() / network.energy[binding].sum()
    limiting = some_of([network.ids[node] for node in binding], _BOTTLENECKS_NAMED)
    message = (
        f"{asked}. If every node in use must stay alive to the end, the network can last {most} at "
        f"most. It is limited by the batteries of {limiting}"
    )
    if share:
        message += (
            f", which lose {share:.1%} of their energy to idle drain. If the nodes take turns "
            f"({argument('turns', True)}), the network may last longer"
        )
    return InfeasibleError(message)
