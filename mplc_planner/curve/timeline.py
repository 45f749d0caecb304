"""Who does what and when, under a plan. The tables, the maps and the report all read this.

The timeline gives the same schedule at three levels of detail, each made from the one before:

    turns      when each route is in use;
    duties     the stretches in which a node's work, down to its next hops, stays the same;
    shifts     the stretches in which a node reports for the same points, or only relays.

It also follows the batteries. All times are in time units, and each part is worked out when it is
first asked for.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import best_gateways, gateways_of
from mplc_lib.model.periods import Route, Turn, all_together
from mplc_lib.model.spending import power_by_use, power_draw
from mplc_lib.numerics import NEGLIGIBLE, TRACE
from mplc_planner.curve.rota import one_after_another, usage_until
from mplc_planner.curve.stages import Stage, lost_to_idling, stages_of_stretches, time_of_emptying
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem, has_idle_drain, idle_drain

# A node is not switched off for a pause shorter than this part of the lifetime, which is about nine
# hours in ten years.
MOMENT = 1e-4


class Work(NamedTuple):
    """What a node does at one moment. Traffic is counted in whole points' worth of packets.

    The node measures its `points`, which makes `senses` of traffic. `sends` has the traffic for
    each next hop, and includes what the node relays.
    """

    points: tuple[int, ...]
    senses: float
    sends: dict[str, float]


class Duty(NamedTuple):
    precision: int
    start: float
    end: float
    work: Work


@dataclass(frozen=True)
class Shift:
    """A node with no `points` only relays. `senses` is in whole points' worth of packets."""

    precision: int
    start: float
    end: float
    points: tuple[int, ...]
    senses: float
    next_hops: tuple[str, ...]


class _Leg(NamedTuple):
    """One node's part in a turn."""

    turn: Turn
    is_sensor: bool
    next_hop: str


class Timeline:
    """`tells_deaths` is false for a rule's average routes, whose `empty_at` is not the rule's."""

    def __init__(
        self, problem: Problem, periods: Sequence[Period], tells_deaths: bool = True
    ) -> None:
        self.tells_deaths = tells_deaths
        self.problem = problem
        self.periods = periods
        self.lifetime = periods[-1].end if periods else 0.0

    # Who does what.

    @cached_property
    def in_turns(self) -> bool:
        """Whether the routes are used one after another, and not all together.

        They are if steady shares would need a node after idle drain has emptied it. They also are
        if the problem says so, unless one period covers a required life, which turns cannot better.
        """
        if not self.periods or not has_idle_drain(self.problem):
            return False
        if self.problem.turns and not (self.problem.last and len(self.periods) == 1):
            return True
        energy = self.problem.network.energy
        left = energy
        for period, idle, power in self._stages:
            left = left - period.duration * (idle + power)
            if ((power > 0) & (left < -NEGLIGIBLE * energy)).any():
                return True
        return False

    @cached_property
    def turns(self) -> list[list[Turn]]:
        """The turns of each period, by point and then by time."""
        if self.in_turns:
            by_stage = one_after_another(self.problem.network, self._stages)
        else:
            by_stage = [all_together(stage.period) for stage in self._stages]
        by_precision: dict[int, list[Turn]] = defaultdict(list)
        for stage, turns in zip(self._stages, by_stage, strict=True):
            by_precision[stage.period.precision] += turns
        return [
            sorted(by_precision[period.precision], key=lambda turn: turn.route.point)
            for period in self.periods
        ]

    @cached_property
    def _stages(self) -> list[Stage]:
        """A curve with no periods has one stage of no length, so that its batteries still idle."""
        idle = idle_drain(self.problem)
        if not self.periods:
            return [Stage(Period(0, 0.0, 0.0, ()), idle, power=np.zeros(len(idle)))]
        stages = []
        for period, power in zip(self.periods, self.powers, strict=True):
            if period.stretches:
                stages += stages_of_stretches(self.problem, period)
            else:
                stages.append(Stage(period, idle, power))
        return stages

    def hops(self, route: Route) -> list[tuple[str, str]]:
        """The sender and the receiver of each hop. The last receiver is a gateway."""
        gateway = self._gateway_of[route.path[-1]]
        return list(pairwise([*route.path, gateway]))

    @cached_property
    def _gateway_of(self) -> dict[str, str]:
        network = self.problem.network
        names = list(gateways_of(network))
        _, best = best_gateways(network)
        return {node: names[number] for node, number in zip(network.ids, best, strict=True)}

    @cached_property
    def duties(self) -> dict[str, list[Duty]]:
        """Each working node's duties, in order of time. Mere traces of a route are left out."""
        duties: dict[str, list[Duty]] = defaultdict(list)
        for period, turns in zip(self.periods, self.turns, strict=True):
            for node, duty in self._duties_in(period, turns):
                duties[node].append(duty)
        return dict(duties)

    def _duties_in(self, period: Period, turns: list[Turn]) -> Iterator[tuple[str, Duty]]:
        legs: dict[str, list[_Leg]] = defaultdict(list)
        for turn in turns:
            if turn.route.share < TRACE:
                continue
            for position, (node, next_hop) in enumerate(self.hops(turn.route)):
                legs[node].append(_Leg(turn, position == 0, next_hop))
        for node, own_legs in legs.items():
            for duty in _duties_from(own_legs, period):
                yield node, duty

    @cached_property
    def shifts(self) -> dict[str, list[Shift]]:
        """Each working node's shifts, in order of time."""
        moment = MOMENT * self.lifetime
        return {node: _shifts_from(duties, moment) for node, duties in self.duties.items()}

    def roles(self, precision: int | None = None) -> dict[str, str]:
        """Whether each working node is a "sensor" or only a "relay", in one period or in all."""
        roles = {}
        for node, duties in self.duties.items():
            chosen = [duty for duty in duties if precision in (None, duty.precision)]
            if any(duty.work.points for duty in chosen):
                roles[node] = "sensor"
            elif chosen:
                roles[node] = "relay"
        return roles

    # The batteries.

    @cached_property
    def powers_by_use(self) -> list[dict[str, Floats]]:
        """For each period, what each node spends on sensing, sending and relaying."""
        return [power_by_use(self.problem, period.routes) for period in self.periods]

    @cached_property
    def powers(self) -> list[Floats]:
        """For each period, the joules that each node spends on traffic in an average time unit."""
        return [np.asarray(sum(uses.values()), np.float64) for uses in self.powers_by_use]

    @cached_property
    def spent_on_traffic(self) -> Floats:
        """The joules that each node spends on traffic over the whole plan."""
        spent = np.zeros(len(self.problem.network))
        for period, power in zip(self.periods, self.powers, strict=True):
            spent += period.duration * power
        return spent

    @cached_property
    def end_of_work(self) -> Floats:
        """When each node's last turn ends. It is zero for a node that never works."""
        network = self.problem.network
        ends = [0.0] * len(network)
        for turns in self.turns:
            for turn in turns:
                for row in map(network.index, turn.route.path):
                    ends[row] = max(ends[row], turn.end)
        return np.array(ends)

    def lost_to_idling(self, time: float | Floats) -> Floats:
        """The joules that each node has lost to idling by this time, or by its own of these."""
        return lost_to_idling(self._stages, time)

    def remaining_energy(self, time: float) -> Floats:
        energy = self.problem.network.energy - self.lost_to_idling(time)
        for number, period in enumerate(self.periods):
            if time >= period.end:
                energy -= period.duration * self.powers[number]
            elif time > period.start:
                # Using a route for some time costs what a share of that size costs in a time unit.
                usage = usage_until(time, self.turns[number])
                routes = tuple(Route(*route, time_in_use) for route, time_in_use in usage.items())
                energy -= power_draw(self.problem, routes)
        return np.maximum(energy, 0)

    @cached_property
    def empty_at(self) -> Floats:
        """When each battery runs out, if it idles once the plan is over. Infinity means never."""
        energy = self.problem.network.energy
        if not self.in_turns:
            return time_of_emptying(energy, self._stages)

        # The order of the turns makes sure that no node is empty before its work is done.
        left_for_idling = energy - self.spent_on_traffic
        left_after_work = left_for_idling - self.lost_to_idling(self.end_of_work)
        emptied_by_work = left_after_work <= TRACE * energy
        only_idling = [stage._replace(power=np.zeros(len(energy))) for stage in self._stages]
        emptied_by_idling = time_of_emptying(left_for_idling, only_idling)
        return np.where(emptied_by_work, self.end_of_work, emptied_by_idling)


def _duties_from(legs: list[_Leg], period: Period) -> Iterator[Duty]:
    """One node's duties in a period. A change that lasts for only a trace of time is ignored."""
    shortest = TRACE * period.duration / 2
    changes = sorted({time for leg in legs for time in (leg.turn.start, leg.turn.end)})
    present = Duty(period.precision, period.start, period.start, _work_of([]))
    for start, end in pairwise(changes):
        if end - start < shortest:
            continue
        work = _work_of([leg for leg in legs if leg.turn.start <= start < leg.turn.end])
        if work == present.work:
            present = present._replace(end=end)
            continue
        if present.work.sends:
            yield present
        present = Duty(period.precision, start, end, work)
    if present.work.sends:
        yield present


def _work_of(legs: list[_Leg]) -> Work:
    points = set()
    senses = 0.0
    sends: dict[str, float] = defaultdict(float)
    for leg in legs:
        sends[leg.next_hop] += leg.turn.load
        if leg.is_sensor:
            points.add(leg.turn.route.point)
            senses += leg.turn.load
    busiest_first = sorted(sends, key=lambda hop: -sends[hop])
    return Work(tuple(sorted(points)), senses, {hop: sends[hop] for hop in busiest_first})


def _shifts_from(duties: list[Duty], moment: float) -> list[Shift]:
    """Join the duties that differ only in their next hops and in how much they relay."""
    shifts: list[Shift] = []
    for precision, start, end, work in duties:
        shift = Shift(precision, start, end, work.points, work.senses, tuple(work.sends))
        if shifts and _carries_on(shifts[-1], shift, moment):
            earlier = shifts.pop()
            next_hops = tuple(dict.fromkeys([*earlier.next_hops, *shift.next_hops]))
            shift = replace(earlier, end=end, next_hops=next_hops)
        shifts.append(shift)
    return shifts


def _carries_on(earlier: Shift, later: Shift, moment: float) -> bool:
    return (
        later.precision == earlier.precision
        and later.points == earlier.points
        and later.senses == earlier.senses
        and later.start < earlier.end + moment
    )
