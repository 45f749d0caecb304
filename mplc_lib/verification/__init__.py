"""Check a curve from first principles.

On purpose, nothing here is shared with the solvers: distances, link costs, candidate sets and
shortest paths are all worked out again from the problem's raw numbers.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mplc_lib.errors import expect
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.curve import Curve
from mplc_lib.model.levels import Level
from mplc_lib.model.periods import Certificate, Period, UtilityCertificate
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import Radio

_ROUNDING = 1e-9
_GAP = 1e-5


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true when there are no `faults`.

    `gap` is the widest relative distance to a proven bound, or None for a curve that claims no
    optimality. `overdraft` is the most that any battery is overdrawn, as a fraction of itself.
    """

    faults: tuple[str, ...]
    gap: float | None
    overdraft: float

    def __bool__(self) -> bool:
        return not self.faults

    @property
    def optimal(self) -> bool:
        """Whether the curve is proven to be within 1e-5 of the optimum."""
        return bool(self) and self.gap is not None and self.gap <= _GAP

    def __str__(self) -> str:
        if self.faults:
            return "Not verified:\n" + "\n".join(f"- {fault}" for fault in self.faults)
        if self.gap == 0:
            return "Verified: no plan can do better."
        if self.gap is None:
            return "Verified: the plan is feasible. It carries no proof of optimality."
        return f"Verified: the plan is feasible, and within {self.gap:.0e} of the proven optimum."


def verify(curve: Curve) -> Verdict:
    """Replay the curve's plan, and work out the bounds of its certificates again."""
    expect(curve, Curve, "verify")
    network = curve.problem.network
    faults = list(_check_order(curve))
    if faults:
        return Verdict(tuple(faults), None, 0.0)
    spent = np.zeros(len(network))
    for period in curve.periods:
        faults += (
            f"precision {period.precision}: {f}" for f in _replay(curve.problem, period, spent)
        )
    excess = (spent - network.energy) / np.where(network.energy > 0, network.energy, 1e-100)
    faults += (
        f"node {network.ids[node]} spends {spent[node]:.10g} J of its {network.energy[node]:.10g} J"
        for node in np.flatnonzero(~(excess <= _ROUNDING))
    )
    gaps: list[float] = []
    if curve.certificate:
        faults += _check_utility(curve, curve.certificate, gaps)
    elif curve.method == "exact" or any(period.certificate for period in curve.periods):
        faults += _check_bounds(curve, gaps)
    return Verdict(tuple(faults), max(gaps, default=None), max(0.0, float(excess.max())))


def _shortest(start: float) -> float:
    return max(1, start / 1e6)


def _check_order(curve: Curve) -> Iterator[str]:
    running = [period.precision for period in curve.periods]
    listed = sorted(running + [level.precision for level in curve.skipped], reverse=True)
    if listed != [level.precision for level in curve.problem.levels]:
        yield "each level must appear once, as a period or as skipped"
    if running != sorted(running, reverse=True):
        yield "the precisions do not fall"
    time = 0.0
    for period in curve.periods:
        if not math.isclose(period.start, time, rel_tol=_ROUNDING):
            yield f"precision {period.precision} does not start when the period before it ends"
        if not _shortest(time) * (1 - _ROUNDING) <= period.duration < math.inf:
            yield f"precision {period.precision} does not last the shortest period"
        time += period.duration


def _send_cost(radio: Radio, distance: Floats) -> Floats:
    cost = np.full(distance.shape, np.inf)
    if loss := radio.path_loss:
        near = distance <= loss.reach * (1 + _ROUNDING)
        cost[near] = loss.electronics + loss.amplifier * distance[near] ** loss.exponent
    for level in sorted(radio.power_levels, key=lambda level: -level.transmit):
        cost[distance <= level.reach * (1 + _ROUNDING)] = level.transmit
    return cost


def _may_sense(positions: Floats, level: Level, point: int) -> Flags:
    distance = np.linalg.norm(positions[:, :2] - level.points[point], axis=1)
    return np.asarray(distance <= level.radius[point] * (1 + _ROUNDING))


def _replay(problem: Problem, period: Period, spent: Floats) -> Iterator[str]:
    """Check the period's routes, and add what they cost to `spent`."""
    network, level = problem.network, problem.level(period.precision)
    rows = {node: row for row, node in enumerate(network.ids)}
    served = np.zeros(len(level.points))
    for route in period.routes:
        name = f"the route {' > '.join(route.path)} for point {route.point}"
        known = route.path and set(route.path) <= rows.keys() and 0 <= route.point < len(served)
        if not known or not route.share > 0:
            yield f"{name} names an unknown node or point, or carries nothing"
            continue
        nodes = [rows[node] for node in route.path]
        places = np.vstack([network.positions[nodes], network.sink])
        cost = _send_cost(network.radio, np.linalg.norm(places[1:] - places[:-1], axis=1))
        if not _may_sense(places[:1], level, route.point)[0]:
            yield f"{name} starts too far from the point"
        if np.isinf(cost).any():
            yield f"{name} has a link beyond the radio's reach"
            continue
        cost[0] += network.radio.sense
        cost[1:] += network.radio.receive
        np.add.at(spent, nodes, cost * route.share * period.duration * problem.flow)
        served[route.point] += route.share
    for point in np.flatnonzero(~(abs(served - 1) <= _ROUNDING)):
        yield f"the shares of point {point} add up to {served[point]:.10g}, not 1"


class _Market:
    """What a time unit of a level must cost at least, when each node's joules have a price."""

    def __init__(self, problem: Problem) -> None:
        from scipy.spatial.distance import cdist

        network, self.problem = problem.network, problem
        places, live = network.positions, network.energy > 0
        direct = _send_cost(network.radio, np.linalg.norm(places - network.sink, axis=1))
        senders = np.flatnonzero(live & np.isfinite(direct))
        links = [(senders, np.full(len(senders), len(places)), direct[senders])]
        # A link that costs its sender no less than the sink does is on no cheapest path.
        may_gain = np.flatnonzero(live & (direct > _send_cost(network.radio, np.zeros(1))))
        for block in np.array_split(may_gain, 1 + len(may_gain) * len(places) // 2_000_000):
            cost = _send_cost(network.radio, cdist(places[block], places))
            row, receiver = np.nonzero((cost < direct[block, None]) & live)
            links.append((block[row], receiver, cost[row, receiver]))
        self.sender, self.receiver, self.cost = map(np.concatenate, zip(*links, strict=True))
        self.candidates = {
            level.precision: [
                np.flatnonzero(_may_sense(places, level, point))
                for point in range(len(level.points))
            ]
            for level in problem.levels
        }

    def accepts(self, prices: tuple[float, ...]) -> bool:
        return len(prices) == len(self.problem.network) and all(0 <= p < math.inf for p in prices)

    def quote(self, prices: tuple[float, ...]) -> tuple[float, dict[int, float]]:
        """The worth of all batteries, and the cost of each level."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        network, radio = self.problem.network, self.problem.network.radio
        price, sink = np.array([*prices, 0.0]), len(prices)
        length = self.cost * price[self.sender] + radio.receive * price[self.receiver]
        reverse = csr_array((length, (self.receiver, self.sender)), shape=(sink + 1, sink + 1))
        offer = dijkstra(reverse, indices=sink) + radio.sense * price
        return math.fsum(price[:-1] * network.energy), {
            precision: self.problem.flow * math.fsum(offer[s].min(initial=np.inf) for s in sets)
            for precision, sets in self.candidates.items()
        }


def _check_bounds(curve: Curve, gaps: list[float]) -> Iterator[str]:
    market = _Market(curve.problem)
    unit_prices = (1.0,) * len(curve.problem.network)
    unservable = {k for k, cost in market.quote(unit_prices)[1].items() if math.isinf(cost)}

    def bound(precision: int, certificate: Certificate | None) -> tuple[float, float]:
        """The bound, and its last digit: the difference below can cancel most of the others."""
        if certificate is None or not market.accepts(certificate.prices):
            return math.inf, 0.0
        worth, cost = market.quote(certificate.prices)
        if not cost[precision] > 0:
            return math.inf, 0.0
        earlier = (p for p in curve.periods if p.precision > precision)
        spare = worth - math.fsum(p.duration * cost[p.precision] for p in earlier)
        last_digit = math.ulp(worth) / cost[precision]
        return spare / cost[precision] + last_digit, last_digit

    gaps.append(0.0)
    for period in curve.periods:
        name = f"precision {period.precision}"
        proven, last_digit = bound(period.precision, period.certificate)
        if period.certificate is None or not 0 < proven < math.inf:
            yield f"{name} has no prices that bound it"
            continue
        gap, margin = 1 - period.duration / proven, _GAP + 10 * last_digit / proven
        gaps.append(max(abs(gap), last_digit / proven))
        if not math.isclose(proven, period.certificate.bound, rel_tol=margin):
            yield f"{name}: its prices prove {proven:.10g}, not the stated bound"
        elif not -margin <= gap <= (period.slack or 0) + margin:
            yield f"{name} lasts {period.duration:.10g}, but its bound is {proven:.10g}"
    for level in curve.skipped:
        start = sum(p.duration for p in curve.periods if p.precision > level.precision)
        too_short = bound(level.precision, level.certificate)[0] <= _shortest(start) * (1 + _GAP)
        if level.precision not in unservable and not too_short:
            yield f"precision {level.precision} is skipped with no proof that it cannot run"


def _check_utility(curve: Curve, proof: UtilityCertificate, gaps: list[float]) -> Iterator[str]:
    market = _Market(curve.problem)
    premiums = proof.premiums
    if (
        not market.accepts(proof.prices)
        or len(premiums) != len(proof.min_durations)
        or min(premiums, default=0) < 0
    ):
        yield "the certificate's prices are not valid"
        return
    demands = list(zip(proof.min_durations, premiums, strict=True))
    for (precision, least), _ in demands:
        if sum(p.duration for p in curve.periods if p.precision >= precision) < least * (
            1 - _ROUNDING
        ):
            yield f"precision {precision} or better lasts less than the required {least:g}"
    worth, costs = market.quote(proof.prices)
    utility = dict(proof.utility)
    # Raise the prices until no level earns more than it costs: then none outearns the batteries.
    markup = 0.0
    for precision, cost in costs.items():
        earns = utility.get(precision, 0) + sum(
            extra for (k, _), extra in demands if k <= precision
        )
        if earns > 0:
            markup = max(markup, earns / cost if cost > 0 else math.inf)
    proven = markup * worth - sum(least * extra for (_, least), extra in demands)
    earned = sum(utility.get(period.precision, 0) * period.duration for period in curve.periods)
    gaps.append(max(0.0, 1 - earned / proven) if 0 < proven < math.inf else 0.0)
    if not math.isclose(proven, proof.bound, rel_tol=_GAP) or earned > proven * (1 + _GAP):
        yield f"the prices bound the utility by {proven:.10g}, not by the stated {proof.bound:.10g}"
