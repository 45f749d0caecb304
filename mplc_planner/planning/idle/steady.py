"""Idle drain with steady shares: a node that a period uses lives to that period's end.

For a first period of length T, node i offers E_i - p_i·T. Take any prices y, and let C(y) be the
least that a time unit of the level can cost at those prices. No first period outlasts the T at
which its cost equals the value of all the offers:

    T·C(y) = the sum over nodes of y_i·max(E_i - p_i·T, 0).

So we solve the usual programme at a trial T, take the bound of its shadow prices as the next trial,
and stop when the bound no longer falls, as in Dinkelbach's method (1967). Later periods must also
choose when each node retires. `search` does that, and claims no proof.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import HOLE, Certificate, Skipped, too_short
from mplc_lib.numerics import MAX_GAP, NEGLIGIBLE, SAME_TIME, WIDER_SLACKS, NumericalFailure
from mplc_lib.progress import report
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.prices import with_floor
from mplc_lib.solvers.scalings import at_any_scaling
from mplc_lib.solvers.stages import Plan
from mplc_planner.curve import Curve
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.idle.newton import newton_step
from mplc_planner.planning.idle.retirement import can_serve, idle_lives
from mplc_planner.planning.idle.search import RetirementSearch
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.programme import SiteProgramme

NOT_FOUND = "no plan was found for the batteries that are left"
# The searches for later periods lean on the first period, and need more room than rounding leaves.
LEAST_SLACK = WIDER_SLACKS[0]
_MAX_TRIALS = 100  # A handful of trials are usual. This limit only ends a cycle.
# In a smaller network, the nodes that offer nothing cost `_Trials.descend` seconds at most.
_MANY_NODES = 2_000
# A banned node is priced at this multiple of the highest price, which is more than any way round
# the node can cost.
_PROHIBITIVE = 1e6
# A later period must last this part of the time so far. A shorter period would live on the slack,
# and would add minutes after years.
_WORTH_A_CHANGE = 1e-4


# The curve.


def solve_steady(instance: SiteInstance, slack: float) -> Curve:
    """Find the curve under idle drain, with steady shares in every period."""
    slack = max(slack, LEAST_SLACK)
    return at_any_scaling(
        lambda full: _solve(instance, slack, full),
        "rounding errors kept the solver from finding the first period under idle drain",
    )


def _solve(instance: SiteInstance, slack: float, full: float) -> Curve:
    """Go down the levels. The first level that can run starts a search, which adds the others."""
    skipped = []
    search = None
    first_proof = None
    for level in instance.problem.levels:
        precision = level.precision
        report(f"precision {precision}")
        if precision in instance.holes:
            skipped.append(Skipped(precision, HOLE))
        elif search is not None:
            shortest = shortest_later_period(sum(search.durations))
            if not search.add(precision, shortest, slack):
                skipped.append(Skipped(precision, NOT_FOUND))
        else:
            programme = idle_programme(instance, len(instance.candidates), full)
            longest = longest_life(programme, [precision])
            if longest.plan is not None and longest.duration >= 1:
                duration = max(1, longest.duration * (1 - slack))
                search = RetirementSearch(programme, precision, longest.plan, duration)
                first_proof = longest.proof
            elif longest.proof.bound <= 1 + MAX_GAP / 2:
                skipped.append(Skipped(precision, too_short(1), longest.proof))
            else:
                raise NumericalFailure(f"precision {precision} neither runs nor is ruled out")

    periods = []
    if search is not None:
        periods = _periods_of(search, slack)
        periods[0] = replace(periods[0], certificate=first_proof)
    return Curve(instance.problem, "exact", tuple(periods), tuple(skipped))


def _periods_of(search: RetirementSearch, slack: float) -> list[Period]:
    """A period for each stage of the search that runs."""
    periods = []
    for stage, precision in enumerate(search.precisions):
        duration = search.durations[stage]
        if duration:
            start = sum(search.durations[:stage], 0.0)
            routes = search.plan.routes(stage)
            periods.append(Period(precision, start, duration, routes, slack=slack))
    return periods


def shortest_later_period(start: float) -> float:
    """A later period that begins at `start` lasts this long at least, or its level is skipped."""
    return max(1.0, _WORTH_A_CHANGE * start)


# The first period.


@dataclass(frozen=True)
class Longest:
    """How long some levels can last together, the `plan` that does it, and the `proof`.

    If the levels cannot last one time unit, the duration is zero and there is no plan.
    """

    duration: float
    plan: Plan | None
    proof: Certificate


def idle_programme(instance: SiteInstance, most_stages: int, full: float) -> SiteProgramme:
    """An empty programme, which knows that no stage can outlast the last battery."""
    last_battery_empty = float(idle_lives(instance.problem).max())
    return SiteProgramme(instance, most_stages, full=full, longest=last_battery_empty)


def longest_life(programme: SiteProgramme, precisions: list[int]) -> Longest:
    """Find how long these levels can last together, if every node in use lives to their end.

    The levels are opened as the first stages of the `programme`, which must be empty.
    """
    problem = programme.instance.problem
    energy = problem.network.energy
    trials = _Trials(programme, precisions)
    search_for_length = trials.bracket if len(energy) >= _MANY_NODES else trials.descend
    proof, trial, reached = search_for_length()
    if trial < 1:
        return Longest(0.0, None, proof)
    if reached <= 0:
        raise NumericalFailure("no plan runs at all, though the bound allows one")

    # Rounding may leave a trace of traffic on a node that offers nothing, so we ban such nodes.
    solution = trials.solve(trial, ban_the_empty=True)
    parts_of_life = solution.durations() / solution.durations().sum()
    plan = solution.plan(parts_of_life * min(reached, trial))

    # The plan really lasts until the first of its nodes is empty.
    power = parts_of_life @ plan.power()
    working = power > 0
    drain = power + idle_drain(problem)
    duration = float((energy[working] / drain[working]).min())
    if duration < proof.bound * (1 - MAX_GAP / 2):
        raise NumericalFailure("the plan under idle drain falls short of its bound")
    return Longest(min(duration, proof.bound), plan, proof)


class _LastTrial(NamedTuple):
    """The tightest `proof` found, the last `trial` length, and the length that it `reached`."""

    proof: Certificate
    trial: float
    reached: float


class _Trials:
    """Two ways to search for the module's T: `descend`, and for a large network `bracket`."""

    def __init__(self, programme: SiteProgramme, precisions: list[int]) -> None:
        self._programme = programme
        self._instance = programme.instance
        self._precisions = precisions
        self._energy = self._instance.problem.network.energy
        self._idle = self._instance.drain
        self._stages = [programme.open(precision) for precision in precisions]

    def solve(self, trial: float, ban_the_empty: bool) -> Solution:
        """Make the stages as long as they can be together, on the offers at the time `trial`."""
        offered = np.maximum(self._energy - self._idle * trial, 0)
        usable = np.ones((len(self._stages), len(offered)), np.bool_)
        if ban_the_empty:
            usable &= offered > 0
        self._programme.restrict(offered, usable)
        return self._programme.maximise(dict.fromkeys(self._stages, 1.0))

    def descend(self) -> _LastTrial:
        """Approach T from above. Every trial is a proven bound."""
        proof = self._bound(1 / self._instance.batteries)
        for _ in range(_MAX_TRIALS):
            trial = proof.bound
            if trial < 1:
                return _LastTrial(proof, trial, reached=0.0)
            solution = self.solve(trial, ban_the_empty=False)
            proof = self._tightest(proof, solution.prices)
            if proof.bound >= trial * (1 - SAME_TIME):
                return _LastTrial(proof, trial, solution.value)
        raise NumericalFailure("the bound under idle drain keeps falling")

    def bracket(self) -> _LastTrial:
        """Find T by Newton's method, and halve a bracket whenever Newton's step is of no use.

        In a large network, the first bounds of `descend` lie so high that thousands of nodes offer
        nothing, and column generation would find that out for one node in each round. So we ban
        those nodes. The prices then prove nothing until the end, when the banned nodes can be given
        any price, because they offer nothing.
        """
        proof = self._bound(1 / self._instance.batteries)
        low = 0.0
        high = proof.bound
        trial = high / 2
        for _ in range(_MAX_TRIALS):
            alive = self._energy > self._idle * trial
            if not any(can_serve(self._instance, each, alive) for each in self._precisions):
                high = trial
                trial = (low + high) / 2
                continue

            solution = self.solve(trial, ban_the_empty=True)
            slope = float((solution.prices * self._idle)[alive].sum())
            estimate = newton_step(trial, solution.value, slope)
            if abs(estimate - trial) < NEGLIGIBLE * trial:
                prices = np.where(alive, solution.prices, _PROHIBITIVE * solution.prices.max())
                return _LastTrial(self._tightest(proof, prices), trial, solution.value)

            if estimate > trial:
                low = trial
            else:
                high = trial
            trial = estimate if low < estimate < high else (low + high) / 2
        return self.descend()

    def _cost(self, prices: Floats) -> float:
        """The module's C(y): the least that a time unit of any of the levels can cost."""
        instance = self._instance
        level_costs = []
        for precision in self._precisions:
            costs = point_costs(instance.graph, instance.sets(precision), prices)
            level_costs.append(float(costs.sum()))
        return instance.problem.flow * min(level_costs)

    def _tightest(self, proof: Certificate, prices: Floats) -> Certificate:
        """The best of three proofs: the given one, and those of the prices without and with a
        floor under them."""
        value_of_batteries = (prices * self._energy).sum()
        floored = with_floor(prices, self._instance.batteries, value_of_batteries)
        proofs = [proof]
        for candidate in (prices, floored):
            if self._cost(candidate) > 0:
                proofs.append(self._bound(candidate))
        return min(proofs, key=lambda each: each.bound)

    def _bound(self, prices: Floats) -> Certificate:
        """Solve the module's equation for T at these prices.

        The equation is linear in T for as long as the same nodes are alive. So we solve it for the
        nodes that are alive at time 0, drop those that are empty by the answer, and repeat. These
        are Newton's steps, and they rise to T.
        """
        prices = prices / self._cost(prices)  # Now a time unit costs 1.
        time = 0.0
        while True:
            prices_of_the_living = prices * (self._energy > self._idle * time)
            value = (prices_of_the_living * self._energy).sum()
            cost_with_idling = 1 + (prices_of_the_living * self._idle).sum()
            later = float(value / cost_with_idling)
            if later <= time:
                # On this scale, a price is the time that one more joule would add.
                time_per_joule = prices / cost_with_idling
                return Certificate(tuple(time_per_joule.tolist()), time)
            time = later
