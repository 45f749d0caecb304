"""A mesh that routes on one tree, as RPL does (RFC 6550), and pays to keep that tree up.

Each node takes the parent that gives it the fewest expected attempts to a gateway. On a given tree,
the stack's upkeep is only a larger idle drain:

    p_i += a + b·(i's children) + (one control packet a minute from i and from each node below it).
"""

from dataclasses import replace

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.links import SINK, best_gateways, gateways_of, hop_costs, measured
from mplc_lib.model.network import Link, Network
from mplc_lib.model.radio import PathLoss, Radio
from mplc_lib.planning.hardware.presets import SLOT
from mplc_lib.routing.graph import build_graph
from mplc_lib.routing.trees import grow_tree, new_tree

_CONTROL_EVERY = 60.0  # Seconds.
_SHORTER_FIRST = 1e-3  # Of an attempt, at full reach: among equally few hops, the shortest win.


def on_one_tree(network: Network) -> tuple[Network, bool]:
    """The network with only its tree's links and with the upkeep, and whether that was given."""
    radio, hardware = network.radio, network.radio.hardware
    assert hardware and hardware.upkeep and radio.packet_size
    parent, order = _fewest_attempts(network)
    names, gateway = list(gateways_of(network)), best_gateways(network)[1]
    ends = [
        (network.ids[n], names[gateway[n]] if parent[n] == SINK else network.ids[parent[n]])
        for n in order
    ]
    working = measured(network.links or ())
    links: list[Link] = [
        (*pair, working[pair].attempts ** -0.5 if working else 1.0) for pair in ends
    ]
    joined = {node for pair in ends for node in pair}
    given = sum(joined.issuperset(pair) for pair in working) == 2 * len(links) > 0

    tree = replace(
        network, links=tuple(links), radio=replace(radio, hardware=replace(hardware, upkeep=None))
    )
    children, below = np.zeros((2, len(network) + 1))  # The last place, SINK, is the gateways'.
    for node in order[::-1]:
        children[parent[node]] += 1
        below[parent[node]] += below[node] + 1
    send = np.zeros(len(network))
    send[order] = hop_costs(tree, order, parent[order])
    # A control packet is one frame, however long a reading is.
    frame = radio.packet_size / (hardware.airtime[0] / SLOT)
    control: Floats = frame * (send + below[:-1] * (radio.receive + send)) / _CONTROL_EVERY
    upkeep = hardware.upkeep[0] + hardware.upkeep[1] * children[:-1] + control
    return replace(tree, idle=upkeep + (0 if network.idle is None else network.idle)), given


def _fewest_attempts(network: Network) -> tuple[Ints, Ints]:
    """Each node's parent, and the nodes that have a route, every parent before its children."""
    reach = network.radio.reach
    counting = Radio(0, 1, path_loss=PathLoss(1, _SHORTER_FIRST / reach**2, 2, reach))
    plain = tuple(link[:3] for link in network.links) if network.links is not None else None
    graph = build_graph(replace(network, radio=counting, mains=None, links=plain))
    tree, everyone = new_tree(len(network)), np.ones(len(network), np.bool_)
    grow_tree(tree, graph, np.ones(len(network)), everyone)
    order = tree.cost.argsort(kind="stable").astype(np.int32)
    return tree.parent, order[np.isfinite(tree.cost[order])]
