"""The tie-break for nodes on mains: of the routes that cost the batteries the same, the surest.

A node on mains pays for nothing, so the programmes would send its packets over any link, however
many attempts that takes. Here each stretch of a route that runs on mains is replaced by the one
with the fewest expected attempts, by Dijkstra's algorithm. No battery spends more, and none at
another time.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise

from mplc_lib.curve import Curve
from mplc_lib.model.links import gateways_of, link_costs, measured
from mplc_lib.model.periods import Period, Route, Usage, in_order

Path = tuple[str, ...]
_A_GATEWAY = ""


def with_fewest_attempts(curve: Curve) -> Curve:
    network = curve.problem.network
    if network.links is None or network.mains is None or not network.mains.any():
        return curve
    router = _Router(curve)
    return replace(curve, periods=tuple(map(router.rerouted, curve.periods)))


class _Router:
    def __init__(self, curve: Curve) -> None:
        self._problem, network = curve.problem, curve.problem.network
        assert network.links is not None and network.mains is not None
        rows = network.mains.nonzero()[0].tolist()
        self._mains = {network.ids[row] for row in rows if network.energy[row] > 0}
        self._relays = {
            n for n in self._mains if network.relays is None or network.relays[network.index(n)]
        }
        gateways, costs = gateways_of(network), link_costs(network)
        # Each node's cost and attempts by next hop, with its best gateway standing for them all.
        self._hops: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
        self._heard: dict[str, set[str]] = defaultdict(set)
        for (sender, receiver), link in measured(network.links).items():
            onward = _A_GATEWAY if receiver in gateways else receiver
            known = self._hops[sender].get(onward, (math.inf, math.inf))
            self._hops[sender][onward] = min(known, (costs[sender, receiver], link.attempts))
            self._heard[onward].add(sender)
        self._towards = cache(self._search)

    def rerouted(self, period: Period) -> Period:
        ids, sets = self._problem.network.ids, self._problem.candidates(period.precision)
        shares: Usage = defaultdict(float)
        for route in period.routes:
            sensors = self._mains.intersection(ids[row] for row in sets[route.point])
            shares[route.point, self._path(route.path, sensors)] += route.share
        return replace(period, routes=in_order(Route(*key, share) for key, share in shares.items()))

    def _path(self, old: Path, sensors: set[str]) -> Path:
        """Between each two nodes on batteries, and before the first and after the last."""
        stops, new = [*old, _A_GATEWAY], list[str]()
        on_battery = [at for at, node in enumerate(stops) if node not in self._mains]
        if on_battery[0]:
            ways = self._towards(stops[on_battery[0]])
            new += min(ways[node] for node in sensors if node in ways)[1]
        for at, after in pairwise(on_battery):
            hops, ways = (
                self._hops[stops[at]],
                self._towards(stops[after]) if after > at + 1 else {},
            )
            paid = hops[stops[at + 1]][0]
            options = [
                (cost, attempts + ways[node][0], ways[node][1])
                for node, (cost, attempts) in hops.items()
                if node in ways and node in self._relays and cost <= paid
            ]
            new += [stops[at], *(min(options)[2] if options else stops[at + 1 : after])]
        return tuple(new) if len(set(new)) == len(new) else old

    def _search(self, target: str) -> dict[str, tuple[float, Path]]:
        """Each node that reaches the target over mains alone: its attempts, and its way."""
        ways: dict[str, tuple[float, Path]] = {}
        queue: list[tuple[float, str, Path]] = [(0.0, target, ())]
        while queue:
            attempts, node, way = heapq.heappop(queue)
            if way:
                if node in ways:
                    continue
                ways[node] = attempts, way
            for sender in (
                self._heard[node] & self._mains if not way or node in self._relays else ()
            ):
                heapq.heappush(
                    queue, (attempts + self._hops[sender][node][1], sender, (sender, *way))
                )
        return ways
