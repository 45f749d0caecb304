"""The best curve for a given utility: one programme with every level open at once."""

import numpy as np

from mplc_lib.errors import InfeasibleError, NumericalFailure
from mplc_lib.model.arrays import Floats
from mplc_lib.model.curve import Curve
from mplc_lib.model.periods import Period, Skipped, UtilityCertificate, shortest_period
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.column_generation.master import MAX_OVERDRAFT, Master
from mplc_lib.solvers.remedies import at_any_scaling


def solve_utility_lp(
    instance: Instance, utility: dict[int, float], demands: dict[int, float]
) -> Curve:
    return at_any_scaling(
        lambda full: _solve(instance, utility, demands, full),
        "rounding errors hide the best utility: ease the minimum durations a little",
    )


def best_extra_energy(
    instance: Instance, utility: dict[int, float], budget: float
) -> tuple[Floats, float]:
    """The joules to add to each node, and the utility that the programme then promises."""
    useful = [k for k in instance.candidates if utility[k] > 0]

    def place(full: float) -> tuple[Floats, float]:
        master = Master(instance, len(useful), budget=budget, full=full)
        value = master.maximise({master.open(k): utility[k] for k in useful})
        return master.extra_energy(), value

    return at_any_scaling(
        place, "rounding errors hide the best placement: try a budget nearer a battery's size"
    )


def _solve(
    instance: Instance, utility: dict[int, float], demands: dict[int, float], full: float
) -> Curve:
    problem, precisions = instance.problem, list(instance.candidates)
    master = Master(instance, len(precisions), full=full)
    values = {master.open(precision): utility[precision] for precision in precisions}
    for precision, least in demands.items():
        _impose(master, [s for s, k in enumerate(precisions) if k >= precision], precision, least)

    prices, premiums, bound = np.zeros(len(problem.network)), np.zeros(len(demands)), 0.0
    durations = np.zeros(len(precisions))
    if any(values.values()):
        master.maximise(values)
        premiums = master.demand_values / list(demands.values())
        prices, bound = _prove(master, precisions, utility, demands, premiums)
        durations = _without_short_periods(master, values)
    elif demands:
        durations = master.durations()

    periods: list[Period] = []
    if durations.any():
        plan = master.plan(durations)
        if plan.overdraft > MAX_OVERDRAFT:
            raise NumericalFailure
        for stage in np.flatnonzero(durations).tolist():
            start = periods[-1].end if periods else 0.0
            routes = master.routes(plan, stage)
            periods.append(Period(precisions[stage], start, float(durations[stage]), routes))
    running = {period.precision for period in periods}
    skipped = tuple(
        Skipped(k, instance.holes.get(k, "the energy earns more at other levels"))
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


def _impose(master: Master, stages: list[int], precision: int, least: float) -> None:
    """Add a minimum duration, once it is known to be possible beside those for higher levels."""
    most = master.maximise(dict.fromkeys(stages, 1.0)) if stages else 0.0
    if most < least * (1 - 1e-12):
        beside = (
            " beside the other minimum durations" if stages and len(master.demand_values) else ""
        )
        raise InfeasibleError(
            f"precision {precision} or better can last {most:,.7g} time units at most{beside}, "
            f"not {least:,.7g}"
        )
    master.demand(stages, least)


def _prove(
    master: Master,
    precisions: list[int],
    utility: dict[int, float],
    demands: dict[int, float],
    premiums: Floats,
) -> tuple[Floats, float]:
    """Mark the prices up until no level earns more than it costs, and bound the utility."""
    energy = master.instance.problem.network.energy
    # The floor puts a price on levels that earn too little for the solver to have noticed.
    prices = master.prices + 1e-9 * (master.prices @ energy) / len(energy) / master.energy
    earns = np.array([utility[k] + premiums @ (np.array(list(demands)) <= k) for k in precisions])
    prices *= (earns / master.stage_costs(prices)).max()
    return prices, float(prices @ energy - premiums @ np.array(list(demands.values())))


def _without_short_periods(master: Master, values: dict[int, float]) -> Floats:
    """Close any level that would run for less than the shortest period, and solve again.

    Where a minimum duration needs that level, it is lengthened instead.
    """
    for _ in range(len(values) + 1):
        durations = master.durations()
        durations[durations < 1e-12 * durations.sum()] = 0
        shortest = [shortest_period(start) for start in durations.cumsum() - durations]
        short = [s for s, q in enumerate(durations) if 0 < q < shortest[s] * (1 - 1e-12)]
        if not short:
            return durations
        master.close(short[0])
        values = {stage: value for stage, value in values.items() if stage != short[0]}
        if not any(values.values()):
            return 0 * durations
        try:
            master.maximise(values)
        except NumericalFailure:
            master.fix(short[0], shortest[short[0]] * 1.001)
            master.maximise(values)
    raise NumericalFailure
