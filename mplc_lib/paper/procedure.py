"""Section IV's procedure: TTP-LP for a period's length, MP-IP for the next level, and so on.

`_sequence` is the procedure. The rest makes it work in floating point: it rescales the problem,
checks each solution, and reads the routes off the flows.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from mplc_lib.curve import Curve
from mplc_lib.errors import SolverError
from mplc_lib.model.network import Network
from mplc_lib.model.periods import (
    HOLE,
    Period,
    Route,
    Skipped,
    Usage,
    long_enough,
    routes_of,
    shortest_period,
    too_short,
)
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import Radio
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import MAX_GAP, RESIDUE, NumericalFailure, on_failure, slacks_from
from mplc_lib.paper import models
from mplc_lib.paper.engines import ApplicationError, Engine, choose_engine
from mplc_lib.paper.models import SINK, pyo
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance

_MAX_VIOLATION = 1e-6  # Of a constraint, relative. The solvers' own tolerance is a tenth of it.
_TYPICAL_SIZE = 1e3  # Of a period and a battery once rescaled: one time unit must stay visible.
_NO_FLOW = RESIDUE * _TYPICAL_SIZE


def solve_paper_lp(
    instance: Instance, slack: float, solver: str | None, typical_flow: float
) -> Curve:
    """`typical_flow` is a rough guess at what a point sends in the first period, to scale by."""
    engine = choose_engine(solver)
    for tried in slacks_from(slack):
        with on_failure("trying a wider slack"):
            return _sequence(instance, tried, engine, typical_flow)
    raise SolverError(
        f"{engine.name} gave no solution that meets the model's constraints, even with a slack "
        f"of {tried:g}: the method exact is built for such ill-conditioned problems"
    )


def _sequence(instance: Instance, slack: float, engine: Engine, typical_flow: float) -> Curve:
    problem = instance.problem
    durations: dict[int, float] = {}
    routes: dict[int, tuple[Route, ...]] = {}
    skipped = dict.fromkeys(instance.holes, HOLE)
    if precision := max(instance.candidates, default=0):
        models.check_size(problem, [lv.precision for lv in problem.starting_at(precision).levels])
        scaled, time_unit = _rescale(problem, typical_flow / _TYPICAL_SIZE)

    def earlier() -> dict[int, float]:
        return {k: duration / time_unit for k, duration in durations.items()}

    while precision:
        # How long can this precision last, with the earlier periods routed afresh?
        report(f"TTP-LP at precision {precision}")
        model = models.ttp_lp(scaled, precision, earlier())
        if not _solve(model, engine):
            raise NumericalFailure("TTP-LP finds the earlier periods infeasible")
        longest = model.duration.value * time_unit
        shortest = shortest_period(sum(durations.values()))
        if long_enough(longest, shortest):
            durations[precision] = max(shortest, longest * (1 - slack))
            routes = _plan(model, problem)
        else:
            skipped[precision] = too_short(shortest)

        # Which is the highest precision that can follow it?
        lower = [level.precision for level in problem.levels if level.precision < precision]
        precision, shortest = 0, shortest_period(sum(durations.values()))
        if instance.candidates.keys() & lower:
            report("MP-IP")
            model = models.mp_ip(scaled, earlier(), lower, shortest / time_unit)
            if _solve(model, engine):
                precision = max(lower, key=lambda level: model.chosen[level].value)
            else:
                # Solvers call some of these infeasible wrongly, so TTP-LP has to confirm it.
                precision = max(instance.candidates.keys() & lower)
        skipped = {k: too_short(shortest) for k in lower if k > precision} | skipped
    reasons = tuple(Skipped(k, skipped[k]) for k in sorted(skipped, reverse=True))
    return Curve(problem, "paper-lp", tuple(_periods(problem, durations, routes, slack)), reasons)


def _rescale(problem: Problem, flow_unit: float) -> tuple[Problem, float]:
    """The same problem in units that suit a solver, and its time unit in the original's."""
    network, radio = problem.network, problem.network.radio
    cost_unit = radio.sense + float(radio.transmit(0.0))
    loss = radio.path_loss
    cheaper = Radio(
        receive=radio.receive / cost_unit,
        sense=radio.sense / cost_unit,
        power_levels=tuple(replace(p, transmit=p.transmit / cost_unit) for p in radio.power_levels),
        path_loss=loss
        and replace(
            loss,
            electronics=loss.electronics / cost_unit,
            amplifier=loss.amplifier / cost_unit,
            far_amplifier=loss.far_amplifier / cost_unit,
        ),
    )
    energy = network.energy / (cost_unit * flow_unit)
    scaled = Network(network.positions, energy, network.sink, cheaper, network.ids)
    return Problem(scaled, problem.levels, rate=1), flow_unit / problem.flow


def _solve(model: Any, engine: Engine) -> bool:
    """Load a checked optimum into the model, or return False if it is infeasible."""
    try:
        results = engine.solve(model, load_solutions=False)
    except ApplicationError as error:
        raise SolverError(
            f"glpsol started, but broke off while solving ({error}): try the solver highs"
        ) from error
    if engine.found_infeasible(results):
        return False
    if not pyo.check_optimal_termination(results):
        raise NumericalFailure(f"{engine.name} ended as {results.solver.termination_condition}")
    model.solutions.load_from(results)
    for equation in model.component_data_objects(pyo.Constraint):
        target = pyo.value(equation.upper)
        allowed = _MAX_VIOLATION * max(_TYPICAL_SIZE, abs(target))
        if abs(pyo.value(equation.body) - target) > allowed:
            raise NumericalFailure(f"{engine.name}'s solution breaks {equation.name}")
    return True


def _plan(model: Any, problem: Problem) -> dict[int, tuple[Route, ...]]:
    """Split each commodity's circulation into paths."""
    arcs: dict[tuple[int, int], dict[int, dict[int, float]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for (level, point, tail, head), flow in model.flow.items():
        if isinstance(tail, int) and flow.value > _NO_FLOW:
            arcs[level, point][tail][int(str(head).rstrip("'"))] = flow.value
    usage: dict[int, Usage] = defaultdict(lambda: defaultdict(float))
    for (level, point), flows in arcs.items():
        for path, amount in _cycles_through_sink(flows):
            usage[level][point, tuple(problem.network.ids[i - 1] for i in path)] += amount
    return {level: routes_of(used) for level, used in usage.items()}


def _cycles_through_sink(flows: dict[int, dict[int, float]]) -> Iterator[tuple[list[int], float]]:
    """Peel off cycles, widest arc first. Those that miss the sink carry no data."""
    while flows[SINK]:
        walk = [SINK]
        while walk.count(walk[-1]) == 1 and (onward := flows[walk[-1]]):
            walk.append(max(onward, key=onward.__getitem__))
        if walk.count(walk[-1]) == 1:  # A dead end, left by rounding.
            del flows[walk[-2]][walk[-1]]
            continue
        cycle = walk[walk.index(walk[-1]) :]
        amount = min(flows[tail][head] for tail, head in pairwise(cycle))
        for tail, head in pairwise(cycle):
            flows[tail][head] -= amount
            if flows[tail][head] <= _NO_FLOW:
                del flows[tail][head]
        if cycle[0] == SINK:
            yield cycle[1:-1], amount


def _periods(
    problem: Problem,
    durations: dict[int, float],
    routes: dict[int, tuple[Route, ...]],
    slack: float,
) -> Iterator[Period]:
    """The periods, shrunk by any overdraft that the solver's tolerance let through."""
    energy = problem.network.energy
    spent = sum((q * power_draw(problem, routes[k]) for k, q in durations.items()), 0 * energy)
    shrink = float((energy[spent > 0] / spent[spent > 0]).min(initial=1))
    if shrink < 1 - MAX_GAP:
        raise NumericalFailure(f"the plan overdraws a battery by {1 / shrink - 1:.0e} of it")
    start = 0.0
    for precision, duration in durations.items():
        yield Period(
            precision,
            start,
            duration * shrink,
            routes[precision],
            slack=1 - shrink + shrink * slack,
        )
        start += duration * shrink
