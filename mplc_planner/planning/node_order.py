"""A fixed order for the nodes, so that the order of a file's rows does not matter to a search.

An optimum is the same in any order. A search that is not exact meets ties, though, and the way in
which it breaks them can change a later period by several percent. Routes name their nodes, so a
plan that is found in one order holds in any other.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from mplc_lib.model.arrays import Ints
from mplc_planner.planning.instance import SiteInstance


def in_a_fixed_order(instance: SiteInstance) -> SiteInstance:
    """The same instance, with its nodes sorted by their places."""
    network = instance.problem.network
    order = np.lexsort([network.ids, network.energy, *network.positions.T])
    changes: dict[str, Any] = {
        "ids": [network.ids[row] for row in order],
        "positions": network.positions[order],
        "energy": network.energy[order],
    }
    for name in ("idle", "mains", "relays"):
        values = getattr(network, name)
        if values is not None:
            changes[name] = values[order]
    if network.links is not None:
        changes["links"] = sorted(network.links)
    in_order = replace(network, **changes)
    return SiteInstance(replace(instance.problem, network=in_order, readings=None))


def rows_in(ordered: SiteInstance, given: SiteInstance) -> Ints:
    """For each node of the `given` instance, its row in the `ordered` one."""
    network = ordered.problem.network
    return np.array([network.index(node) for node in given.problem.network.ids], np.int32)
