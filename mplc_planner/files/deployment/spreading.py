"""A LoRaWAN node's own spreading factor, from a column of the node file.

A network without links sends at the lowest spreading factor that reaches a gateway. To hold a node
to another one, we give the node a link to its nearest gateway, at that setting of the radio.
"""

from dataclasses import replace

from mplc_lib.errors import InputError
from mplc_lib.model.links import gateways_of, nearest_gateways
from mplc_lib.model.network import Link
from mplc_lib.model.radio import EDGE
from mplc_lib.wording import argument
from mplc_planner.files.deployment.link_rows import NO_SPREADING, LinkRow, read_spreading
from mplc_planner.files.deployment.link_use import at_their_spreading_factors
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.tables.columns import Columns
from mplc_planner.model.network import Network
from mplc_planner.model.radio import Radio
from mplc_planner.planning.hardware.regions import region_of

_ROLE = "spreading_factor"


def at_own_spreading_factors(network: Network, nodes: Columns, notes: Notes) -> Network:
    """Hold each node to the spreading factor in its row, if the user has named such a column."""
    if _ROLE not in nodes:
        return network
    import pandas as pd

    heading = nodes.heading(_ROLE)
    hardware = network.radio.hardware
    region = region_of(hardware)
    if hardware is None or region is None:
        raise InputError(
            f"the column {heading!r} gives spreading factors, which need a radio such as "
            f"{argument('radio', 'lorawan')}"
        )
    if network.links is not None:
        raise InputError(
            f"with {argument('links')}, each link has its own spreading factor: move the column "
            f"{heading!r} to the table of links"
        )

    gateways = gateways_of(network)
    gateway_names = list(gateways)
    distances, nearest = nearest_gateways(network)
    cells = pd.Series(dict(nodes.cells(_ROLE)), dtype=object)
    links: list[Link] = []
    for node, factor in enumerate(read_spreading(cells, heading, nodes.table).tolist()):
        sender = network.ids[node]
        gateway = gateway_names[nearest[node]]
        if factor != NO_SPREADING:
            row = LinkRow(sender, gateway, delivery=1.0, spreading={factor: 1})
            links += at_their_spreading_factors([row], hardware, region)
            continue
        level = _level_that_reaches(network.radio, distances[node])
        if level is not None:
            links.append((sender, gateway, 1.0, level))
    notes.say(
        f"Each node sends to its nearest gateway at the spreading factor in {heading!r}, over a "
        "link that is taken to lose no packets."
    )
    # A link can lead only to a gateway that has a name, which the paper's single sink lacks.
    named = tuple((name, tuple(place)) for name, place in gateways.items())
    return replace(network, gateways=named, links=tuple(links))


def _level_that_reaches(radio: Radio, distance: float) -> int | None:
    """The lowest power level that covers the distance, or None if the node is out of reach."""
    for level, power in enumerate(radio.power_levels):
        if distance <= power.reach * EDGE:
            return level
    return None
