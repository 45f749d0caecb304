"""Idle drain with steady shares: a node that a period uses lives to that period's end.

For a first period of length T, node i offers E_i - p_i·T. At any prices y, with C(y) the least that
a time unit of the level can cost, no such period outlasts the T at which

    T·C(y) = the sum over nodes of y_i·max(E_i - p_i·T, 0).

So we solve the usual programme at a trial T, take the bound of its shadow prices as the next trial,
and stop when that no longer falls, as in Dinkelbach's method (1967). Later periods must also choose
when each node retires: `search` does that, and claims no proof.
"""

from dataclasses import dataclass

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import HOLE, Certificate, Period, Skipped, too_short
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import MAX_GAP, NEGLIGIBLE, SAME_TIME, WIDER_SLACKS, NumericalFailure
from mplc_lib.planning.idle.newton import newton_step
from mplc_lib.planning.idle.retirement import idle_lives
from mplc_lib.planning.idle.search import Search
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.prices import with_floor
from mplc_lib.solvers.remedies import at_any_scaling
from mplc_lib.solvers.stages import Plan

NOT_FOUND = "no plan was found for the batteries that are left"
# The searches for later periods lean on the first, and need more room than rounding leaves.
LEAST_SLACK = WIDER_SLACKS[0]
_MAX_TRIALS = 100  # A handful are usual. This only ends a cycle.
_MANY_NODES = 2_000  # With fewer, the empty ones cost seconds at most.
_PROHIBITIVE = 1e6  # Times the highest price: more than any way round such a node can cost.
# Of the time so far. Shorter later periods live on the slack: minutes, after years.
_WORTH_A_CHANGE = 1e-4


@dataclass(frozen=True)
class Longest:
    """How long some levels can last together, the `plan` that does it, and the `proof`."""

    duration: float
    plan: Plan | None
    proof: Certificate


def shortest_later_period(start: float) -> float:
    return max(1.0, _WORTH_A_CHANGE * start)


def idle_programme(instance: Instance, most_stages: int, full: float) -> PathProgramme:
    """No stage outlasts the last battery."""
    longest = float(idle_lives(instance.problem).max())
    return PathProgramme(instance, most_stages, full=full, longest=longest)


def longest_life(programme: PathProgramme, precisions: list[int]) -> Longest:
    """Open these levels as the programme's first stages. Every node in use lives to their end."""
    problem = programme.instance.problem
    energy, idle = problem.network.energy, idle_drain(problem)
    trials = _Trials(programme, precisions)
    proof, trial, reached = trials.bracket() if len(energy) >= _MANY_NODES else trials.descend()
    if trial < 1:
        return Longest(0.0, None, proof)
    if reached <= 0:
        raise NumericalFailure("no plan runs at all, though the bound allows one")

    # Rounding may leave a trace of traffic on a node that offers nothing, so ban those.
    solution = trials.solve(trial, ban_the_empty=True)
    parts = solution.durations() / solution.durations().sum()
    plan = solution.plan(parts * min(reached, trial))
    power = parts @ plan.power()
    duration = float((energy[power > 0] / (power + idle)[power > 0]).min())
    if duration < proof.bound * (1 - MAX_GAP / 2):
        raise NumericalFailure("the plan under idle drain falls short of its bound")
    return Longest(min(duration, proof.bound), plan, proof)


class _Trials:
    """The search for T. Both ways return the proof, the last trial, and what that reached."""

    def __init__(self, programme: PathProgramme, precisions: list[int]) -> None:
        self._programme, self._instance, self._precisions = (
            programme,
            programme.instance,
            precisions,
        )
        self._energy, self._idle = (
            self._instance.problem.network.energy,
            idle_drain(self._instance.problem),
        )
        self._stages = dict.fromkeys(map(programme.open, precisions), 1.0)

    def solve(self, trial: float, ban_the_empty: bool) -> Solution:
        offered = np.maximum(self._energy - self._idle * trial, 0)
        usable = (offered > 0) | (not ban_the_empty)
        self._programme.restrict(offered, np.tile(usable, (len(self._stages), 1)))
        return self._programme.maximise(self._stages)

    def descend(self) -> tuple[Certificate, float, float]:
        """From above. Every trial is a proven bound."""
        proof = self._bound(1 / self._instance.batteries)
        for _ in range(_MAX_TRIALS):
            if (trial := proof.bound) < 1:
                return proof, trial, 0.0
            solution = self.solve(trial, ban_the_empty=False)
            proof = self._tightest(proof, solution.prices)
            if proof.bound >= trial * (1 - SAME_TIME):
                return proof, trial, solution.value
        raise NumericalFailure("the bound under idle drain keeps falling")

    def bracket(self) -> tuple[Certificate, float, float]:
        """By Newton's method within a bracket, for a large network.

        Its first bounds lie so high that thousands of nodes offer nothing, and column generation
        would find that out for one node in each round. So we ban them. The prices then prove
        nothing until the end, when the banned nodes, which offer nothing, can be given any price.
        """
        proof = self._bound(1 / self._instance.batteries)
        low, high, trial = 0.0, proof.bound, proof.bound / 2
        for _ in range(_MAX_TRIALS):
            empty, estimate = self._energy <= self._idle * trial, np.nan
            if self._cost(np.where(empty, np.inf, 1.0)) < np.inf:
                solution = self.solve(trial, ban_the_empty=True)
                slope = float((solution.prices * self._idle)[~empty].sum())
                estimate = newton_step(trial, solution.value, slope)
                if abs(estimate - trial) < NEGLIGIBLE * trial:
                    prices = np.where(empty, _PROHIBITIVE * solution.prices.max(), solution.prices)
                    return self._tightest(proof, prices), trial, solution.value
            low, high = (trial, high) if estimate > trial else (low, trial)
            trial = estimate if low < estimate < high else (low + high) / 2
        return self.descend()

    def _cost(self, prices: Floats) -> float:
        instance = self._instance
        each = (point_costs(instance.graph, instance.sets(k), prices) for k in self._precisions)
        return instance.problem.flow * min(float(points.sum()) for points in each)

    def _tightest(self, proof: Certificate, prices: Floats) -> Certificate:
        floored = with_floor(prices, self._instance.batteries, (prices * self._energy).sum())
        bounds = [self._bound(each) for each in (prices, floored) if self._cost(each) > 0]
        return min([proof, *bounds], key=lambda each: each.bound)

    def _bound(self, prices: Floats) -> Certificate:
        """The module's T at these prices. Newton's steps rise to it."""
        energy, idle = self._energy, self._idle
        prices, time = prices / self._cost(prices), 0.0
        while True:
            alive = prices * (energy > idle * time)
            if (later := float((alive * energy).sum() / (1 + (alive * idle).sum()))) <= time:
                # On this scale, a price is the time that one more joule would add.
                return Certificate(tuple((prices / (1 + (alive * idle).sum())).tolist()), time)
            time = later


def solve_steady(instance: Instance, slack: float) -> Curve:
    return at_any_scaling(
        lambda full: _solve(instance, max(slack, LEAST_SLACK), full),
        "rounding errors kept the solver from finding the first period under idle drain",
    )


def _solve(instance: Instance, slack: float, full: float) -> Curve:
    skipped, search, first = [], None, None
    for precision in (level.precision for level in instance.problem.levels):
        report(f"precision {precision}")
        if precision in instance.holes:
            skipped.append(Skipped(precision, HOLE))
        elif search:
            if not search.add(precision, shortest_later_period(sum(search.durations)), slack):
                skipped.append(Skipped(precision, NOT_FOUND))
        else:
            programme = idle_programme(instance, len(instance.candidates), full)
            first = longest_life(programme, [precision])
            if first.plan and first.duration >= 1:
                duration = max(1, first.duration * (1 - slack))
                search = Search(programme, precision, first.plan, duration)
            elif first.proof.bound <= 1 + MAX_GAP / 2:
                skipped.append(Skipped(precision, too_short(1), first.proof))
            else:
                raise NumericalFailure(f"precision {precision} neither runs nor is ruled out")

    periods: list[Period] = []
    if search and first:
        for stage, precision in enumerate(search.precisions):
            if duration := search.durations[stage]:
                start, routes = sum(search.durations[:stage], 0.0), search.plan.routes(stage)
                proof = None if stage else first.proof
                periods.append(Period(precision, start, duration, routes, proof, slack))
    return Curve(instance.problem, "exact", tuple(periods), tuple(skipped))
