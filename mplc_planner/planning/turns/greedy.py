"""Weakest first as a rule of thumb for a mesh, with every packet on its cheapest route.

Each point is measured by the candidate with the least in its battery, or by a candidate on mains
power. When a sensor or a relay is empty, we choose the sensors and the routes again. This is what a
planner might do by hand.

The rule does nothing to protect a busy relay, so the slices usually keep a level up for longer. But
the slices look no further than their own period, or than one routing tree, while this rule always
saves the strong nodes. So it sometimes leaves more to a lower level, or to the next tree.

The rule can also be told to *spare* some nodes. Such a node measures only if no other candidate is
left, and relays only if no other route is as cheap. `sparing_by_trial` chooses those nodes.
"""

import math
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.links import SINK, on_battery
from mplc_lib.model.periods import Route, Usage, routes_of
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import TRACE
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import idle_drain
from mplc_planner.model.upkeep import NO_ROUTE
from mplc_planner.planning.hardware.tree import cheapest_tree
from mplc_planner.planning.instance import SiteInstance

# A spared node's joules count for this much, which is just enough to settle a tie between routes.
_PRICE_IF_SPARED = 1.001


def greedy_period(
    instance: SiteInstance, precision: int, time_left: float, spared: Collection[int] = ()
) -> Period | None:
    """Follow the rule until a point has no candidate left, or until the time left is over."""
    if precision not in instance.candidates:
        return None
    problem = instance.problem
    idle = idle_drain(problem)
    energy = problem.network.energy
    has_a_battery = on_battery(problem.network)
    is_spared = np.isin(np.arange(len(energy)), list(spared))
    prices = np.where(is_spared, _PRICE_IF_SPARED, 1.0)
    # With this much added, a spared node is stronger than any other, and so it works last.
    extra_strength = is_spared * energy.max()
    usage: Usage = defaultdict(float)
    elapsed = 0.0
    while elapsed < time_left:
        live = energy > TRACE * instance.batteries
        tree = cheapest_tree(instance.graph, live, prices)
        strength = (energy + extra_strength) * has_a_battery
        routes = _weakest_routes(instance, precision, tree, strength)
        if not routes:
            break
        power = power_draw(problem, routes)
        drain = idle + power
        working = power > 0
        first_empty = float((energy[working] / drain[working]).min(initial=math.inf))
        step = min(first_empty, time_left - elapsed)
        for route in routes:
            usage[route.point, route.path] += step
        energy = np.maximum(energy - drain * step, 0)
        elapsed = min(elapsed + first_empty, time_left)
    if not elapsed:
        return None
    return Period(precision, 0.0, elapsed, routes_of(usage))


def _weakest_routes(
    instance: SiteInstance, precision: int, tree: Ints, strength: Floats
) -> tuple[Route, ...]:
    """A route for each point, or no routes at all if some point cannot be measured."""
    ids = instance.problem.network.ids
    routes = []
    for point, candidates in enumerate(instance.candidates[precision]):
        connected = candidates[tree[candidates] != NO_ROUTE]
        if not len(connected):
            return ()
        node = connected[strength[connected].argmin()]
        path = []
        while node != SINK:
            path.append(ids[node])
            node = tree[node]
        routes.append(Route(point, tuple(path), share=1.0))
    return tuple(routes)
