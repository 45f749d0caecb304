"""What would join the nodes that have no route to a gateway: a longer reach, or some relays."""

import math
from dataclasses import dataclass

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import gateways_of
from mplc_lib.model.network import Network
from mplc_lib.numerics import NEGLIGIBLE

_MOST_TO_JOIN = 5_000  # The work grows with the square.


@dataclass(frozen=True)
class Gaps:
    """The tree that joins each cut-off node over the shortest gaps. Gateways follow the nodes.

    `reach` is the widest gap on each node's way, and is zero for a node that has a route.
    """

    places: Floats
    parent: Ints
    reach: Floats

    def relays(self, nodes: Ints, spacing: float) -> list[Floats]:
        """Places for new nodes, no further apart than `spacing`, which join these nodes."""
        places, done = [], set()
        for node in nodes.tolist():
            while self.reach[node] and node not in done:
                done.add(node)
                here, there = self.places[node], self.places[node := self.parent[node]]
                hops = math.ceil(float(np.linalg.norm(there - here)) / spacing - NEGLIGIBLE)
                places += list(np.linspace(here, there, hops + 1)[1:-1])
        return places


def find_gaps(network: Network, reaches_sink: Flags) -> Gaps | None:
    """Prim's algorithm, from all that is joined. None where distance does not decide."""
    waiting = np.flatnonzero((network.energy > 0) & ~reaches_sink)
    if network.links is not None or len(waiting) > _MOST_TO_JOIN:
        return None
    from scipy.spatial import KDTree

    places = np.vstack([network.positions, *gateways_of(network).values()])
    joined, relays = np.ones((2, len(places)), np.bool_)
    joined[: len(network)] = reaches_sink
    relays[: len(network)] = True if network.relays is None else network.relays
    anchors = np.flatnonzero(joined & relays)
    gap, nearest = KDTree(places[anchors]).query(places[waiting])
    via, parent, reach = anchors[nearest], np.zeros(len(places), np.int32), np.zeros(len(places))
    while len(waiting):
        at = int(gap.argmin())
        node, parent[waiting[at]], reach[waiting[at]] = (
            waiting[at],
            via[at],
            max(gap[at], reach[via[at]]),
        )
        waiting, gap, via = (np.delete(each, at) for each in (waiting, gap, via))
        if relays[node]:
            apart = np.linalg.norm(places[waiting] - places[node], axis=1)
            gap, via = np.minimum(gap, apart), np.where(apart < gap, node, via)
    return Gaps(places, parent, reach)
