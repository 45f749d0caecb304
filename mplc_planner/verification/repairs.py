"""The plan of a mesh that repairs its routing tree, checked one stretch at a time.

A stretch is an ordinary period, on the batteries that the earlier stretches leave, and with its
tree's upkeep added to the idle drain. Beyond that, the tree must be one that the mesh would choose,
the routes must follow it, and every parent on it must live to the end of the stretch.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import gateways_of
from mplc_lib.verification.dual_bound import useful_links
from mplc_lib.verification.replay import replay
from mplc_lib.verification.rules import GAP, ROUNDING, hop_costs, pays
from mplc_planner.curve import Curve
from mplc_planner.model.network import Network
from mplc_planner.model.periods import Period, Stretch
from mplc_planner.model.problem import Problem
from mplc_planner.verification.replay import site_faults
from mplc_planner.verification.rules import idle_joules

# A node with no more than this part of its battery may be left off the tree.
_AS_GOOD_AS_EMPTY = 2e-3 * (1 + GAP)
# A route may need this part more attempts than the best, as the mesh also prefers short hops.
_TIE = 2e-3
_SLOT = 0.01  # Seconds.
_CONTROL_EVERY = 60.0  # Seconds.


class _TreeLoads(NamedTuple):
    """For each node: what it pays for the hop to its parent, what the whole route to a gateway
    costs, and how many nodes send straight to it and through it. A node with no route pays nothing,
    and its route's cost is infinite."""

    hop_cost: Floats
    route_cost: Floats
    children: Floats
    descendants: Floats


def replay_with_repairs(curve: Curve, any_order: bool) -> Iterator[str]:
    """The faults of the plan. `any_order` says whether a point's routes may take turns."""
    problem = curve.problem
    network = problem.network
    links = useful_links(network, network.energy > 0)
    left = network.energy
    for period in curve.periods:
        name = f"precision {period.precision}"
        if not _adds_up(period):
            yield f"{name}: the period is not the sum of its stretches, one for each routing tree"
            return
        for number, stretch in enumerate(period.stretches, start=1):
            tree = _tree_of(network, stretch)
            if tree is None:
                yield f"{name}, stretch {number}: the parents do not form a tree of working links"
                return
            healthy = left > _AS_GOOD_AS_EMPTY * network.energy
            on_the_tree = _on_its_tree(problem, tree, left)
            own_period = Period(period.precision, 0.0, stretch.duration, stretch.routes)
            replayed = replay(on_the_tree, own_period)
            faults = [
                *_better_routes(network, tree, healthy, links),
                *_routes_off_the_tree(network, stretch),
                *replayed.faults,
                *site_faults(on_the_tree, any_order, own_period, replayed, replayed.spent),
            ]
            left = left - replayed.spent - idle_joules(on_the_tree) * stretch.duration
            dead_parents = (tree.children > 0) & (left < -ROUNDING * network.energy)
            for node in np.flatnonzero(dead_parents):
                faults.append(f"node {network.ids[node]} is still a parent after it is empty")
            for fault in faults:
                yield f"{name}, stretch {number}: {fault}"
            left = np.maximum(left, 0)


def _adds_up(period: Period) -> bool:
    """Whether the period's duration and routes are those of its stretches together."""
    durations = [stretch.duration for stretch in period.stretches]
    if not all(0 < duration < math.inf for duration in durations):
        return False
    if not math.isclose(sum(durations), period.duration, rel_tol=ROUNDING):
        return False
    differences: dict[object, float] = defaultdict(float)
    for route in period.routes:
        differences[route.point, route.path] += route.share
    for stretch in period.stretches:
        for route in stretch.routes:
            differences[route.point, route.path] -= route.share * stretch.duration / period.duration
    return all(abs(difference) <= GAP for difference in differences.values())


def _tree_of(network: Network, stretch: Stretch) -> _TreeLoads | None:
    """None if a node is its own ancestor, or if a hop is no link or ends at a node that is no
    relay. One row past the nodes stands for the gateways."""
    count = len(network)
    if len(stretch.parents) != count:
        return None
    rows = {node: row for row, node in enumerate(network.ids)}
    if not set(stretch.parents) <= {None, *rows, *gateways_of(network)}:
        return None
    members = np.array([row for row, name in enumerate(stretch.parents) if name is not None], int)
    parent = np.full(count, count)
    parent[members] = [rows.get(stretch.parents[row] or "", count) for row in members]
    hop_cost = np.zeros(count)
    hop_cost[members] = hop_costs(network, members, parent[members])

    children = np.bincount(parent, minlength=count + 1)[:count]
    may_relay = np.isin(np.arange(count), members)
    if network.relays is not None:
        may_relay &= network.relays
    if np.isinf(hop_cost).any() or children[~may_relay].any():
        return None

    # Walk up from every member at once. In a tree, no walk is longer than the number of nodes.
    route_cost = np.full(count, np.inf)
    route_cost[members] = hop_cost[members]
    descendants = np.zeros(count)
    walkers = members
    places = parent[members]
    for _ in range(count + 1):
        walkers = walkers[places < count]
        places = places[places < count]
        if not len(walkers):
            return _TreeLoads(hop_cost, route_cost, children.astype(np.float64), descendants)
        route_cost[walkers] += hop_cost[places]
        descendants += np.bincount(places, minlength=count)
        places = parent[places]
    return None


def _on_its_tree(problem: Problem, tree: _TreeLoads, energy: Floats) -> Problem:
    """The ordinary problem of a stretch: these batteries, and this tree's upkeep as idle drain."""
    network = problem.network
    radio = network.radio
    assert radio.hardware and radio.hardware.upkeep
    for_a_node, for_a_child = radio.hardware.upkeep
    control_bits = problem.packet_size * _SLOT / radio.hardware.airtime[0]
    control_cost = tree.hop_cost + tree.descendants * (radio.receive + tree.hop_cost)
    watts = for_a_node + for_a_child * tree.children + control_bits * control_cost / _CONTROL_EVERY
    if network.idle is not None:
        watts = watts + network.idle
    energy = np.where(pays(network), energy, network.energy)
    return replace(problem, network=replace(network, energy=energy, idle=watts), last=None)


def _better_routes(
    network: Network, tree: _TreeLoads, healthy: Flags, links: tuple[Ints, Ints, Floats]
) -> Iterator[str]:
    """A mesh takes the fewest attempts. Its one power setting makes those the cheapest routes."""
    sender, receiver, cost = links
    cost_by_link = cost + np.append(tree.route_cost, 0)[receiver]
    is_better = healthy[sender] & (cost_by_link * (1 + _TIE) < tree.route_cost[sender])
    for node in np.unique(sender[is_better]):
        yield f"node {network.ids[node]} would have chosen another parent"


def _routes_off_the_tree(network: Network, stretch: Stretch) -> Iterator[str]:
    parent_of = dict(zip(network.ids, stretch.parents, strict=True))
    for route in stretch.routes:
        last_parent = parent_of.get(route.path[-1]) if route.path else None
        ends_at_a_gateway = last_parent is not None and last_parent not in parent_of
        follows = all(parent_of.get(child) == parent for child, parent in pairwise(route.path))
        if not (follows and ends_at_a_gateway):
            yield f"the route {' > '.join(route.path)} for point {route.point} leaves the tree"
