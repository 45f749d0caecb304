"""What would join the nodes that have no route to a gateway: a longer reach, or some relays.

Both answers come from a minimum spanning tree, which Prim's algorithm grows outwards from the part
of the network that already has routes. On that tree, the widest gap on each node's way to a gateway
is as narrow as on any other way.
"""

import math
from dataclasses import dataclass

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import gateways_of
from mplc_lib.numerics import NEGLIGIBLE
from mplc_planner.model.network import Network

# With more cut-off nodes than this we give no advice, as the work grows with their number squared.
_MOST_TO_JOIN = 5_000


@dataclass(frozen=True)
class Gaps:
    """The tree that joins each cut-off node to the network over the shortest gaps.

    Each array has an entry for every node, followed by an entry for every gateway.

    Attributes:
        places: The positions, in metres.
        parent: The next node or gateway on each cut-off node's way.
        reach: The widest gap on each node's way, which is zero for a node that has a route.
    """

    places: Floats
    parent: Ints
    reach: Floats

    def relays(self, nodes: Ints, spacing: float) -> list[Floats]:
        """Places for new nodes, no further apart than `spacing`, which join these nodes."""
        new_places: list[Floats] = []
        bridged = set()
        for cut_off in nodes.tolist():
            node = cut_off
            while self.reach[node] > 0 and node not in bridged:
                bridged.add(node)
                parent = self.parent[node]
                new_places.extend(_places_between(self.places[node], self.places[parent], spacing))
                node = parent
        return new_places


def _places_between(start: Floats, end: Floats, spacing: float) -> Floats:
    """The fewest evenly spaced places that split a gap into hops no longer than `spacing`."""
    distance = float(np.linalg.norm(end - start))
    hops = math.ceil(distance / spacing - NEGLIGIBLE)
    with_ends = np.linspace(start, end, hops + 1)
    return with_ends[1:-1]


def find_gaps(network: Network, reaches_sink: Flags) -> Gaps | None:
    """Join the live nodes that are cut off, always taking the shortest gap next.

    Returns None if measured links take the place of distances, or if too many nodes are cut off.
    """
    waiting = np.flatnonzero((network.energy > 0) & ~reaches_sink)
    if network.links is not None or len(waiting) > _MOST_TO_JOIN:
        return None
    from scipy.spatial import KDTree

    # The gateways follow the nodes. They count as joined, and any node may send to them.
    places = np.vstack([network.positions, *gateways_of(network).values()])
    joined = np.ones(len(places), np.bool_)
    joined[: len(network)] = reaches_sink
    may_relay = np.ones(len(places), np.bool_)
    if network.relays is not None:
        may_relay[: len(network)] = network.relays

    # For each waiting node, `nearest` is the closest joined relay, and `gap` is its distance.
    anchors = np.flatnonzero(joined & may_relay)
    gap, nearest_anchor = KDTree(places[anchors]).query(places[waiting])
    nearest = anchors[nearest_anchor]

    parent = np.zeros(len(places), np.int32)
    reach = np.zeros(len(places))
    while len(waiting):
        shortest = int(gap.argmin())
        node = waiting[shortest]
        parent[node] = nearest[shortest]
        reach[node] = max(gap[shortest], reach[parent[node]])
        waiting = np.delete(waiting, shortest)
        gap = np.delete(gap, shortest)
        nearest = np.delete(nearest, shortest)
        if may_relay[node]:
            distance = np.linalg.norm(places[waiting] - places[node], axis=1)
            nearest = np.where(distance < gap, node, nearest)
            gap = np.minimum(gap, distance)
    return Gaps(places, parent, reach)
