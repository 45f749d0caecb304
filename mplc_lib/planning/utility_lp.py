"""The best curve for a given utility: one programme with every level open at once.

    maximise the sum of U_k·q_k   such that   the sum of q_k over k >= K is at least D_K,

beside the usual rows. Give each demand a premium λ_K, which level k earns on top of U_k if k >= K.
At prices y at which no level earns more than it costs, duality bounds the utility by y·E - λ·D.
"""

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InfeasibleError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import (
    HOLE,
    Period,
    Skipped,
    UtilityCertificate,
    long_enough,
    shortest_period,
)
from mplc_lib.numerics import SAME_TIME, NumericalFailure, log
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.prices import with_floor
from mplc_lib.solvers.remedies import at_any_scaling

_LENGTHENED = 1.001  # Of the shortest period, which grows a little if those before it do.


def solve_utility_lp(
    instance: Instance, utility: dict[int, float], demands: dict[int, float]
) -> Curve:
    return at_any_scaling(
        lambda full: _solve(instance, utility, demands, full),
        "rounding errors kept the solver from finding the best utility: shorten the minimum "
        "durations a little",
    )


def best_extra_energy(
    instance: Instance, utility: dict[int, float], budget: float
) -> tuple[Floats, float]:
    """The joules to add to each node, and the utility that the programme then promises."""
    useful = [k for k in instance.candidates if utility[k] > 0]

    def place(full: float) -> tuple[Floats, float]:
        programme = PathProgramme(instance, len(useful), budget=budget, full=full)
        solution = programme.maximise({programme.open(k): utility[k] for k in useful})
        return solution.extra_energy(), solution.value

    return at_any_scaling(
        place,
        "rounding errors kept the solver from finding the best placement: try a budget closer to "
        "the size of one battery",
    )


def _solve(
    instance: Instance, utility: dict[int, float], demands: dict[int, float], full: float
) -> Curve:
    problem, precisions = instance.problem, list(instance.candidates)
    programme = PathProgramme(instance, len(precisions), full=full)
    values = {programme.open(precision): utility[precision] for precision in precisions}
    solution = None
    for precision, least in demands.items():
        stages = [stage for stage, k in enumerate(precisions) if k >= precision]
        solution = _impose(programme, stages, precision, least)

    prices, premiums, bound = np.zeros(len(problem.network)), np.zeros(len(demands)), 0.0
    durations = solution.durations() if solution else np.zeros(len(precisions))
    if any(values.values()):
        solution = programme.maximise(values)
        premiums = solution.demand_values / list(demands.values())
        prices, bound = _prove(solution, [utility[k] for k in precisions], demands, premiums)
        solution, durations = _without_short_periods(programme, solution, values)

    periods: list[Period] = []
    if solution and durations.any():
        plan = solution.plan(durations)
        plan.debts()
        for stage in np.flatnonzero(durations).tolist():
            start, duration = periods[-1].end if periods else 0.0, float(durations[stage])
            periods.append(Period(precisions[stage], start, duration, plan.routes(stage)))
    running = {period.precision for period in periods}
    skipped = tuple(
        Skipped(
            k, HOLE if k in instance.holes else "the energy earns more utility at other precisions"
        )
        for k in (level.precision for level in problem.levels)
        if k not in running
    )
    certificate = UtilityCertificate(
        tuple(utility.items()),
        tuple(demands.items()),
        tuple(prices.tolist()),
        tuple(premiums.tolist()),
        bound,
    )
    return Curve(problem, "utility", tuple(periods), skipped, certificate)


def _impose(programme: PathProgramme, stages: list[int], precision: int, least: float) -> Solution:
    """Add a minimum duration, once a solution shows it possible beside those for higher levels."""
    solution = programme.maximise(dict.fromkeys(stages, 1.0)) if stages else None
    if not solution or not long_enough(solution.value, least):
        longest = solution.value if solution else 0
        message = f"precision {precision} or better can last {longest:,.7g} time units at most"
        if solution and len(solution.demand_values):
            message += " once the other minimum durations are met"
        raise InfeasibleError(f"{message}, not the {least:,.7g} that you asked for")
    programme.lp.demand(stages, least)
    return solution


def _prove(
    solution: Solution, utility: list[float], demands: dict[int, float], premiums: Floats
) -> tuple[Floats, float]:
    """Mark the prices up until no level earns more than it costs, and bound the utility."""
    stages = solution.columns.stages
    instance, energy = stages.instance, stages.instance.problem.network.energy
    # The floor also puts a price on levels that earn too little for the solver to have noticed.
    prices = with_floor(solution.prices, instance.batteries, float(solution.prices @ energy))
    bonus = [premiums @ (np.array(list(demands)) <= k) for k in instance.candidates]
    prices *= (np.add(utility, bonus) / stages.costs(prices)).max()
    return prices, float(prices @ energy - premiums @ np.array(list(demands.values())))


def _without_short_periods(
    programme: PathProgramme, solution: Solution, values: dict[int, float]
) -> tuple[Solution, Floats]:
    """Close any level that would run for less than the shortest period, and solve again."""
    for _ in range(len(values) + 1):
        durations = solution.durations()
        durations[durations < SAME_TIME * durations.sum()] = 0
        shortest = [shortest_period(start) for start in durations.cumsum() - durations]
        short = [s for s, q in enumerate(durations) if q and not long_enough(q, shortest[s])]
        if not short:
            return solution, durations
        programme.lp.at_most(short[0], 0)
        values = {stage: value for stage, value in values.items() if stage != short[0]}
        if not any(values.values()):
            return solution, 0 * durations
        try:
            solution = programme.maximise(values)
        except NumericalFailure as failure:
            log.info("%s: lengthening a short period that a minimum duration needs", failure)
            programme.fix(short[0], shortest[short[0]] * _LENGTHENED)
            solution = programme.maximise(values)
    raise NumericalFailure("periods shorter than the shortest keep turning up")
