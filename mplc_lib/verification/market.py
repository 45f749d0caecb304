"""What a time unit of each level must cost at least, when each node's joules have a price."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem, check_candidates
from mplc_lib.verification.rules import (
    gateway_distance,
    idle_joules,
    measured_costs,
    pays,
    send_cost,
    within,
)

Rows = NDArray[np.int32]
_MAX_LINKS = 25_000_000
_PAIRS_AT_ONCE = 5_000_000
# A k-d tree only has to find a few too many: `within` and `send_cost` then decide.
_GENEROUS = 1.001
# Nearer than this to the ends of a double's range, sums lose their last digits or overflow.
_SMALLEST, _LARGEST = 1e-250, 1e250


@dataclass(frozen=True)
class Quote:
    """The `worth` of all batteries and of the plan's `debts`, and each level's `cost`.

    Only their ratios mean anything. Levels with holes have no cost. `prices` are on the same scale.
    """

    worth: float
    debts: float
    cost: dict[int, float]
    prices: Floats


def total(values: Iterable[float]) -> float:
    try:
        return math.fsum(values)
    except (OverflowError, ValueError):
        return math.nan


class Market:
    def __init__(self, problem: Problem, spent: Floats) -> None:
        check_candidates(problem)
        self._problem, network = problem, problem.network
        # Under a required life, a node offers only what it does not need to live that long.
        self._energy = np.maximum(network.energy - idle_joules(problem) * (problem.last or 0), 0)
        self._debts = np.maximum(spent - self._energy, 0)
        find = _links if network.links is None else _measured_links
        self._sender, self._receiver, self._cost = find(network, self._energy > 0)
        connected = np.isfinite(self._to_sink(np.ones(len(self._cost))))
        sets = {lv.precision: _candidates(problem.network, lv, connected) for lv in problem.levels}
        self._sets = {precision: each for precision, each in sets.items() if each}
        self.without_holes = self._sets.keys()

    def _to_sink(self, length: Floats) -> Floats:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        sink = len(self._problem.network)
        reverse = csr_array((length, (self._receiver, self._sender)), shape=(sink + 1, sink + 1))
        return np.asarray(dijkstra(reverse, indices=sink)[:-1])

    def quote(self, prices: tuple[float, ...]) -> Quote | None:
        """None for prices that can prove nothing."""
        network, radio = self._problem.network, self._problem.network.radio
        if len(prices) != len(network) or not all(0 <= price < math.inf for price in prices):
            return None
        # Only the prices' ratios matter, and a power of two changes no digit.
        price = np.where((self._energy > 0) & pays(network), prices, 0.0)
        price = np.ldexp(price, -math.frexp(price.max())[1])
        worth = total((price * self._energy).tolist())
        if not _SMALLEST < worth < _LARGEST:
            return None
        toll = np.append(radio.receive * price, 0)
        offer = self._to_sink(self._cost * price[self._sender] + toll[self._receiver])
        offer += radio.sense * price
        cost = {}
        for precision, (nodes, first) in self._sets.items():
            each = total(np.minimum.reduceat(offer[nodes], first).tolist())
            cost[precision] = self._problem.flow * each if each > _SMALLEST else 0.0
            if not (each < _LARGEST and cost[precision] < _LARGEST):
                return None
        return Quote(worth, total((price * self._debts).tolist()), cost, price)


def _may_relay(network: Network, live: Flags) -> Flags:
    return live if network.relays is None else live & network.relays


def _measured_links(network: Network, live: Flags) -> tuple[Rows, Rows, Floats]:
    costs, hears = measured_costs(network), np.append(_may_relay(network, live), True)
    sender, receiver = np.array(list(costs), np.int32).reshape(-1, 2).T
    usable = live[sender] & hears[receiver]
    return sender[usable], receiver[usable], np.array(list(costs.values()))[usable]


def _links(network: Network, live: Flags) -> tuple[Rows, Rows, Floats]:
    """The senders, receivers and costs of all links that a cheapest path could use."""
    from scipy.spatial import KDTree

    places, radio, hears = network.positions, network.radio, _may_relay(network, live)
    distance = gateway_distance(network)
    direct = send_cost(radio, distance)
    senders = np.flatnonzero(live & np.isfinite(direct)).astype(np.int32)
    links = [(senders, np.full(len(senders), len(places), np.int32), direct[senders])]
    # A link that costs its sender no less than the sink does is on no cheapest path.
    may_gain = np.flatnonzero(live & (direct > send_cost(radio, np.zeros(1)))).astype(np.int32)
    radius = np.minimum(distance, radio.reach) * _GENEROUS
    everyone, count = KDTree(places), 0
    by_radius = may_gain[radius[may_gain].argsort()]
    step = max(1, _PAIRS_AT_ONCE // len(places))
    for block in (by_radius[at : at + step] for at in range(0, len(by_radius), step)):
        near = KDTree(places[block]).sparse_distance_matrix(
            everyone, radius[block[-1]], output_type="ndarray"
        )
        sender, receiver, cost = block[near["i"]], near["j"], send_cost(radio, near["v"])
        useful = (cost < direct[sender]) & hears[receiver]
        links.append((sender[useful], receiver[useful].astype(np.int32), cost[useful]))
        if (count := count + int(useful.sum())) > _MAX_LINKS:
            raise InputError(f"the network has more than {_MAX_LINKS:,} links, too many to check")
    sender, receiver, cost = map(np.concatenate, zip(*links, strict=True))
    return sender, receiver, cost


def _candidates(
    network: Network, level: Level, connected: NDArray[np.bool_]
) -> tuple[Rows, NDArray[np.intp]] | None:
    """Each point's connected candidates end to end, and where each set begins. None for a hole."""
    from scipy.spatial import KDTree

    places, sets = network.positions[:, :2], []
    tree, rows = KDTree(places), {node: row for row, node in enumerate(network.ids)}
    for at, (point, radius) in enumerate(zip(level.points, level.radius, strict=True)):
        if level.zones is None:
            near = np.array(tree.query_ball_point(point, radius * _GENEROUS), np.int32)
            near = near[within(np.linalg.norm(places[near] - point, axis=1), radius)]
        else:
            near = np.array([rows[node] for node in level.zones[at]], np.int32)
        sets.append(near[connected[near]])
        if not len(sets[-1]):
            return None
    return np.concatenate(sets), np.cumsum([0, *map(len, sets[:-1])])
