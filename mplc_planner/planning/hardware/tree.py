"""The routing tree that a mesh chooses for itself, as RPL does (RFC 6550).

Each node takes the parent that gives it the fewest expected attempts to a gateway. On that tree,
the mesh is an ordinary network with fewer links, and with the upkeep of `model.upkeep` added to its
idle drain. When a parent dies, its children choose again among the nodes that are left.
"""

from dataclasses import replace

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import gateways_of, measured
from mplc_lib.model.network import Link
from mplc_lib.model.radio import EDGE, PathLoss
from mplc_lib.routing.graph import Graph, build_graph
from mplc_lib.routing.trees import grow_tree, new_tree
from mplc_planner.model.network import Network
from mplc_planner.model.radio import Radio
from mplc_planner.model.upkeep import NO_ROUTE, named, upkeep_watts

# A hop at full reach counts as this part of an attempt more than a hop of no length. So among
# routes with equally few attempts, the route with the shortest hops wins.
_SHORTER_FIRST = 1e-3


class Trees:
    """The trees that one network would choose, as its nodes die."""

    def __init__(self, network: Network) -> None:
        # With this radio an attempt costs about one joule, so the cheapest paths have the fewest
        # attempts. Mains power and the links' own power levels would upset that count.
        reach = network.radio.reach
        one_per_attempt = PathLoss(
            electronics=1, amplifier=_SHORTER_FIRST / reach**2, exponent=2, reach=reach
        )
        counting_radio = Radio(receive=0, sense=1, path_loss=one_per_attempt)
        links_without_levels = None
        if network.links is not None:
            links_without_levels = tuple(link[:3] for link in network.links)
        counting = replace(network, radio=counting_radio, mains=None, links=links_without_levels)
        self._graph = build_graph(counting)

    def among(self, live: Flags) -> Ints:
        """The tree on which each live node needs the fewest expected attempts to a gateway."""
        return cheapest_tree(self._graph, live)


def cheapest_tree(graph: Graph, live: Flags, prices: Floats | float = 1.0) -> Ints:
    """Each live node's next hop on its cheapest path, at these prices for the nodes' joules."""
    tree = new_tree(len(live))
    grow_tree(tree, graph, np.where(live, prices, np.inf), live)
    return np.where(np.isfinite(tree.cost), tree.parent, NO_ROUTE).astype(np.int32)


def on_tree(network: Network, tree: Ints) -> Network:
    """The network with only this tree's links, and with the upkeep added to its idle drain."""
    hardware = network.radio.hardware
    assert hardware and hardware.upkeep
    measured_links = measured(network.links or ())
    links: list[Link] = []
    for sender, receiver in _hops(network, tree):
        delivery = 1.0
        if measured_links:
            # An attempt succeeds only if both the packet and its acknowledgement arrive.
            delivery = measured_links[sender, receiver].attempts ** -0.5
        links.append((sender, receiver, delivery))

    idle = upkeep_watts(network, tree)
    if network.idle is not None:
        idle = idle + network.idle
    # The upkeep moves from the radio into the idle drain, so that it is never counted twice.
    radio = replace(network.radio, hardware=replace(hardware, upkeep=None))
    return replace(network, links=tuple(links), radio=radio, idle=idle)


def was_given(network: Network, tree: Ints) -> bool:
    """Whether the user's links were already this tree, so that we did not have to guess it."""
    hops = _hops(network, tree)
    on_the_tree = {node for hop in hops for node in hop}
    links_within_tree = sum(on_the_tree.issuperset(pair) for pair in measured(network.links or ()))
    # The measured links are listed in both directions, so a given tree has two for each hop.
    return len(hops) > 0 and links_within_tree == 2 * len(hops)


def can_change(network: Network, tree: Ints) -> bool:
    """Whether the death of some parent could make a node take another. If in doubt, it could.

    Only a node that sends through another can lose its route. To find a new route, some such node
    needs a link that the tree does not use, to a gateway or to a node that relays.
    """
    parents = dict(_hops(network, tree))
    gateways = gateways_of(network)
    relays = tree != NO_ROUTE
    if network.relays is not None:
        relays &= network.relays

    heard_by_sender: dict[str, list[str]] = {}
    for sender, receiver in measured(network.links or ()):
        if receiver in gateways or relays[network.index(receiver)]:
            heard_by_sender.setdefault(sender, []).append(receiver)
    for row in np.flatnonzero(tree >= 0):
        node = network.ids[row]
        neighbours = heard_by_sender.get(node, [])
        if network.links is None:
            distances = np.linalg.norm(network.positions - network.positions[row], axis=1)
            within_reach = np.flatnonzero(relays & (distances <= network.radio.reach * EDGE))
            neighbours = [network.ids[other] for other in within_reach if other != row]
        if any(other != parents[node] and parents.get(other) != node for other in neighbours):
            return True
    return False


def _hops(network: Network, tree: Ints) -> list[tuple[str, str]]:
    """The id of each node on the tree, with the id of its parent or of its best gateway."""
    pairs = zip(network.ids, named(network, tree), strict=True)
    return [(node, parent) for node, parent in pairs if parent is not None]
