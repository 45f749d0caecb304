"""A mesh that routes on one tree, as RPL does (RFC 6550), and pays to keep that tree up.

Each node takes the parent that gives it the fewest expected attempts to a gateway. On a given tree,
the stack's upkeep is only a larger idle drain:

    p_i += a + b·(i's children) + (one control packet a minute from i and from each node below it),

where p_i is node i's idle drain, a is the upkeep of any node, and b is the upkeep for each child.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.links import SINK, best_gateways, gateways_of, hop_costs, measured
from mplc_lib.model.network import Link, Network
from mplc_lib.model.radio import PathLoss, Radio
from mplc_lib.model.upkeep import SLOT
from mplc_lib.routing.graph import build_graph
from mplc_lib.routing.trees import grow_tree, new_tree

# The seconds between two control packets from the same node.
_CONTROL_EVERY = 60.0
# A hop at full reach counts as this part of an attempt more than a hop of no length. So among
# routes with equally few attempts, the route with the shortest hops wins.
_SHORTER_FIRST = 1e-3


class _RoutingTree(NamedTuple):
    """Each node's `parent`, which is `SINK` for a node that sends straight to a gateway.

    `order` lists the nodes that have a route, with every parent before its children.
    """

    parent: Ints
    order: Ints


def on_one_tree(network: Network) -> tuple[Network, bool]:
    """The network with only its tree's links, and with the upkeep added to its idle drain.

    The second value says whether the user's links were already that tree, so that we did not have
    to guess the tree.
    """
    hardware = network.radio.hardware
    assert hardware and hardware.upkeep
    tree = _fewest_attempts(network)
    hops = _named_hops(network, tree)
    measured_links = measured(network.links or ())

    links: list[Link] = []
    for sender, receiver in hops:
        delivery = 1.0
        if measured_links:
            # An attempt succeeds only if both the packet and its acknowledgement arrive.
            delivery = measured_links[sender, receiver].attempts ** -0.5
        links.append((sender, receiver, delivery))

    # The measured links are listed in both directions, so a given tree has two for each hop.
    on_tree = {node for hop in hops for node in hop}
    links_within_tree = sum(on_tree.issuperset(pair) for pair in measured_links)
    tree_was_given = len(hops) > 0 and links_within_tree == 2 * len(hops)

    # The upkeep moves from the radio into the idle drain, so that it is never counted twice.
    radio = replace(network.radio, hardware=replace(hardware, upkeep=None))
    pruned = replace(network, links=tuple(links), radio=radio)
    node_upkeep, child_upkeep = hardware.upkeep
    idle = node_upkeep + child_upkeep * _children(tree) + _control_power(pruned, tree)
    if network.idle is not None:
        idle = idle + network.idle
    return replace(pruned, idle=idle), tree_was_given


def _fewest_attempts(network: Network) -> _RoutingTree:
    """The tree on which each node's packets need the fewest expected attempts to a gateway."""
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

    tree = new_tree(len(network))
    prices = np.ones(len(network))
    everyone = np.ones(len(network), np.bool_)
    grow_tree(tree, build_graph(counting), prices, everyone)
    nearest_first = tree.cost.argsort(kind="stable").astype(np.int32)
    has_route = np.isfinite(tree.cost[nearest_first])
    return _RoutingTree(tree.parent, order=nearest_first[has_route])


def _named_hops(network: Network, tree: _RoutingTree) -> list[tuple[str, str]]:
    """The id of each node on the tree, with the id of its parent or of its best gateway."""
    gateway_ids = list(gateways_of(network))
    _costs, best_gateway = best_gateways(network)
    hops = []
    for node in tree.order:
        parent = tree.parent[node]
        if parent == SINK:
            hops.append((network.ids[node], gateway_ids[best_gateway[node]]))
        else:
            hops.append((network.ids[node], network.ids[parent]))
    return hops


def _children(tree: _RoutingTree) -> Floats:
    """How many nodes send straight to each node."""
    parents = tree.parent[tree.order]
    counts = np.bincount(parents[parents != SINK], minlength=len(tree.parent))
    return counts.astype(np.float64)


def _control_power(network: Network, tree: _RoutingTree) -> Floats:
    """The watts that each node spends to send its own control packets and to relay the others'."""
    radio = network.radio
    assert radio.hardware and radio.packet_size
    descendants = np.zeros(len(network))
    for node in tree.order[::-1]:
        parent = tree.parent[node]
        if parent != SINK:
            descendants[parent] += descendants[node] + 1

    send = np.zeros(len(network))
    send[tree.order] = hop_costs(network, tree.order, tree.parent[tree.order])
    joules_per_bit = send + descendants * (radio.receive + send)

    # A control packet is one frame, however many frames a reading takes.
    frames_per_reading = radio.hardware.airtime[0] / SLOT
    bits_per_frame = radio.packet_size / frames_per_reading
    return np.asarray(bits_per_frame * joules_per_bit / _CONTROL_EVERY)
