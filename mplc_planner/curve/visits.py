"""A plan as a list of visits, each with the changes that a field team makes on one day.

We round every shift's start and end down to a step of the clock. A visit is then the difference
between who works before such a step and who works after it. A change of next hop is no part of a
visit, since it needs no node to be switched.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mplc_planner.curve.clock import PlanClock
from mplc_planner.curve.timeline import Shift, Timeline
from mplc_planner.model.problem import chooses_its_own_routes

_SHARE_DIGITS = 5  # So that a rounding error in a node's share does not call for a visit.


class Reporter(NamedTuple):
    """A node that takes this `share` of a point's readings."""

    node: str
    share: float


@dataclass
class Orders:
    """What to do to the nodes of one point, or to those that report for no point.

    Args:
        switch_off: The nodes that have no work from now on.
        keep_relaying: The nodes that stop reporting, but must stay on as relays.
        keep_elsewhere: The nodes that leave this point, but report for another.
        switch_on: The nodes that were off, and now have work.
        keep_on: The nodes that were on already, and now report for this point.
    """

    switch_off: list[str] = field(default_factory=list)
    keep_relaying: list[str] = field(default_factory=list)
    keep_elsewhere: list[str] = field(default_factory=list)
    switch_on: list[Reporter] = field(default_factory=list)
    keep_on: list[Reporter] = field(default_factory=list)


class Change(NamedTuple):
    """The `orders` for one point, and the point's `reporters` once they have been carried out."""

    point: int
    orders: Orders
    reporters: list[Reporter]


@dataclass(frozen=True)
class Visit:
    """The start of a plan counts as the visit with the number 0, before which every node is off.

    Args:
        number: The visit's place in the list.
        time: When the visit is due, in time units.
        precision: The precision at which the network runs after the visit.
        begins_a_level: Whether that precision is new. If so, every one of its points has a change.
        changes: The changes for each point that has any.
        relays: The orders for the nodes that relay, and belong to none of those changes.
        retired: The nodes that reported for the level before, and now have no work.
    """

    number: int
    time: float
    precision: int
    begins_a_level: bool
    changes: list[Change]
    relays: Orders
    retired: list[str]

    @property
    def has_shares(self) -> bool:
        """Whether the visit leaves several nodes to share some point's readings."""
        return any(len(change.reporters) > 1 for change in self.changes)


class _Crew(NamedTuple):
    """Who works between two visits: the `shifts` by node, and the `reporters` by point."""

    precision: int
    shifts: dict[str, Shift]
    reporters: dict[int, list[Reporter]]


def visits_of(timeline: Timeline, clock: PlanClock) -> list[Visit]:
    """The start, and then every visit in order of time."""
    visits: list[Visit] = []
    before = _Crew(precision=0, shifts={}, reporters={})
    for time, after in _crews(timeline, clock):
        visit = _visit(len(visits), time, before, after)
        if visit.changes or visit.relays != Orders():
            visits.append(visit)
        before = after
    return visits


def _crews(timeline: Timeline, clock: PlanClock) -> Iterator[tuple[float, _Crew]]:
    """Each step at which a shift begins or ends, as a time, with the crew that then takes over."""
    beginning: dict[int, dict[str, Shift]] = defaultdict(dict)
    ending: dict[int, list[str]] = defaultdict(list)
    relays_need_orders = not chooses_its_own_routes(timeline.problem)
    for node, shifts in timeline.shifts.items():
        for shift in shifts:
            if not shift.points and not relays_need_orders:
                continue
            first = clock.steps(shift.start)
            last = clock.steps(shift.end)
            if first < last:  # A shift that ends on the day on which it begins is passed over.
                beginning[first][node] = shift
                ending[last].append(node)

    shares = _Shares(timeline)
    at_work: dict[str, Shift] = {}
    for step in sorted({*beginning, *ending} - {clock.steps(timeline.lifetime)}):
        for node in ending[step]:
            del at_work[node]
        at_work |= beginning[step]
        if at_work:
            yield clock.time_of(step), _crew(at_work, shares)


class _Shares:
    """Finds the part of a point's readings that a node takes during a shift."""

    def __init__(self, timeline: Timeline) -> None:
        self._in_turns = timeline.in_turns
        self._by_route: dict[tuple[int, int, str], float] = defaultdict(float)
        for period in timeline.periods:
            for route in period.routes:
                self._by_route[period.precision, route.point, route.path[0]] += route.share

    def of(self, node: str, shift: Shift, point: int) -> float:
        if len(shift.points) == 1:
            return shift.senses
        if self._in_turns:
            return 1.0
        # The shift knows only the sum over its points.
        return self._by_route[shift.precision, point, node]


def _crew(at_work: Mapping[str, Shift], shares: _Shares) -> _Crew:
    shifts = dict(sorted(at_work.items()))
    reporters = defaultdict(list)
    for node, shift in shifts.items():
        for point in shift.points:
            share = float(f"{shares.of(node, shift, point):.{_SHARE_DIGITS}g}")
            reporters[point].append(Reporter(node, share))
    precision = min(shift.precision for shift in shifts.values())
    return _Crew(precision, shifts, dict(reporters))


def _visit(number: int, time: float, before: _Crew, after: _Crew) -> Visit:
    begins_a_level = after.precision != before.precision
    # A new level numbers its points afresh, so none of them has had a reporter yet.
    earlier_reporters = {} if begins_a_level else before.reporters
    changes = []
    for point in sorted({*earlier_reporters, *after.reporters}):
        earlier = earlier_reporters.get(point, [])
        later = after.reporters.get(point, [])
        if earlier != later:
            changes.append(Change(point, _orders(earlier, later, before, after), later))

    relays = Orders()
    retired = []
    for node, shift in before.shifts.items():
        if node not in after.shifts and not shift.points:
            relays.switch_off.append(node)
        elif begins_a_level and node not in after.shifts:
            retired.append(node)
        elif begins_a_level and shift.points and not after.shifts[node].points:
            relays.keep_relaying.append(node)
    for node, shift in after.shifts.items():
        if node not in before.shifts and not shift.points:
            relays.switch_on.append(Reporter(node, share=1.0))
    return Visit(number, time, after.precision, begins_a_level, changes, relays, retired)


def _orders(earlier: list[Reporter], later: list[Reporter], before: _Crew, after: _Crew) -> Orders:
    """How to get from a point's `earlier` reporters to its `later` ones."""
    orders = Orders()
    for node in sorted(_nodes(earlier) - _nodes(later)):
        if node not in after.shifts:
            orders.switch_off.append(node)
        elif after.shifts[node].points:
            orders.keep_elsewhere.append(node)
        else:
            orders.keep_relaying.append(node)
    for reporter in later:
        if reporter.node not in before.shifts:
            orders.switch_on.append(reporter)
        elif reporter not in earlier:
            orders.keep_on.append(reporter)
    return orders


def _nodes(reporters: Iterable[Reporter]) -> set[str]:
    return {reporter.node for reporter in reporters}
