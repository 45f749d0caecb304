"""The finest curve that lasts a required time H, when every node that it uses must live to H.

Node i then offers E_i - p_i·H for traffic, and the problem is the usual programme with one more
row: the stages last H together. Each level in turn runs for as long as it can while the lower
levels can still fill the rest of the life.

Let c_k be the cost of a time unit of level k at prices y, and R the time that is left when level m
begins. The cheapest way to fill the time that level m leaves costs c, the least c_k below m, for
each time unit. With E for the offers, duality then bounds the duration q_m of level m:

    q_m <= (y·E - what the earlier periods cost - R·c) / (c_m - c).

Two instances appear throughout. `instance` is the problem as it was given. `offers` is the same
network with the offers for its batteries, and with no idle drain.

With no idle drain, this is the optimum. Under idle drain, a node could do more if it retired
earlier, so `turns.steady_life` takes this curve as only one of several, and drops its proofs.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mplc_lib.errors import InfeasibleError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import HOLE, Certificate, Skipped, long_enough, shortest_period
from mplc_lib.numerics import (
    LAST_DIGITS,
    MAX_GAP,
    SAME_SOLVED_TIME,
    TRACE,
    NumericalFailure,
    on_failure,
    slacks_from,
)
from mplc_lib.progress import report
from mplc_lib.solvers.column_generation.restricted_lp import FULL
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.scalings import at_any_scaling
from mplc_lib.solvers.stages import Plan
from mplc_lib.wording import argument, some_of, span
from mplc_planner.curve import Curve
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import idle_drain, repairs_its_tree
from mplc_planner.planning.coverage import find_holes
from mplc_planner.planning.idle.retirement import can_serve, idle_lives
from mplc_planner.planning.idle.steady import LEAST_SLACK, Longest, idle_programme, longest_life
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.minimum_energy import with_minimum_energy
from mplc_planner.planning.programme import SiteProgramme, check_debts

# The reasons for which a level is skipped.
REACHED = "the finer levels already cover the required life"
SPENT_ON_FINER = "the finer levels take the energy that it would need"
TOO_EXPENSIVE = (
    "running it would leave the coarser levels too little energy to complete the required life"
)

_BOTTLENECKS_NAMED = 4  # A refusal names this many of the nodes that limit the network.
_SLACK_AND_ROUNDING = 1.01  # The gap that a slack may leave, as a multiple of the slack.


def solve_to_last(instance: SiteInstance, slack: float) -> Curve:
    """Find the finest curve that lasts the problem's required life, or raise `InfeasibleError`."""
    offers = _offers_as_batteries(instance)
    return at_any_scaling(
        lambda full: _solve(instance, offers, slack, full),
        "rounding errors kept the solver from finding the best plan for this required life",
    )


def required_life(instance: SiteInstance) -> float:
    """The module's H, for a problem that is known to have a required life."""
    life = instance.problem.last
    assert life is not None
    return life


def _offers_as_batteries(instance: SiteInstance) -> SiteInstance:
    problem = instance.problem
    lost_to_idling = idle_drain(problem) * required_life(instance)
    offered = np.maximum(problem.network.energy - lost_to_idling, 0)
    network = replace(problem.network, energy=offered, idle=np.zeros(len(offered)))
    return SiteInstance(replace(problem, network=network))


def _solve(instance: SiteInstance, offers: SiteInstance, slack: float, full: float) -> Curve:
    if not offers.candidates:
        raise too_long(instance, full)
    finest = max(offers.candidates)
    only_period = level_alone(instance, finest, required_life(instance), full)
    if only_period is not None:
        skipped = [Skipped(lower, REACHED) for lower in offers.candidates if lower != finest]
        return _curve(instance, offers, [only_period], skipped)

    for trial_slack in slacks_from(slack):
        with on_failure("trying another slack"):
            return _descend(instance, offers, trial_slack, full)
    # A lower level may be too expensive to fill even the time that a slack gives up.
    return _descend(instance, offers, 0.0, full)


def _curve(
    instance: SiteInstance, offers: SiteInstance, periods: list[Period], skipped: list[Skipped]
) -> Curve:
    """Make the curve, adding to the `skipped` levels those that the offers cannot cover."""
    skipped = [*skipped, *(Skipped(precision, HOLE) for precision in offers.holes)]
    skipped.sort(key=lambda level: -level.precision)
    return Curve(instance.problem, "exact", tuple(periods), tuple(skipped))


# One level for the whole life.


def level_alone(instance: SiteInstance, precision: int, life: float, full: float) -> Period | None:
    """A period of this level that lasts the whole `life`, or None if the level cannot.

    Of all such periods, we give the plan that could go on for longest, as it has the most to spare.
    """
    if instance.endless(precision):
        plan = _plan_on_mains(instance, precision, life, full)
        duration = life
    else:
        longest = longest_life(idle_programme(instance, 1, full), [precision])
        if longest.plan is None or longest.duration < life:
            return None
        plan = longest.plan
        duration = max(life, longest.duration * (1 - LEAST_SLACK))

    # We save energy over the whole duration, so that the plan keeps what it has to spare.
    long_period = Period(precision, 0.0, duration, plan.routes(0))
    long_curve = Curve(instance.problem, "exact", (long_period,), ())
    (period,) = with_minimum_energy(instance, long_curve).periods
    return replace(period, duration=life, certificate=Certificate((), life), slack=0.0)


def _plan_on_mains(instance: SiteInstance, precision: int, life: float, full: float) -> Plan:
    """A plan that uses only the nodes on mains power, whose work costs no battery anything."""
    programme = SiteProgramme(instance, 1, full=full, longest=life)
    stage = programme.open(precision)
    programme.fix(stage, life)
    on_mains = instance.graph.sense + instance.graph.receive == 0
    programme.restrict(limits=np.zeros(len(on_mains)), usable=on_mains[None, :])
    return programme.minimise_energy().plan(np.array([life]))


def lasts_alone(instance: SiteInstance, precision: int) -> bool:
    """Whether this level could run for the whole required life, if no other level ran."""
    with on_failure("leaving out whether this level could run throughout"):
        if instance.endless(precision):
            return True
        longest = longest_life(idle_programme(instance, 1, FULL), [precision])
        return longest.duration >= required_life(instance)
    return False


def explain_spending(curve: Curve, lasts_alone: Callable[[int], bool]) -> Curve:
    """Name the finest of the levels that gave way to finer ones, but could run throughout."""
    skipped = list(curve.skipped)
    for index, level in enumerate(skipped):
        if level.reason == SPENT_ON_FINER and lasts_alone(level.precision):
            start = argument("precision", level.precision)
            instead = f"but if you start with it ({start}), it can run for the whole required life"
            skipped[index] = replace(level, reason=f"{level.reason}, {instead}")
            break
    return replace(curve, skipped=tuple(skipped))


# Several levels that share the life.


def _descend(instance: SiteInstance, offers: SiteInstance, slack: float, full: float) -> Curve:
    """Go down the levels, and make each as long as the lower levels allow."""
    life = required_life(instance)
    programme = _programme_that_lasts(instance, offers, full)
    durations = np.zeros(len(offers.candidates))
    period_of_stage: dict[int, Period] = {}
    skipped = []
    plan = None
    for stage, precision in enumerate(offers.candidates):
        report(f"precision {precision}")
        start = float(durations.sum())
        if period_of_stage and long_enough(start, life):
            skipped.append(Skipped(precision, REACHED))
            continue

        time_left = life - start
        programme.lp.at_most(stage, time_left)
        solution = programme.maximise({stage: 1.0})
        if solution.value >= time_left * (1 - SAME_SOLVED_TIME):
            duration = time_left
            proof = Certificate((), time_left)
        else:
            duration = solution.value * (1 - slack)
            proof = _bound(solution, durations[:stage], time_left)
            if proof.bound < shortest_period(start) and _can_do_without(programme, stage, life):
                reason = SPENT_ON_FINER if period_of_stage else TOO_EXPENSIVE
                skipped.append(Skipped(precision, reason, proof))
                continue
            if not _is_proven(duration, proof, slack):
                raise NumericalFailure(f"precision {precision} falls short of its bound")

        durations[stage] = duration
        programme.fix(stage, duration)
        period_of_stage[stage] = Period(precision, start, float(duration), (), proof, slack)
        if long_enough(durations.sum(), life):
            plan = solution.plan(durations)

    if plan is None:
        raise NumericalFailure("the levels do not fill the required life")
    periods = _with_routes(offers, plan, period_of_stage, skipped)
    return _curve(instance, offers, periods, skipped)


def _programme_that_lasts(
    instance: SiteInstance, offers: SiteInstance, full: float
) -> SiteProgramme:
    """Open a stage for each level, and add the row that makes the stages last the required life.

    Raises `InfeasibleError` if the stages cannot last that long.
    """
    life = required_life(instance)
    precisions = list(offers.candidates)
    programme = SiteProgramme(offers, len(precisions), full=full, longest=life)
    stages = [programme.open(precision) for precision in precisions]
    if not any(offers.endless(precision) for precision in precisions):
        longest = programme.maximise(dict.fromkeys(stages, 1.0))
        if longest.value < life:
            raise too_long(instance, full)
    programme.lp.demand(stages, life)
    return programme


def _bound(solution: Solution, earlier_durations: Floats, time_left: float) -> Certificate:
    """The module's inequality, for the stage that follows the earlier ones."""
    stage = len(earlier_durations)
    stages = solution.columns.stages
    prices = solution.prices
    costs = stages.costs(prices)
    filling_cost = costs[stage + 1 :].min(initial=np.inf)
    if not costs[stage] > filling_cost:
        raise NumericalFailure("the prices make no lower level cheaper than this one")

    offered = stages.instance.problem.network.energy
    value_of_offers = math.fsum((prices * offered).tolist())
    earlier_cost = math.fsum((earlier_durations * costs[:stage]).tolist())
    rounding_margin = LAST_DIGITS * value_of_offers
    spare_value = value_of_offers - earlier_cost - time_left * filling_cost + rounding_margin
    extra_cost = costs[stage] - filling_cost
    time_per_joule = prices / extra_cost
    return Certificate(tuple(time_per_joule.tolist()), float(spare_value / extra_cost))


def _can_do_without(programme: SiteProgramme, stage: int, life: float) -> bool:
    """Close this stage, and say whether the lower stages can still fill the required life."""
    programme.lp.at_most(stage, 0)
    with on_failure("keeping a short period that the required life needs"):
        programme.lp.at_most(stage + 1, life)
        programme.maximise({stage + 1: 1.0})
        return True
    return False


def _is_proven(duration: float, proof: Certificate, slack: float) -> bool:
    """Whether a duration is as close to its bound as the slack and rounding allow."""
    widest_gap = max(MAX_GAP / 2, _SLACK_AND_ROUNDING * slack)
    return duration > 0 and duration >= proof.bound * (1 - widest_gap)


def _with_routes(
    offers: SiteInstance, plan: Plan, period_of_stage: dict[int, Period], skipped: list[Skipped]
) -> list[Period]:
    """Give each period its routes from the plan, and then let the routes spend the least."""
    check_debts(plan.debts(), [*period_of_stage.values(), *skipped], MAX_GAP / 10)
    periods = [
        replace(period, routes=plan.routes(stage)) for stage, period in period_of_stage.items()
    ]
    curve = Curve(offers.problem, "exact", tuple(periods), tuple(skipped))
    return list(with_minimum_energy(offers, curve).periods)


# Refusing a life that is too long.


def too_long(instance: SiteInstance, full: float) -> InfeasibleError:
    """The refusal that says how long the network can last, and which batteries stop it."""
    if not instance.candidates:
        return _only_holes(instance)
    longest = _longest_of_all_levels(instance, full)
    most = span(longest.duration, instance.problem.time_unit, down=True)
    return InfeasibleError(
        f"{_no_plan_lasts(instance)}. The network can last {most} at most. "
        f"{_limited_by(instance, longest)}"
    )


def too_long_for_the_search(instance: SiteInstance, longest_found: float) -> InfeasibleError:
    """The refusal that has no proof, and so gives the longest life that a search found."""
    if not instance.candidates:
        return _only_holes(instance)
    problem = instance.problem
    advice = []
    # Our programmes know nothing of a tree's upkeep. Elsewhere they give one more plan.
    if not repairs_its_tree(problem):
        with on_failure("naming no batteries"):
            all_alive = _longest_of_all_levels(instance, FULL)
            longest_found = max(longest_found, all_alive.duration)
            advice.append(_limited_by(instance, all_alive))
    way = ", with nodes taking turns," if problem.turns else ""
    most = span(longest_found, problem.time_unit, down=True)
    why = f"as far as our search can tell. The longest plan that it found{way} lasts {most}"
    if not problem.turns and not repairs_its_tree(problem) and not outlives_idling(instance):
        # That is a proof, so nothing was searched for, and turns would not help.
        why = f"because idle drain alone empties too many nodes. We found a plan that lasts {most}"
    elif not problem.turns:
        advice.append(f"If the nodes take turns ({argument('turns', True)}), it may last longer")
    return InfeasibleError(". ".join([f"{_no_plan_lasts(instance)}, {why}", *advice]))


def outlives_idling(instance: SiteInstance) -> bool:
    """Whether idling alone leaves enough nodes for any level, at the end of the required life."""
    survivors = idle_lives(instance.problem) >= required_life(instance)
    return any(can_serve(instance, precision, survivors) for precision in instance.candidates)


def _limited_by(instance: SiteInstance, longest: Longest) -> str:
    """The limiting batteries are those whose value is more than a trace of the total."""
    network = instance.problem.network
    survives = network.energy >= idle_drain(instance.problem) * longest.duration
    value = np.array(longest.proof.prices) * network.energy * survives
    by_falling_value = np.argsort(-value, kind="stable")
    limiting = by_falling_value[value[by_falling_value] > TRACE * value.sum()]
    names = some_of([network.ids[node] for node in limiting], _BOTTLENECKS_NAMED)
    return f"It is limited by the batteries of {names}"


def _only_holes(instance: SiteInstance) -> InfeasibleError:
    lowest = find_holes(instance.problem)[-1]
    return InfeasibleError(
        f"{_no_plan_lasts(instance)}, because every precision has a coverage hole. At precision "
        f"{lowest.precision}, {lowest}"
    )


def _no_plan_lasts(instance: SiteInstance) -> str:
    return f"no plan lasts {span(required_life(instance), instance.problem.time_unit)}"


def _longest_of_all_levels(instance: SiteInstance, full: float) -> Longest:
    precisions = list(instance.candidates)
    return longest_life(idle_programme(instance, len(precisions), full), precisions)
