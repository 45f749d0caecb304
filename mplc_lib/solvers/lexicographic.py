"""The lexicographic optimum, level by level, each with the prices that prove it.

At any prices y >= 0, a time unit of stage s costs at least C_s(y), the sum of its points'
cheapest paths. No plan can spend more than the batteries are worth, so

    q_m <= (y·E - sum over earlier s of q_s·C_s(y)) / C_m(y).

At the programme's duals that bound is tight. Its numerator can be a tiny difference of large
numbers. Where rounding then spoils the proof, we start again with one of the `remedies`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from mplc_lib.errors import NumericalFailure, SolverError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.curve import Curve
from mplc_lib.model.periods import MAX_GAP, Certificate, Period, Skipped, shortest_period
from mplc_lib.routing.instance import Instance, too_short
from mplc_lib.routing.trees import cheapest_in, sensing_costs
from mplc_lib.solvers.column_generation.master import MAX_OVERDRAFT, Master, Plan
from mplc_lib.solvers.max_flow import MaxFlow
from mplc_lib.solvers.remedies import Settings, attempts

_ROUNDING = 1e-15  # Of the batteries' total worth: a few units in the last place.
_FRAGILE_SENSITIVITY = 1e3


@dataclass(frozen=True)
class _Bound:
    """What `prices` prove of the newest stage, give or take `noise` from rounding."""

    prices: Floats
    value: float
    noise: float
    earlier_costs: Floats

    def certificate(self) -> Certificate:
        return Certificate(tuple(self.prices.tolist()), float(self.value + self.noise))


def solve_lexicographic(instance: Instance, slack: float) -> Curve:
    for settings in attempts(dict.fromkeys(instance.candidates, slack)):
        while True:
            scan = _Descent(instance, settings)
            try:
                return scan.run()
            except NumericalFailure:
                if not settings.remedy(scan.leverage()):
                    break
    raise SolverError(
        f"precision {scan.precision} is so sensitive to the periods before it that rounding "
        "errors hide its optimum: try a larger slack, such as 0.05"
    )


class _Descent:
    """One pass down the levels. The first that can last the shortest period is MP-IP's answer."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        relays = len(instance.graph.sender) > 0
        self.master = (
            Master(instance, len(instance.candidates), full=settings.full)
            if relays
            else MaxFlow(instance)
        )
        self._costs_at: tuple[Floats, Floats] = np.empty(0), np.empty(0)
        self.precision = 0
        self.durations = np.empty(0)  # Of every stage so far: zero where its level was skipped.
        self.periods: dict[int, Period] = {}
        self.noise: dict[int, float] = {}
        self.skipped: list[Skipped] = []
        self.plan: Plan | None = None

    def run(self) -> Curve:
        for level in self.instance.problem.levels:
            self.precision = level.precision
            self.instance.report(f"precision {level.precision}")
            if level.precision in self.instance.holes:
                self.skipped.append(Skipped(level.precision, self.instance.holes[level.precision]))
            else:
                self._solve_level()
        if self.plan:
            self._check_debts(self.plan)
        periods = tuple(
            replace(period, routes=self.master.routes(self.plan, stage))
            for stage, period in self.periods.items()
            if self.plan
        )
        return Curve(self.instance.problem, "exact", periods, tuple(self.skipped))

    def _solve_level(self) -> None:
        start = sum((period.duration for period in self.periods.values()), 0.0)
        shortest = shortest_period(start)
        if self._skip(self._bound(self.master.prices), shortest):
            return
        # Where every battery is all but empty, the programme would see nothing but rounding.
        energy = self.master.energy
        if not self.periods and self._skip(self._bound(energy.min() / energy), shortest):
            return
        stage = self.master.open(self.precision)
        for longest in self.master.rounds({stage: 1.0}):
            if longest < shortest and self._skip(self._bound(self.master.prices), shortest):
                self._fix(stage, 0.0)
                return
        bound = self._tightest_bound(longest)
        longest = float(min(longest, bound.value))
        if longest < shortest * (1 - 1e-12):
            if not self._skip(bound, shortest * (1 + MAX_GAP / 2)):
                raise NumericalFailure
            self._fix(stage, 0.0)
            return

        slack, self.noise[self.precision] = self.settings.slacks[self.precision], bound.noise
        duration = max(shortest, longest * (1 - slack))
        if not self._close_enough(self.precision, duration, bound.value + bound.noise):
            raise NumericalFailure
        self.plan = self.master.plan(np.append(self.durations, duration))
        if self.plan.overdraft > MAX_OVERDRAFT:
            raise NumericalFailure
        leverage = bound.earlier_costs / duration
        sensitivity = float(leverage.sum())
        fragile = sensitivity > _FRAGILE_SENSITIVITY or any(
            period.fragile and leverage[earlier] * _FRAGILE_SENSITIVITY > 1
            for earlier, period in self.periods.items()
        )
        self.periods[stage] = Period(
            self.precision, start, duration, (), bound.certificate(), slack, sensitivity, fragile
        )
        self._fix(stage, duration)

    def _close_enough(self, precision: int, duration: float, bound: float) -> bool:
        """Whether the gap is small, or no more than the slack and rounding account for."""
        given_up = self.settings.slacks[precision] + MAX_GAP / 5
        rounding = min(given_up + 4 * self.noise[precision] / duration, self.settings.gap)
        return math.inf > duration >= bound * (1 - max(MAX_GAP, given_up, rounding))

    def _check_debts(self, plan: Plan) -> None:
        """Rounding overdraws some batteries. At high prices, even that may spoil a bound."""
        debts = np.maximum(plan.used_up - 1, 0) * self.instance.problem.network.energy

        def most(proof: Certificate) -> float:
            return proof.bound + float((debts * proof.prices).sum())

        for period in self.periods.values():
            assert period.certificate
            if not self._close_enough(period.precision, period.duration, most(period.certificate)):
                raise NumericalFailure
        for level in self.skipped:
            start = sum(p.duration for p in self.periods.values() if p.precision > level.precision)
            limit = shortest_period(start) * (1 + MAX_GAP / 2)
            if level.certificate and most(level.certificate) > limit:
                raise NumericalFailure

    def _fix(self, stage: int, duration: float) -> None:
        self.master.fix(stage, duration)
        self.durations = np.append(self.durations, duration)

    def _skip(self, bound: _Bound, shortest: float) -> bool:
        """Record the level as skipped if the bound proves it too short."""
        proven = bound.value + bound.noise < shortest
        if proven:
            self.skipped.append(Skipped(self.precision, too_short(shortest), bound.certificate()))
        return proven

    def _tightest_bound(self, longest: float) -> _Bound:
        """A battery too small to matter may get no price, which makes its paths look free."""
        bound = self._bound(self.master.prices)
        if bound.value <= longest * (1 + 1e-8):
            return bound
        floor = longest / len(self.master.energy) / self.master.energy
        others = [self._bound(self.master.prices + part * floor) for part in (1e-9, 1e-6)]
        return min([bound, *others], key=lambda bound: bound.value)

    def _bound(self, prices: Floats) -> _Bound:
        instance, earlier = self.instance, len(self.durations)
        if prices is not self._costs_at[0]:  # One set of prices often rules out many levels.
            self._costs_at = prices, sensing_costs(instance.graph, prices, prices >= 0)

        def cost_of(precision: int) -> float:
            each = cheapest_in(instance.sets(precision), self._costs_at[1])
            return float(each.sum() * instance.problem.flow)

        if (cost := cost_of(self.precision)) == 0:
            return _Bound(prices, math.inf, 0.0, np.zeros(earlier))
        costs = np.zeros(earlier)
        for stage, period in self.periods.items():
            costs[stage] = cost_of(period.precision) / cost * period.duration
        prices = prices / cost  # Now in time units of this level for a joule.
        worth = math.fsum((prices * instance.problem.network.energy)[prices > 0].tolist())
        return _Bound(prices, worth - math.fsum(costs.tolist()), _ROUNDING * worth, costs)

    def leverage(self) -> dict[int, float]:
        """How much the level at hand leans on each earlier period, by precision."""
        costs = self._bound(self.master.prices).earlier_costs
        return {period.precision: costs[stage] for stage, period in self.periods.items()}
