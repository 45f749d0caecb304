"""How the radio uses the measured links: at which power, and which are too weak to keep."""

import math
from dataclasses import replace

from mplc_lib.errors import InputError, number
from mplc_lib.methods.coverage import cut_off_nodes
from mplc_lib.model.links import measured, reaches_a_gateway
from mplc_lib.model.network import Link
from mplc_lib.model.radio import EDGE
from mplc_lib.wording import NAMED, argument, counted, some_of
from mplc_planner.files.deployment.band import other_preset
from mplc_planner.files.deployment.link_rows import LinkRow
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.model.network import Network
from mplc_planner.model.radio import Hardware, Radio
from mplc_planner.planning.hardware.lorawan import setting_name
from mplc_planner.planning.hardware.regions import REGIONS, LoraRegion, region_of

_MOST_ATTEMPTS = 4  # This is RPL's default limit for a parent, in RFC 6719.


# The power of each link


def at_their_power(
    rows: list[LinkRow], radio: Radio, packet_size: float, notes: Notes
) -> list[Link]:
    """A LoRaWAN link uses its own spreading factors, and any other the radio's highest power."""
    region = region_of(radio.hardware)
    if radio.hardware and region:
        _note_spreading_factors(rows, region, notes)
        return at_their_spreading_factors(rows, radio.hardware, region)
    return _at_full_power(rows, radio, packet_size, notes)


def _at_full_power(
    rows: list[LinkRow], radio: Radio, packet_size: float, notes: Notes
) -> list[Link]:
    most_millijoules = 1e3 * packet_size * radio.full_power
    least_millijoules = 1e3 * packet_size * float(radio.transmit(0))
    if most_millijoules > least_millijoules:
        notes.say(
            "Every measured link is assumed to use the radio's highest power, which costs "
            f"{most_millijoules:.3g} mJ per packet, against {least_millijoules:.3g} mJ at its "
            "lowest. If your nodes send at a lower power, give a radio file with that one power "
            "level."
        )
    if any(row.spreading for row in rows):
        notes.say("The links' spreading factors were ignored, since the radio is not LoRaWAN.")
    return [(row.sender, row.receiver, row.delivery) for row in rows]


def _note_spreading_factors(rows: list[LinkRow], region: LoraRegion, notes: Notes) -> None:
    # A spreading factor that is stated for one direction of a link serves for both.
    all_pairs = {frozenset((row.sender, row.receiver)) for row in rows}
    stated_pairs = {frozenset((row.sender, row.receiver)) for row in rows if row.spreading}
    unstated_count = len(all_pairs - stated_pairs)
    if unstated_count:
        notes.warn(
            f"SF{region.slowest}, the spreading factor that costs the most energy, was assumed for "
            f"{unstated_count:,} of the links. To give each link its own, add a column sf to the "
            "file of links."
        )
    mixed_count = sum(len(row.spreading) > 1 for row in rows)
    if mixed_count:
        notes.say(
            f"The spreading factor varies on {mixed_count:,} of the links. Such a link costs the "
            "mean of its packets, and its node is listed under the factor that it uses most."
        )


def at_their_spreading_factors(
    rows: list[LinkRow], hardware: Hardware, region: LoraRegion
) -> list[Link]:
    links: list[Link] = []
    for row in rows:
        if not row.spreading:
            links.append((row.sender, row.receiver, row.delivery))
        for factor, packets in sorted(row.spreading.items()):
            _check_region_has(factor, row, region)
            level = hardware.settings.index(setting_name(factor))
            if len(row.spreading) == 1:
                links.append((row.sender, row.receiver, row.delivery, level))
            else:
                links.append((row.sender, row.receiver, row.delivery, level, packets))
    return links


def _check_region_has(factor: int, row: LinkRow, region: LoraRegion) -> None:
    if factor not in region.largest_payloads:
        others = [other for other in REGIONS.values() if factor in other.largest_payloads]
        raise InputError(
            f"the link from {row.sender} to {row.receiver} uses SF{factor}, but uplinks in the "
            f"band {region.name} stop at SF{region.slowest}. {other_preset(others)}"
        )


# Weak links


def without_weak_links(network: Network, max_attempts: float | None, notes: Notes) -> Network:
    """Drop the links that need too many attempts on average, and say which nodes that cuts off.

    For unconfirmed uplinks, the limit is on the attempts that confirming them would take.
    """
    if network.links is None:
        if max_attempts is not None:
            raise InputError(f"{argument('max_attempts')} needs {argument('links')}")
        return network
    if max_attempts is None:
        # A poor link costs nothing more if lost packets are not sent again.
        max_attempts = _MOST_ATTEMPTS if network.radio._sends_again else math.inf
    limit = number("max_attempts", max_attempts, infinite=True)
    if limit < 1:
        raise InputError(f"max_attempts must be at least 1, not {limit:g}")

    by_direction = measured(network.links, confirmed=True)
    weak = {pair for pair, link in by_direction.items() if link.attempts > limit * EDGE}
    if not weak:
        return network
    strong_links = tuple(link for link in network.links if link[:2] not in weak)
    pruned = replace(network, links=strong_links)

    # Both counts are halved, because every link appears once for each direction.
    dropped = (
        f"{len(weak) // 2:,} of {len(by_direction) // 2:,} links need more than {limit:g} attempts "
        f"per packet, and were dropped ({argument('max_attempts', 'inf')} keeps them)"
    )
    already_cut_off = set(cut_off_nodes(network, reaches_a_gateway(network)))
    cut_off = [
        node
        for node in cut_off_nodes(pruned, reaches_a_gateway(pruned))
        if node not in already_cut_off
    ]
    if cut_off:
        notes.warn(
            f"{dropped}. That cuts off {counted(len(cut_off), 'node')}: {some_of(cut_off, NAMED)}."
        )
    else:
        notes.say(f"{dropped}. No node is cut off as a result.")
    return pruned
