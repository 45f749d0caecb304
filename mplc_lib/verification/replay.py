"""The first half of a proof: the plan can be carried out."""

import math
from collections.abc import Iterator

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Period, Route
from mplc_lib.model.problem import Problem
from mplc_lib.verification.rules import (
    GAP,
    ROUNDING,
    hop_costs,
    idle_joules,
    in_turns,
    pays,
    shortest,
    within,
)


def check_order(curve: Curve) -> Iterator[str]:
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
        # A required life may need a short period to complete it.
        least = 0 if curve.problem.last else shortest(time) * (1 - ROUNDING)
        if not (least <= period.duration < math.inf and period.duration):
            yield (
                f"precision {period.precision} does not last the shortest period allowed, or its "
                "duration is not finite"
            )
        time += period.duration
    if curve.problem.last and not math.isclose(time, curve.problem.last, rel_tol=ROUNDING):
        yield f"the curve lasts {time:.10g} time units, not the required {curve.problem.last:.10g}"


def _name(route: Route) -> str:
    return f"the route {' > '.join(route.path)} for point {route.point}"


def replay(problem: Problem, period: Period, spent: Floats, any_order: bool) -> Iterator[str]:
    """Check the period's routes, and add what they cost to `spent`.

    A point's routes all run through the whole period, unless they may be used in
    `any_order`. Then the earliest deadline goes first, which is feasible if any order is.
    """
    network, level = problem.network, problem.level(period.precision)
    rows = {node: row for row, node in enumerate(network.ids)}
    routes = []
    for route in period.routes:
        known = route.path and all(node in rows for node in route.path)
        if known and 0 <= route.point < len(level.points) and route.share > 0:
            routes.append(route)
        else:
            yield f"{_name(route)} names an unknown node or point, or carries nothing"

    # All the routes end to end, with one entry for each hop.
    nodes = np.array([rows[node] for route in routes for node in route.path], np.intp)
    hops = np.array([len(route.path) for route in routes], np.intp)
    points = np.array([route.point for route in routes], np.intp)
    route_of, first = np.arange(len(routes)).repeat(hops), hops.cumsum() - hops
    places = network.positions[nodes]
    onward = np.roll(nodes, -1)
    onward[first + hops - 1] = len(network)
    send, seconds = hop_costs(network, nodes, onward)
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
        yield from (f"{_name(routes[at])} {fault}" for at in np.unique(faulty))

    shares = np.array([route.share for route in routes], np.float64)
    served = np.bincount(points, shares, len(level.points))
    for point in np.flatnonzero(~(abs(served - 1) <= ROUNDING)):
        yield f"the shares of point {point} add up to {served[point]:.10g}, not 1"
    # Shares that add up to a little under 1 would be a hidden debt.
    flow = (shares / served[points] * period.duration * problem.flow)[route_of]
    joules = np.where(np.isinf(send) | ~pays(network)[nodes], 0, (intake + send) * flow)
    spent += np.bincount(nodes, joules, len(spent))

    # A radio does one thing at a time. In its turn, a route takes all of its point's packets.
    on_air = seconds * problem.rate / (problem.time_unit or math.inf)
    ends, parts = np.r_[nodes, onward], np.tile(on_air * (shares / served[points])[route_of], 2)
    busy = np.bincount(ends, parts, len(network) + 1)[:-1]
    if in_turns(problem):
        np.maximum.at(busy, nodes, on_air)
    for node in np.flatnonzero(busy > 1 + GAP):
        yield (
            f"node {network.ids[node]} would need its radio for {busy[node]:.3g} s in every second"
        )

    # Idle drain gives each node a time by which its work must be done, and so each route.
    idle = idle_joules(problem)
    if idle.any() and routes:
        until = np.where(idle > 0, (network.energy * (1 + ROUNDING) - spent) / idle, np.inf)
        deadlines = np.minimum.reduceat(until[nodes], first)
        clock = np.full(len(level.points), period.start)
        for at in deadlines.argsort():
            clock[points[at]] += shares[at] / served[points[at]] * period.duration
            needed = problem.last or period.end
            if any_order:
                needed = clock[points[at]]
            if not deadlines[at] >= needed:
                yield f"{_name(routes[at])} needs a node that idle drain has emptied by then"
