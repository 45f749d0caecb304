"""The tie-break for nodes on mains: of the routes that cost the batteries the same, the surest.

A node on mains pays for nothing, so the programmes would send its packets over any link, however
many attempts that link takes. Here each stretch of a route that runs on mains is replaced by the
stretch with the fewest expected attempts, which Dijkstra's algorithm finds. No battery spends more
than before, and no battery spends at a different time. Where lost packets are not sent again, we
count the attempts for each packet that arrives.
"""

import heapq
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from mplc_lib.model.links import gateways_of, link_costs, measured_in
from mplc_lib.model.periods import Route, Usage, in_order
from mplc_planner.curve import Curve
from mplc_planner.model.network import Network
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem, repairs_its_tree

Path = tuple[str, ...]
# Every route ends at a gateway, and it does not matter which. This id stands for them all.
_A_GATEWAY = ""


class _Hop(NamedTuple):
    """What the sender pays on a link, and the attempts that it expects. Cheaper hops sort first."""

    cost: float
    attempts: float


class _Way(NamedTuple):
    """Nodes on mains that lead to a target, and the attempts from the first node to the target."""

    attempts: float
    nodes: Path


class _WayOnward(NamedTuple):
    """A way onward from a node on a battery. The lowest `cost` to that battery sorts first."""

    cost: float
    attempts: float
    nodes: Path


def with_fewest_attempts(curve: Curve) -> Curve:
    """The same curve, with the surest routes over mains. Only measured links differ in attempts."""
    network = curve.problem.network
    if network.links is None or network.mains is None or not network.mains.any():
        return curve
    if repairs_its_tree(curve.problem):  # Such a mesh chooses its own routes.
        return curve
    router = _Router(curve.problem)
    periods = tuple(router.rerouted(period) for period in curve.periods)
    return replace(curve, periods=periods)


def _hops_by_sender(network: Network) -> dict[str, dict[str, _Hop]]:
    """Each sender's hops, by receiver. A sender's best gateway stands for all the gateways."""
    gateways = gateways_of(network)
    costs = link_costs(network)
    hops: dict[str, dict[str, _Hop]] = defaultdict(dict)
    for (sender, receiver), link in measured_in(network).items():
        hop = _Hop(costs[sender, receiver], link.attempts_per_arrival)
        onward = _A_GATEWAY if receiver in gateways else receiver
        known = hops[sender].get(onward)
        if known is None or hop < known:
            hops[sender][onward] = hop
    return hops


class _Router:
    """Finds the surest ways over one network's nodes on mains, and remembers them."""

    def __init__(self, problem: Problem) -> None:
        network = problem.network
        assert network.mains is not None
        self._problem = problem
        self._hops = _hops_by_sender(network)

        self._mains: set[str] = set()
        self._mains_relays: set[str] = set()
        for row, node in enumerate(network.ids):
            if network.mains[row] and network.energy[row] > 0:
                self._mains.add(node)
                if network.relays is None or network.relays[row]:
                    self._mains_relays.add(node)

        self._mains_senders_to: dict[str, list[str]] = defaultdict(list)
        for sender in self._mains:
            for receiver in self._hops[sender]:
                self._mains_senders_to[receiver].append(sender)
        self._ways_to = cache(self._search)

    def rerouted(self, period: Period) -> Period:
        """The period with the surest paths. Routes that end up the same are merged."""
        ids = self._problem.network.ids
        candidate_sets = self._problem.candidates(period.precision)
        shares: Usage = defaultdict(float)
        for route in period.routes:
            candidates = (ids[row] for row in candidate_sets[route.point])
            mains_sensors = self._mains.intersection(candidates)
            path = self._surest_path(route.path, mains_sensors)
            shares[route.point, path] += route.share
        routes = [Route(point, path, share) for (point, path), share in shares.items()]
        return replace(period, routes=in_order(routes))

    def _surest_path(self, old: Path, mains_sensors: set[str]) -> Path:
        """Keep the path's nodes on batteries, and replace the stretches on mains around them.

        A path that starts on mains may start at any of the point's `mains_sensors` instead. If the
        new path would visit a node twice, the old path stays.
        """
        stops = (*old, _A_GATEWAY)
        # These are the positions of the stops that stay: the nodes on batteries, and the gateway.
        kept = [position for position, node in enumerate(stops) if node not in self._mains]
        new: list[str] = []
        if stops[0] in self._mains:
            first_kept = stops[kept[0]]
            ways = self._ways_to(first_kept)
            surest = min(ways[sensor] for sensor in mains_sensors if sensor in ways)
            new.extend(surest.nodes)
        for start, end in pairwise(kept):
            new.append(stops[start])
            stretch = stops[start + 1 : end]
            if stretch:
                new.extend(self._surest_stretch(stops[start], stretch, stops[end]))
        if len(set(new)) < len(new):
            return old
        return tuple(new)

    def _surest_stretch(self, sender: str, old: Path, target: str) -> Path:
        """The nodes on mains between `sender` and `target`, at no more cost to the sender."""
        hops = self._hops[sender]
        ways = self._ways_to(target)
        old_cost = hops[old[0]].cost
        options = []
        for relay, hop in hops.items():
            if relay in ways and relay in self._mains_relays and hop.cost <= old_cost:
                way = ways[relay]
                options.append(_WayOnward(hop.cost, hop.attempts + way.attempts, way.nodes))
        if not options:
            return old
        return min(options).nodes

    def _search(self, target: str) -> dict[str, _Way]:
        """The surest way for each node on mains that reaches `target` over mains alone."""
        ways: dict[str, _Way] = {}
        queue: list[_Way] = []

        def offer_to_senders(receiver: str, onward: _Way) -> None:
            for sender in self._mains_senders_to[receiver]:
                if sender not in ways:
                    attempts = onward.attempts + self._hops[sender][receiver].attempts
                    heapq.heappush(queue, _Way(attempts, (sender, *onward.nodes)))

        offer_to_senders(target, _Way(attempts=0.0, nodes=()))
        while queue:
            way = heapq.heappop(queue)
            node = way.nodes[0]
            if node in ways:
                continue
            ways[node] = way
            if node in self._mains_relays:
                offer_to_senders(node, way)
        return ways
