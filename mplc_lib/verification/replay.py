"""The first half of a proof: the plan can be carried out."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Route
from mplc_lib.model.problem import Problem
from mplc_lib.verification.history import check_history
from mplc_lib.verification.rules import ROUNDING, Rows, hop_costs, pays, shortest, within


def check_order(curve: Curve, least: Callable[[float], float] = shortest) -> Iterator[str]:
    """`least` gives the shortest period that may start at a given time."""
    running = [period.precision for period in curve.periods]
    listed = sorted(running + [level.precision for level in curve.skipped], reverse=True)
    if listed != [level.precision for level in curve.problem.levels]:
        yield "each level must appear once, as a period or as skipped"
    if running != sorted(running, reverse=True):
        yield "the periods are not in order of falling precision"
    time = 0.0
    for period in curve.periods:
        if not math.isclose(period.start, time, rel_tol=ROUNDING):
            yield f"precision {period.precision} does not start when the period before it ends"
        if not (least(time) * (1 - ROUNDING) <= period.duration < math.inf and period.duration):
            yield (
                f"precision {period.precision} does not last the shortest period allowed, or its "
                "duration is not finite"
            )
        time += period.duration


def name_of(route: Route) -> str:
    return f"the route {' > '.join(route.path)} for point {route.point}"


class Replay(NamedTuple):
    """A period's `faults`, the joules that each node has `spent`, and the usable `routes`.

    Each route has its point in `points`, and its true part of that point's packets in `parts`. All
    the routes' hops stand end to end in `senders` and `receivers`, and `first` says where each
    route begins. One row past the nodes stands for the gateways.
    """

    faults: list[str]
    spent: Floats
    routes: list[Route]
    points: Rows
    parts: Floats
    senders: Rows
    receivers: Rows
    first: Rows


def replay(problem: Problem, period: Period) -> Replay:
    """Check the period's routes, and work out what they cost."""
    network, level = problem.network, problem.level(period.precision)
    rows = {node: row for row, node in enumerate(network.ids)}
    routes, faults = [], []
    for route in period.routes:
        known = route.path and all(node in rows for node in route.path)
        if known and 0 <= route.point < len(level.points) and route.share > 0:
            routes.append(route)
        else:
            faults.append(f"{name_of(route)} names an unknown node or point, or carries nothing")

    # All the routes end to end, with one entry for each hop.
    nodes = np.array([rows[node] for route in routes for node in route.path], np.intp)
    hops = np.array([len(route.path) for route in routes], np.intp)
    points = np.array([route.point for route in routes], np.intp)
    route_of, first = np.arange(len(routes)).repeat(hops), hops.cumsum() - hops
    places = network.positions[nodes]
    onward = np.roll(nodes, -1)
    onward[first + hops - 1] = len(network)
    send = hop_costs(network, nodes, onward)
    relaying = np.ones(len(nodes), np.bool_)
    relaying[first] = False
    refuses = np.zeros(len(nodes), np.bool_) if network.relays is None else ~network.relays[nodes]
    intake = np.full(len(nodes), network.radio.receive)
    intake[first] = network.radio.sense

    off_point = np.linalg.norm(places[first, :2] - level.points[points], axis=1)
    may_sense = within(off_point, level.radius[points])
    if level.zones is not None:
        zones = [set(zone) for zone in level.zones]
        may_sense = np.array([route.path[0] in zones[route.point] for route in routes], np.bool_)
    for fault, faulty in {
        "starts too far from the point, or outside its zone": np.flatnonzero(~may_sense),
        "has a link beyond the radio's reach": route_of[np.isinf(send)],
        "uses a dead node": route_of[network.energy[nodes] == 0],
        "relays through a node that does not relay": route_of[relaying & refuses],
    }.items():
        faults += (f"{name_of(routes[at])} {fault}" for at in np.unique(faulty))

    shares = np.array([route.share for route in routes], np.float64)
    served = np.bincount(points, shares, len(level.points))
    for point in np.flatnonzero(~(abs(served - 1) <= ROUNDING)):
        faults.append(f"the shares of point {point} add up to {served[point]:.10g}, not 1")
    # Shares that add up to a little under 1 would be a hidden debt.
    parts = shares / served[points]
    flow = (parts * period.duration * problem.flow)[route_of]
    joules = np.where(np.isinf(send) | ~pays(network)[nodes], 0, (intake + send) * flow)
    spent = np.bincount(nodes, joules, len(network)).astype(np.float64)
    return Replay(faults, spent, routes, points, parts, nodes, onward, first)


def replay_plan(
    curve: Curve,
    further: Callable[[Period, Replay, Floats], Iterable[str]] | None = None,
    idle: Floats | float = 0.0,
) -> tuple[list[str], Floats, float]:
    """The plan's faults, the joules that it takes from each node, and its largest overdraft.

    `further` finds more faults in a period, given its replay and all that was spent by its end.
    `idle` is what each node loses in a time unit, which a rule's history includes.
    """
    network = curve.problem.network
    spent = np.zeros(len(network))
    faults: list[str] = []
    for period in curve.periods:
        replayed = replay(curve.problem, period)
        spent += replayed.spent
        found = [*replayed.faults, *(further(period, replayed, spent) if further else ())]
        found = found or list(check_history(curve, period, spent + idle * period.end))
        faults += (f"precision {period.precision}: {fault}" for fault in found)
    excess = np.where(spent == 0, 0, spent / network.energy - 1)
    faults += (
        f"node {network.ids[node]} spends {spent[node]:.10g} J, but its battery holds only "
        f"{network.energy[node]:.10g} J"
        for node in np.flatnonzero(~(excess <= ROUNDING))
    )
    return faults, spent, max(0.0, float(excess.max()))
