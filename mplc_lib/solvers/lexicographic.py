"""The lexicographic solve: the paper's optimum, level by level, with the prices that prove it.

It finds the curve of Section IV's procedure, but needs no MIP. Each level in turn is made as long
as the earlier ones allow, and the first that lasts the shortest period is MP-IP's answer.

The proof is LP duality. At any prices y >= 0, a time unit of stage s costs at least C_s(y), the sum
of its points' cheapest paths. No plan can spend more than the batteries' value, so

    q_m <= (y·E - the sum over earlier s of q_s·C_s(y)) / C_m(y).

At the programme's shadow prices that bound is tight. Its numerator can be a tiny difference of
large numbers: on some radios, a late period is a billion times as sensitive as the first.

So there are two passes. The *strict* one gives up only the slack that was asked for. If rounding
spoils it, the *lenient* one starts again. The longest period is concave in the earlier ones, so a
slack of s in one period limits the next one's sensitivity to it to 1/s. A firm period therefore
gives up nearly all that `MAX_GAP` allows, and a fragile one nearly 1%, since its last digits mean
nothing.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Protocol

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import SolverError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import (
    HOLE,
    Certificate,
    Period,
    Skipped,
    long_enough,
    shortest_period,
    too_short,
)
from mplc_lib.numerics import (
    DEFAULT_SLACK,
    LAST_DIGITS,
    MAX_FRAGILE_GAP,
    MAX_GAP,
    PRICE_FLOOR,
    WIDER_SLACKS,
    NumericalFailure,
    on_failure,
)
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.trees import cheapest_in, sensing_costs
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.max_flow import MaxFlow
from mplc_lib.solvers.prices import with_floor
from mplc_lib.solvers.scalings import SCALINGS
from mplc_lib.solvers.stages import Plan

_FRAGILE_SENSITIVITY = 1e3  # A period that moves by 0.1% when the earlier ones move by a millionth.
_TIGHT = 1e-8  # A bound this near the LP's value cannot gain from a floor under the prices.
_FLOORS = (PRICE_FLOOR, 1e-6)  # The higher helps where the lower is lost in rounding.
_NOISE_IN_A_GAP = 4  # Rounding enters the bound and the duration, once in each direction.
_FRAGILE_SLACK = 0.9 * MAX_FRAGILE_GAP  # The rest is left to rounding.
# A lenient search ends once it has used this part of its slack. Later periods get the rest.
_NEAR_ENOUGH = 1 / 8
# Where even a lenient pass is spoilt at every scaling, all periods give up this much.
_LAST_RESORT = 1.5e-2


class Round(Protocol):
    """A feasible length of the newest stage, and the shadow prices that go with it."""

    @property
    def value(self) -> float: ...

    @property
    def prices(self) -> Floats: ...

    def plan(self, durations: Floats) -> Plan: ...


class Programme(Protocol):
    """What the solve needs: `PathProgramme` in general, and `MaxFlow` where nobody relays."""

    def open(self, precision: int, after: Plan | None = None) -> int:
        """Add a stage. The plan so far is only a hint."""

    def suggest(self, stage: int, plan: Plan) -> None:
        """Another programme's plan, in which this stage ran the same level. It is only a hint."""

    def lengthen(self, stage: int) -> Iterator[Round]:
        """Ever longer lengths of the newest stage. The last is the longest."""

    def fix(self, stage: int, duration: float) -> None:
        """Hold the newest stage to this length. Its routes may still change."""


@dataclass(frozen=True)
class _PricedBound:
    """What `prices` prove of the newest stage, give or take `noise` from rounding."""

    prices: Floats
    value: float
    noise: float
    earlier_costs: Floats

    @property
    def most(self) -> float:
        return float(self.value + self.noise)

    def certificate(self) -> Certificate:
        return Certificate(tuple(self.prices.tolist()), self.most)


def solve_lexicographic(instance: Instance, slack: float) -> Curve:
    descent = strict = _Descent(instance, slack, SCALINGS[0])
    with on_failure("starting again with more slack"):
        return strict.run()
    for wider, full in product((WIDER_SLACKS[-1], _LAST_RESORT), SCALINGS):
        descent = _LenientDescent(strict, max(slack, wider), full)
        with on_failure("trying another scaling"):
            return descent.run()
    raise SolverError(
        f"precision {descent.precision} is so sensitive to the periods before it that rounding "
        "errors kept the solver from finding its optimum: try a larger slack, such as 0.05"
    )


def _programme_for(instance: Instance, full: float) -> Programme:
    if len(instance.graph.sender):
        return PathProgramme(instance, len(instance.candidates), full=full)
    return MaxFlow(instance)


class _Descent:
    """One pass down the levels. `precision` is the level at hand, and `prices` the latest."""

    widest_fragile_gap = MAX_GAP

    def __init__(self, instance: Instance, slack: float, full: float) -> None:
        self.instance, self.slack = instance, slack
        self.programme = _programme_for(instance, full)
        self.precision, self.prices = 0, np.zeros(len(instance.batteries))
        self.durations = np.empty(0)  # Of every stage so far: zero where its level was skipped.
        self.periods: dict[int, Period] = {}  # By stage.
        self.noise: dict[int, float] = {}  # Of each period's bound, by precision.
        self.sensitive: set[int] = set()  # The precisions that proved too sensitive to be firm.
        self.skipped: list[Skipped] = []
        self.plan: Plan | None = None
        self._costs_at: tuple[Floats, Floats] = np.empty(0), np.empty(0)

    def run(self) -> Curve:
        for level in self.instance.problem.levels:
            self.precision = level.precision
            report(f"precision {level.precision}")
            if level.precision in self.instance.holes:
                self.skipped.append(Skipped(level.precision, HOLE))
            else:
                self._solve_level()
        periods = []
        if self.plan:
            self._check_debts(self.plan.debts())
            periods = [replace(p, routes=self.plan.routes(s)) for s, p in self.periods.items()]
        return Curve(self.instance.problem, "exact", tuple(periods), tuple(self.skipped))

    def _solve_level(self) -> None:
        start = sum((period.duration for period in self.periods.values()), 0.0)
        shortest, batteries = shortest_period(start), self.instance.batteries
        if self._skip(self._bound(self.prices), shortest):
            return
        # Where every battery is all but empty, the programme would see nothing but rounding.
        if not self.periods and self._skip(self._bound(batteries.min() / batteries), shortest):
            return
        stage = self._open()
        for solution in self.programme.lengthen(stage):
            self.prices = solution.prices
            if solution.value < shortest and self._skip(self._bound(self.prices), shortest):
                self._fix(stage, 0.0)
                return
            if solution.value > shortest and self._near_enough(solution.value):
                break
        bound = self._tightest_bound(solution.value)
        longest = float(min(solution.value, bound.value))
        if not long_enough(longest, shortest):
            if not self._skip(bound, shortest * (1 + MAX_GAP / 2)):
                raise NumericalFailure(f"precision {self.precision} neither runs nor is ruled out")
            self._fix(stage, 0.0)
            return

        slack, duration = self._shortened(longest, bound)
        period = self._period(start, max(shortest, duration), slack, bound)
        if not self._close_enough(period, bound.most):
            raise NumericalFailure(f"precision {self.precision} falls short of its bound")
        plan = solution.plan(np.append(self.durations, period.duration))
        plan.debts()  # An overdraft is best caught at the level that caused it.
        self.plan, self.periods[stage] = plan, period
        self._fix(stage, period.duration)

    def _open(self) -> int:
        return self.programme.open(self.precision, self.plan)

    def _near_enough(self, length: float) -> bool:
        """Whether the search for a longer period may end before it has found the longest."""
        return False

    def _shortened(self, longest: float, bound: _PricedBound) -> tuple[float, float]:
        """The slack that the period at hand gives up, and the duration that this leaves."""
        return self.slack, longest * (1 - self.slack)

    def _period(self, start: float, duration: float, slack: float, bound: _PricedBound) -> Period:
        self.noise[self.precision] = bound.noise
        leverage = bound.earlier_costs / duration
        sensitivity = float(leverage.sum())
        if sensitivity > _FRAGILE_SENSITIVITY:
            self.sensitive.add(self.precision)
        fragile = self.precision in self.sensitive or any(
            period.fragile and leverage[earlier] * _FRAGILE_SENSITIVITY > 1
            for earlier, period in self.periods.items()
        )
        return Period(
            self.precision, start, duration, (), bound.certificate(), slack, sensitivity, fragile
        )

    def _close_enough(self, period: Period, bound: float) -> bool:
        """Whether the gap is small, or no more than the slack and rounding account for."""
        given_up = (period.slack or 0) + MAX_GAP / 5
        rounding = given_up + _NOISE_IN_A_GAP * self.noise[period.precision] / period.duration
        widest = self.widest_fragile_gap if period.fragile else MAX_GAP
        gap = max(MAX_GAP, given_up, min(rounding, widest))
        return math.inf > period.duration >= bound * (1 - gap)

    def _check_debts(self, debts: Floats) -> None:
        """Rounding overdraws some batteries. At high prices, even that may spoil a bound."""

        def most(proof: Certificate) -> float:
            return proof.bound + float((debts * proof.prices).sum())

        for period in self.periods.values():
            assert period.certificate
            if not self._close_enough(period, most(period.certificate)):
                raise NumericalFailure(
                    f"an overdraft spoils the proof of precision {period.precision}"
                )
        for level in self.skipped:
            start = sum(p.duration for p in self.periods.values() if p.precision > level.precision)
            limit = shortest_period(start) * (1 + MAX_GAP / 2)
            if level.certificate and most(level.certificate) > limit:
                raise NumericalFailure(f"an overdraft may let precision {level.precision} run")

    def _fix(self, stage: int, duration: float) -> None:
        self.programme.fix(stage, duration)
        self.durations = np.append(self.durations, duration)

    def _skip(self, bound: _PricedBound, shortest: float) -> bool:
        """Record the level as skipped if the bound proves it too short."""
        proven = bound.most < shortest
        if proven:
            self.skipped.append(Skipped(self.precision, too_short(shortest), bound.certificate()))
        return proven

    def _tightest_bound(self, longest: float) -> _PricedBound:
        bound, batteries = self._bound(self.prices), self.instance.batteries
        if bound.value <= longest * (1 + _TIGHT):
            return bound
        others = [
            self._bound(with_floor(self.prices, batteries, longest, part)) for part in _FLOORS
        ]
        return min([bound, *others], key=lambda bound: bound.value)

    def _bound(self, prices: Floats) -> _PricedBound:
        """The module's inequality, for the level at hand."""
        instance, earlier = self.instance, len(self.durations)
        if prices is not self._costs_at[0]:  # One set of prices often rules out many levels.
            self._costs_at = prices, sensing_costs(instance.graph, prices, prices >= 0)

        def cost_of(precision: int) -> float:
            each = cheapest_in(instance.sets(precision), self._costs_at[1])
            return float(each.sum() * instance.problem.flow)

        if (cost := cost_of(self.precision)) == 0:
            return _PricedBound(prices, math.inf, 0.0, np.zeros(earlier))
        costs = np.zeros(earlier)
        for stage, period in self.periods.items():
            costs[stage] = cost_of(period.precision) / cost * period.duration
        prices = prices / cost  # Now in time units of this level for a joule.
        value = math.fsum((prices * instance.problem.network.energy)[prices > 0].tolist())
        return _PricedBound(prices, value - math.fsum(costs.tolist()), LAST_DIGITS * value, costs)


class _LenientDescent(_Descent):
    """A second pass, which knows the paths and the sensitive levels that the `strict` one met."""

    widest_fragile_gap = MAX_FRAGILE_GAP

    def __init__(self, strict: _Descent, slack: float, full: float) -> None:
        super().__init__(strict.instance, slack, full)
        # More slack can hide a level's sensitivity, but its length is no firmer for that.
        self.sensitive = set(strict.sensitive)
        self._strict = strict

    def _open(self) -> int:
        stage, strict = super()._open(), self._strict
        earlier = strict.periods.get(stage)
        if strict.plan and earlier and earlier.precision == self.precision:
            self.programme.suggest(stage, strict.plan)
        return stage

    def _near_enough(self, length: float) -> bool:
        bound = self._bound(self.prices)
        slack = self.slack if self._is_last_level() else self._slack_for(bound)
        return length >= bound.most * (1 - _NEAR_ENOUGH * slack)

    def _shortened(self, longest: float, bound: _PricedBound) -> tuple[float, float]:
        slack = self._slack_for(bound)
        if self._is_last_level() and longest >= bound.most * (1 - self.slack / 2):
            slack = self.slack  # No later period would gain from more.
        return slack, min(longest * (1 - DEFAULT_SLACK), bound.most * (1 - slack))

    def _slack_for(self, bound: _PricedBound) -> float:
        leans_hard = bound.earlier_costs.sum() > _FRAGILE_SENSITIVITY * bound.value
        fragile = leans_hard or self.precision in self.sensitive
        return max(self.slack, _FRAGILE_SLACK) if fragile else self.slack

    def _is_last_level(self) -> bool:
        return self.precision == min(self.instance.candidates)
