"""The node weights b of the two online rules. Both route on equation (14) with them."""

from typing import NamedTuple

import numpy as np

from mplc_lib.methods.graph import Sets
from mplc_lib.methods.jit import kernel
from mplc_lib.model.arrays import Floats, Ints

_WIDEST_SPAN = 1_200.0  # e^±600 leaves room in a double for sums and for link costs.


@kernel
def paper_weights(log_weight: Floats, energy: Floats) -> Floats:
    """b from log b, up to a common factor; infinite for the dead.

    Over a long run, log b can span more than a double holds. We then narrow the gaps between
    neighbouring values, the widest first: beyond e^40 apart, sums cannot tell the difference.
    """
    live = np.flatnonzero(energy > 0)
    weight = np.full(len(energy), np.inf)
    if len(live) == 0:
        return weight
    logs = log_weight[live]
    if logs.max() - logs.min() > _WIDEST_SPAN:
        order = np.argsort(logs)
        gaps, widest = np.diff(logs[order]), 100.0
        while np.minimum(gaps, widest).sum() > _WIDEST_SPAN:
            widest *= 0.8
        logs[order[0]], logs[order[1:]] = 0.0, np.cumsum(np.minimum(gaps, widest))
    middle = (logs.max() + logs.min()) / 2
    for at in range(len(live)):
        weight[live[at]] = np.exp(logs[at] - middle)
    return weight


@kernel
def raise_paper_weights(
    log_weight: Floats, energy: Floats, initial: Floats, draw: Floats, delta: float
) -> None:
    """Equation (15), for the nodes that carry traffic."""
    for node in range(len(energy)):
        if draw[node] > 0:
            log_weight[node] += delta * (1 - energy[node] / initial[node])


class Tuning(NamedTuple):
    """The look-ahead rule's constants. The book's chapter on it says what each is for."""

    sharpness: float = 8.0
    discount: float = 0.5
    forecast: float = 1.0
    base: float = 1e-3
    thrift: float = 0.35


class Outlook(NamedTuple):
    """The current level and those to come: level l has points `first[l]:first[l + 1]` of `sets`.

    `cost` is the least that each node can pay to sense and send, as a multiple of the lowest.
    """

    sets: Sets
    first: Ints
    cost: Floats
    tuning: Tuning


@kernel
def lookahead_weights(outlook: Outlook, energy: Floats) -> Floats:
    """Weigh each node by how scarce its candidate sets are, now and at the levels to come.

    A set's supply is how long its members could serve its point, and the smallest supply is how
    long the level lasts. Each level sees the energy that those before it are forecast to leave.
    """
    sets, cost, tuning = outlook.sets, outlook.cost, outlook.tuning
    weight, forecast, importance = np.zeros(len(energy)), energy.copy(), 1.0
    for level in range(len(outlook.first) - 1):
        points = range(outlook.first[level], outlook.first[level + 1])
        supply = np.zeros(len(points))
        for at, point in enumerate(points):
            for node in sets.node[sets.first[point] : sets.first[point + 1]]:
                supply[at] += forecast[node] / cost[node]
        lasts = supply.min()
        if lasts <= 0:
            continue
        for at, point in enumerate(points):
            scarcity = importance * (lasts / supply[at]) ** tuning.sharpness
            for node in sets.node[sets.first[point] : sets.first[point + 1]]:
                weight[node] += scarcity / cost[node]
                forecast[node] *= 1 - tuning.forecast * lasts / supply[at]
        importance *= tuning.discount
    average = energy.mean()
    for node in range(len(energy)):
        if energy[node] > 0:
            poverty = average / energy[node]
            weight[node] = (weight[node] + tuning.base * poverty) * poverty**tuning.thrift
        else:
            weight[node] = np.inf
    return weight
