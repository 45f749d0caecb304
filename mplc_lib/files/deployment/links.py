"""Measured links, from their file into the network: their power, and which are too weak."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.files.deployment.links_file import LinkRow, read_links
from mplc_lib.files.deployment.nodes import Site
from mplc_lib.files.deployment.notes import Notes
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import measured
from mplc_lib.model.network import Link, Network
from mplc_lib.model.radio import EDGE, Radio
from mplc_lib.planning.coverage import cut_off_nodes
from mplc_lib.wording import NAMED, argument, counted, some_of

_MOST_ATTEMPTS = 4  # RPL's default for a parent, in RFC 6719.


def link_site(
    site: Site, source: Any, by_place: bool, decimal: str | None, encoding: str | None, notes: Notes
) -> tuple[Site, list[LinkRow] | None]:
    """The links, if there is a `source` of them, and the site with every gateway placed."""
    if source is None:
        if site.unplaced:
            raise InputError(
                f"the gateway {site.unplaced[0]!r} is not listed in {site.columns.table.name}"
            )
        return site, None
    if by_place or not (site.gateways or site.unplaced):
        message = f"with {argument('links')}, name the gateways with {argument('gateway', 'ID')}"
        if by_place:
            message += f" in place of {argument('sink')}"
        raise InputError(message)
    links, said = read_links(source, [*site.ids, *site.gateways, *site.unplaced], decimal, encoding)
    placed = {
        name: _place_by_links(name, links, site.ids, site.positions) for name in site.unplaced
    }
    notes.say(*said)
    for name in placed:
        notes.say(
            f"The gateway {name} has no position, so maps show it amid the nodes that it hears."
        )
    return replace(site, gateways=site.gateways | placed, unplaced=[]), links


def at_their_power(
    rows: list[LinkRow], radio: Radio, packet_size: float, notes: Notes
) -> list[Link]:
    """Each link at its own spreading factor, or else at the radio's highest power."""
    if not (radio.hardware and radio.hardware.preset == "lorawan"):
        most, least = (1e3 * packet_size * e for e in (radio.full_power, float(radio.transmit(0))))
        if most > least:
            notes.say(
                "Every measured link is assumed to use the radio's highest power, which costs "
                f"{most:.3g} mJ per packet, against {least:.3g} mJ at its lowest. If your nodes "
                "send at a lower power, give a radio file with that one power level."
            )
        if any(row.spreading for row in rows):
            notes.warn("the links' spreading factors were ignored, since the radio is not LoRaWAN.")
        return [row[:3] for row in rows]
    stated = {frozenset(row[:2]) for row in rows if row.spreading}
    if unstated := {frozenset(row[:2]) for row in rows} - stated:
        notes.warn(
            "SF12, the spreading factor that costs the most energy, was assumed for "
            f"{len(unstated):,} of the links. To give each link its own, add a column sf to the "
            "file of links."
        )
    level = radio.hardware.settings.index
    return [(*row[:3], level(row.spreading)) if row.spreading else row[:3] for row in rows]


def without_weak_links(network: Network, most: float | None, notes: Notes) -> Network:
    """Drop the links that need more than `most` attempts on average, and say whom that cuts off."""
    if network.links is None:
        if most is not None:
            raise InputError(f"{argument('max_attempts')} needs {argument('links')}")
        return network
    most = number("max_attempts", _MOST_ATTEMPTS if most is None else most, infinite=True)
    if most < 1:
        raise InputError(f"max_attempts must be at least 1, not {most:g}")
    weak = {pair for pair, link in measured(network.links).items() if link.attempts > most * EDGE}
    if not weak:
        return network
    kept = replace(network, links=tuple(link for link in network.links if link[:2] not in weak))
    dropped = (
        f"{len(weak) // 2:,} of {len(measured(network.links)) // 2:,} links need more than "
        f"{most:g} attempts per packet, and were dropped ({argument('max_attempts', 'inf')} keeps "
        "them)"
    )
    already = set(cut_off_nodes(network))
    if cut_off := [node for node in cut_off_nodes(kept) if node not in already]:
        notes.warn(
            f"{dropped}. That cuts off {counted(len(cut_off), 'node')}: {some_of(cut_off, NAMED)}."
        )
    else:
        notes.say(f"{dropped}. No node is cut off as a result.")
    return kept


def _place_by_links(
    gateway: str, links: list[LinkRow], ids: Sequence[str], positions: Floats
) -> Floats:
    """Only maps need a place for it: amid the nodes that it hears best."""
    weights = dict.fromkeys(ids, 0.0)
    for sender, receiver, ratio, _ in links:
        if (
            gateway in (sender, receiver)
            and (node := sender if receiver == gateway else receiver) in weights
        ):
            weights[node] += ratio**4
    if not any(weights.values()):
        raise InputError(
            f"the gateway {gateway!r} is not listed in the node file, and no link leads to it"
        )
    return np.asarray(np.average(positions, axis=0, weights=list(weights.values())))
