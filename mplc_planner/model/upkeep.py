"""What it costs a mesh to keep up its routing tree, as RPL does (RFC 6550).

On a given tree, the stack's upkeep is only a larger idle drain:

    p_i += a + b·(i's children) + (one control packet a minute from i and from each node below it),

where p_i is node i's idle drain, a is the upkeep of any node, and b is the upkeep for each child.

A tree is an array with the row of each node's parent. That is `SINK` for a node that sends straight
to a gateway, and `NO_ROUTE` for a node that is dead or cut off.
"""

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.links import SINK, best_gateways, gateways_of, hop_costs
from mplc_planner.model.network import Network

NO_ROUTE = -2
# The length of a TSCH time slot, in seconds.
SLOT = 0.01
# The seconds between two control packets from the same node.
_CONTROL_EVERY = 60.0

# A tree as it is stored: for each node, the id of its parent or its gateway, or None.
NamedTree = tuple[str | None, ...]


def upkeep_watts(network: Network, tree: Ints) -> Floats:
    """What the module's formula adds to each node's idle drain."""
    radio = network.radio
    assert radio.hardware and radio.hardware.upkeep and radio.packet_size
    node_upkeep, child_upkeep = radio.hardware.upkeep

    send = sending_costs(network, tree)
    joules_per_bit = send + descendants(tree) * (radio.receive + send)
    # A control packet is one frame, however many frames a reading takes.
    frames_per_reading = radio.hardware.airtime[0] / SLOT
    bits_per_frame = radio.packet_size / frames_per_reading
    control_watts = bits_per_frame * joules_per_bit / _CONTROL_EVERY
    return np.asarray(node_upkeep + child_upkeep * children(tree) + control_watts)


def sending_costs(network: Network, tree: Ints) -> Floats:
    """What each node pays to send a unit of data to its parent. It is zero if it has no parent."""
    senders = np.flatnonzero(tree != NO_ROUTE)
    costs = np.zeros(len(tree))
    costs[senders] = hop_costs(network, senders, tree[senders])
    return costs


def children(tree: Ints) -> Floats:
    """How many nodes send straight to each node."""
    return np.bincount(tree[tree >= 0], minlength=len(tree)).astype(np.float64)


def descendants(tree: Ints) -> Floats:
    """How many nodes send through each node."""
    counts = np.zeros(len(tree))
    # Move a packet from every node up the tree, one hop at a time, and count its visits.
    relays = tree[tree >= 0]
    while len(relays):
        counts += np.bincount(relays, minlength=len(tree))
        onward = tree[relays]
        relays = onward[onward >= 0]
    return counts


def named(network: Network, tree: Ints) -> NamedTree:
    gateway_ids = list(gateways_of(network))
    _costs, best_gateway = best_gateways(network)
    names: list[str | None] = []
    for node, parent in enumerate(tree.tolist()):
        if parent == NO_ROUTE:
            names.append(None)
        elif parent == SINK:
            names.append(gateway_ids[best_gateway[node]])
        else:
            names.append(network.ids[parent])
    return tuple(names)


def numbered(network: Network, tree: NamedTree) -> Ints:
    """The inverse of `named`."""
    rows: dict[str | None, int] = {node: row for row, node in enumerate(network.ids)}
    rows[None] = NO_ROUTE
    return np.array([rows.get(parent, SINK) for parent in tree], np.int32)
