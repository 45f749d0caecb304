"""What a time unit of each level must cost at least, when each node's joules have a price."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem, check_candidates
from mplc_lib.verification.rules import (
    gateway_distance,
    measured_costs,
    pays,
    send_cost,
    within,
)

Rows = NDArray[np.int32]
_MAX_LINKS = 25_000_000
_PAIRS_AT_ONCE, _POINTS_AT_ONCE = 5_000_000, 100
# A k-d tree only has to find a few too many: `within` and `send_cost` then decide.
_GENEROUS = 1.001
# Nearer than this to the ends of a double's range, sums lose their last digits or overflow.
_SMALLEST, _LARGEST = 1e-250, 1e250


@dataclass(frozen=True)
class Valuation:
    """The `value` of all batteries and of the plan's `debts`, and each level's `cost`.

    Only their ratios mean anything. Levels with holes have no cost. `prices` are on the same scale.
    """

    value: float
    debts: float
    cost: dict[int, float]
    prices: Floats


def total(values: Iterable[float]) -> float:
    try:
        return math.fsum(values)
    except (OverflowError, ValueError):
        return math.nan


class DualBound:
    """The problem's links and candidate sets, on which any prices can be tried.

    `offered` is what each node may spend on traffic, and `spent` is what the plan takes from it.
    """

    def __init__(self, problem: Problem, offered: Floats, spent: Floats) -> None:
        from scipy.spatial import KDTree

        check_candidates(problem)
        self._problem, network = problem, problem.network
        self._energy = offered
        self._debts = np.maximum(spent - self._energy, 0)
        sender, receiver, cost = useful_links(network, self._energy > 0)
        order = receiver.argsort(kind="stable")
        self._sender, self._receiver, self._cost = sender[order], receiver[order], cost[order]
        self._first = self._receiver.searchsorted(np.arange(len(network) + 2)).astype(np.int32)
        connected = np.isfinite(self._to_sink(np.ones(len(self._cost))))
        tree, rows = KDTree(network.positions[:, :2]), {n: row for row, n in enumerate(network.ids)}
        sets = {lv.precision: _candidates(tree, rows, lv, connected) for lv in problem.levels}
        self._sets = {precision: each for precision, each in sets.items() if each}
        self.without_holes = self._sets.keys()

    def _to_sink(self, length: Floats) -> Floats:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        sink = len(self._problem.network)
        reverse = csr_array((length, self._sender, self._first), shape=(sink + 1, sink + 1))
        return np.asarray(dijkstra(reverse, indices=sink)[:-1])

    def at(self, prices: tuple[float, ...]) -> Valuation | None:
        """None for prices that can prove nothing."""
        network = self._problem.network
        if len(prices) != len(network) or not all(0 <= price < math.inf for price in prices):
            return None
        # Only the prices' ratios matter, and a power of two changes no digit.
        price = np.where((self._energy > 0) & pays(network), prices, 0.0)
        price = np.ldexp(price, -math.frexp(price.max())[1])
        value = total((price * self._energy).tolist())
        if not _SMALLEST < value < _LARGEST:
            return None
        offer, cost = self._offers(price), {}
        for precision, (nodes, first) in self._sets.items():
            each = total(np.minimum.reduceat(offer[nodes], first).tolist())
            cost[precision] = self._problem.flow * each if each > _SMALLEST else 0.0
            if not (each < _LARGEST and cost[precision] < _LARGEST):
                return None
        return Valuation(value, total((price * self._debts).tolist()), cost, price)

    def _offers(self, price: Floats, gone: Flags | None = None) -> Floats:
        """What it costs to sense a unit at each node and send it in, without those `gone`."""
        radio = self._problem.network.radio
        length = (
            self._cost * price[self._sender] + np.append(radio.receive * price, 0)[self._receiver]
        )
        if gone is not None:
            length[gone[self._sender]] = np.inf
        return self._to_sink(length) + radio.sense * price


def useful_links(network: Network, live: Flags) -> tuple[Rows, Rows, Floats]:
    """Senders, receivers and costs. One row past the nodes stands for the gateways."""
    if network.links is None:
        return _links(network, live)
    return _measured_links(network, live)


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
    may_gain = live & (direct > send_cost(radio, np.zeros(1)))
    radius = np.minimum(distance, radio.reach) * _GENEROUS
    everyone, count = KDTree(places), 0
    # In the tree's own order, a block's nodes are neighbours, and are quick to search from.
    in_order = everyone.indices[may_gain[everyone.indices]].astype(np.int32)
    step = max(1, _PAIRS_AT_ONCE // len(places))
    for block in (in_order[at : at + step] for at in range(0, len(in_order), step)):
        near = KDTree(places[block]).sparse_distance_matrix(
            everyone, radius[block].max(), output_type="ndarray"
        )
        sender, receiver, cost = block[near["i"]], near["j"], send_cost(radio, near["v"])
        useful = (cost < direct[sender]) & hears[receiver]
        links.append((sender[useful], receiver[useful].astype(np.int32), cost[useful]))
        if (count := count + int(useful.sum())) > _MAX_LINKS:
            raise InputError(f"the network has more than {_MAX_LINKS:,} links, too many to check")
    sender, receiver, cost = map(np.concatenate, zip(*links, strict=True))
    return sender, receiver, cost


def _candidates(
    tree: Any, rows: dict[str, int], level: Level, connected: Flags
) -> tuple[Rows, NDArray[np.intp]] | None:
    """Each point's connected candidates end to end, and where each set begins. None for a hole."""
    sets = []
    for at in range(0, len(level.points), _POINTS_AT_ONCE):
        points, radius = (each[at : at + _POINTS_AT_ONCE] for each in (level.points, level.radius))
        if level.zones is None:
            lists = tree.query_ball_point(points, radius * _GENEROUS)
        else:
            lists = [[rows[node] for node in zone] for zone in level.zones[at : at + len(points)]]
        near = np.fromiter(chain.from_iterable(lists), np.int32)
        point = np.arange(len(points)).repeat(list(map(len, lists)))
        usable = connected[near]
        if level.zones is None:
            usable &= within(np.linalg.norm(tree.data[near] - points[point], axis=1), radius[point])
        sets.append((near[usable], np.bincount(point[usable], minlength=len(points))))
    nodes, sizes = map(np.concatenate, zip(*sets, strict=True))
    return (nodes, sizes.cumsum() - sizes) if sizes.all() else None
