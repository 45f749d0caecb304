"""The best curve for a given utility: one programme with every level open at once.

    maximise the sum of U_k·q_k   such that   the sum of q_k over k >= K is at least D_K,

beside the usual rows. Here q_k is level k's duration, U_k is what a time unit of that level earns,
and D_K is a demand: the minimum duration at precision K or better.

For the proof, give each demand a premium λ_K, which level k earns on top of U_k if k >= K. At
prices y at which no level earns more than it costs, duality bounds the utility by y·E - λ·D, where
E holds the batteries' energies.
"""

from typing import NamedTuple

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
from mplc_lib.solvers.scalings import at_any_scaling

# A period that is too short, but that a demand needs, gets this multiple of the shortest period.
# The margin is there because the shortest period grows a little if the earlier periods do.
_LENGTHENED = 1.001


class _Schedule(NamedTuple):
    """A solution of the programme, and how long each of its stages is to run."""

    solution: Solution
    durations: Floats


class _Proof(NamedTuple):
    """The nodes' prices y, the demands' premiums λ, and the bound y·E - λ·D on the utility."""

    prices: Floats
    premiums: Floats
    bound: float


def solve_utility_lp(
    instance: Instance, utility: dict[int, float], demands: dict[int, float]
) -> Curve:
    """The curve that earns the most utility while it meets the demands, with its certificate."""
    return at_any_scaling(
        lambda full: _solve(instance, utility, demands, full),
        "rounding errors kept the solver from finding the best utility: shorten the minimum "
        "durations a little",
    )


def best_extra_energy(
    instance: Instance, utility: dict[int, float], budget: float
) -> tuple[Floats, float]:
    """The joules to add to each node, and the utility that the programme then promises."""
    useful = [precision for precision in instance.candidates if utility[precision] > 0]

    def place(full: float) -> tuple[Floats, float]:
        programme = PathProgramme(instance, len(useful), budget=budget, full=full)
        stage_values = _open_stages(programme, useful, utility)
        solution = programme.maximise(stage_values)
        return solution.extra_energy(), solution.value

    return at_any_scaling(
        place,
        "rounding errors kept the solver from finding the best placement: try a budget closer to "
        "the size of one battery",
    )


def _solve(
    instance: Instance, utility: dict[int, float], demands: dict[int, float], full: float
) -> Curve:
    """Solve once, with `full` as a full battery in the programme's units."""
    precisions = list(instance.candidates)
    programme = PathProgramme(instance, len(precisions), full=full)
    stage_values = _open_stages(programme, precisions, utility)
    feasible = None
    for precision, least in demands.items():
        feasible = _impose(programme, precisions, precision, least)

    periods: tuple[Period, ...] = ()
    if any(stage_values.values()):
        best = programme.maximise(stage_values)
        proof = _prove(best, utility, demands)
        schedule = _without_short_periods(programme, best, stage_values)
        periods = _periods(schedule, precisions)
    else:
        # No level that can run earns anything, so any plan that meets the demands is the best.
        node_count = len(instance.problem.network)
        proof = _Proof(prices=np.zeros(node_count), premiums=np.zeros(len(demands)), bound=0.0)
        if feasible is not None:
            periods = _periods(_Schedule(feasible, feasible.durations()), precisions)

    certificate = UtilityCertificate(
        utility=tuple(utility.items()),
        min_durations=tuple(demands.items()),
        prices=tuple(proof.prices.tolist()),
        premiums=tuple(proof.premiums.tolist()),
        bound=proof.bound,
    )
    skipped = _skipped_levels(instance, periods)
    return Curve(instance.problem, "utility", periods, skipped, certificate)


def _open_stages(
    programme: PathProgramme, precisions: list[int], utility: dict[int, float]
) -> dict[int, float]:
    """Open a stage for each precision, and return what a time unit of each stage earns."""
    stage_values = {}
    for precision in precisions:
        stage = programme.open(precision)
        stage_values[stage] = utility[precision]
    return stage_values


def _impose(
    programme: PathProgramme, stage_precisions: list[int], precision: int, least: float
) -> Solution:
    """Demand that `precision` or better lasts for the time `least`.

    First we find the longest that those levels can last beside the demands for higher levels. That
    solution shows whether the new demand can be met, and is returned.
    """
    stages = [stage for stage, offered in enumerate(stage_precisions) if offered >= precision]
    longest = 0.0
    condition = ""
    if stages:
        solution = programme.maximise(dict.fromkeys(stages, 1.0))
        longest = solution.value
        if long_enough(longest, least):
            programme.lp.demand(stages, least)
            return solution
        if len(solution.demand_values):
            condition = " once the other minimum durations are met"
    raise InfeasibleError(
        f"precision {precision} or better can last {longest:,.7g} time units at most{condition}, "
        f"not the {least:,.7g} that you asked for"
    )


def _prove(solution: Solution, utility: dict[int, float], demands: dict[int, float]) -> _Proof:
    """Mark the prices up until no level earns more than it costs, and bound the utility."""
    stages = solution.columns.stages
    instance = stages.instance
    energy = instance.problem.network.energy
    demanded_precisions = np.array(list(demands))
    demanded_durations = np.array(list(demands.values()))
    premiums = solution.demand_values / demanded_durations

    earnings = []
    for precision in instance.candidates:
        counts_towards_demand = demanded_precisions <= precision
        earnings.append(utility[precision] + premiums @ counts_towards_demand)

    # The floor also puts a price on levels that earn too little for the solver to have noticed.
    worth_of_batteries = float(solution.prices @ energy)
    prices = with_floor(solution.prices, instance.batteries, worth_of_batteries)
    markup = (np.array(earnings) / stages.costs(prices)).max()
    prices *= markup
    bound = float(prices @ energy - premiums @ demanded_durations)
    return _Proof(prices, premiums, bound)


def _without_short_periods(
    programme: PathProgramme, solution: Solution, stage_values: dict[int, float]
) -> _Schedule:
    """Close any level that would run for less than the shortest period, and solve again."""
    open_values = dict(stage_values)
    for _ in range(len(stage_values) + 1):
        durations = solution.durations()
        durations[durations < SAME_TIME * durations.sum()] = 0
        starts = durations.cumsum() - durations
        short = _first_short_stage(durations, starts)
        if short is None:
            return _Schedule(solution, durations)
        programme.lp.at_most(short, 0)
        open_values.pop(short, None)
        if not any(open_values.values()):
            return _Schedule(solution, np.zeros_like(durations))
        try:
            solution = programme.maximise(open_values)
        except NumericalFailure as failure:
            log.info("%s: lengthening a short period that a minimum duration needs", failure)
            programme.fix(short, shortest_period(starts[short]) * _LENGTHENED)
            solution = programme.maximise(open_values)
    raise NumericalFailure("periods shorter than the shortest keep turning up")


def _first_short_stage(durations: Floats, starts: Floats) -> int | None:
    """The first stage that runs, but for less than the shortest period, or None."""
    for stage, duration in enumerate(durations):
        if duration and not long_enough(duration, shortest_period(starts[stage])):
            return stage
    return None


def _periods(schedule: _Schedule, precisions: list[int]) -> tuple[Period, ...]:
    """A period for each stage that runs, from the highest precision down."""
    if not schedule.durations.any():
        return ()
    plan = schedule.solution.plan(schedule.durations)
    plan.debts()  # This raises if the plan overdraws a battery by more than rounding explains.
    periods = []
    start = 0.0
    for stage in np.flatnonzero(schedule.durations).tolist():
        duration = float(schedule.durations[stage])
        period = Period(precisions[stage], start, duration, plan.routes(stage))
        periods.append(period)
        start = period.end
    return tuple(periods)


def _skipped_levels(instance: Instance, periods: tuple[Period, ...]) -> tuple[Skipped, ...]:
    """The levels that have no period, each with the reason."""
    running = {period.precision for period in periods}
    skipped = []
    for level in instance.problem.levels:
        if level.precision in running:
            continue
        if level.precision in instance.holes:
            reason = HOLE
        else:
            reason = "the energy earns more utility at other precisions"
        skipped.append(Skipped(level.precision, reason))
    return tuple(skipped)
