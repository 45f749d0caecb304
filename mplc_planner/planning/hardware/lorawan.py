"""What a LoRaWAN node of class A pays to send a packet, at each spreading factor of its region.

The time on air follows Semtech's formula for LoRa. The SX1272's currents, the gateway's sensitivity
and the loss of signal with distance are those of the `lorawan` module of the ns-3 simulator.
"""

import math
import re
from typing import NamedTuple

from mplc_lib.errors import InputError
from mplc_planner.planning.hardware.link_layer import LinkLayer, Setting
from mplc_planner.planning.hardware.regions import LoraRegion

# The SX1272's currents, in amperes.
TRANSMIT = 28e-3
RECEIVE = 11.2e-3
STANDBY = 1.4e-3

# The weakest signal that a gateway hears, in dBm, by spreading factor.
_SENSITIVITY = {7: -130.0, 8: -132.5, 9: -135.0, 10: -137.5, 11: -140.0, 12: -142.5}
_HEADERS = 13  # Bytes.
_DBM = 14  # The transmitter's power.
_LOSS_AT_A_METRE = 7.7  # Decibels.
_LOSS_PER_DECADE = 37.6  # Decibels, for each tenfold increase in distance.
_WITHOUT_MARGIN = " with no fade margin"
SETTING = re.compile(rf"SF\d\d?({_WITHOUT_MARGIN})?")


class Node(NamedTuple):
    """A node's region, its fade margin in dB, and its currents in amperes."""

    region: LoraRegion
    margin: float
    transmit: float
    receive: float
    standby: float
    receive_delay: float  # In seconds.


def setting_name(spreading: int) -> str:
    return f"SF{spreading}"


def spreading_of(setting: str) -> int:
    """The spreading factor of a setting, with or without its fade margin."""
    return int(setting.removeprefix("SF").removesuffix(_WITHOUT_MARGIN))


def keeps_margin(setting: str) -> bool:
    return not setting.endswith(_WITHOUT_MARGIN)


def lora_airtime(
    payload: int,
    spreading: int,
    *,
    header: bool = True,
    coding: int = 1,
    bandwidth: float = 125_000,
    preamble: int = 8,
    crc: bool = True,
    low_rate: bool = False,
) -> float:
    """Seconds on the air for `payload` bytes, at a coding rate of 4 / (4 + `coding`)."""
    bits = 8 * payload - 4 * spreading + 28
    if crc:
        bits += 16
    if not header:
        bits -= 20
    bits_per_symbol = spreading
    if low_rate:
        bits_per_symbol -= 2
    # Coding turns each block of 4 symbols into 4 + `coding` symbols.
    blocks = max(math.ceil(bits / (4 * bits_per_symbol)), 0)
    symbols = preamble + 12.25 + blocks * (4 + coding)
    return float(symbols * 2**spreading / bandwidth)


def link_layer(node: Node, size: int) -> LinkLayer:
    """A setting for each spreading factor, for packets of `size` bytes. The node never relays."""
    region = node.region
    most = region.largest_payloads[region.fastest]
    if size > most:
        raise InputError(
            f"a LoRaWAN packet holds {most} bytes at most in the band {region.name}, not {size}"
        )
    settings = [_setting(node, size, spreading) for spreading in region.largest_payloads]
    if node.margin:
        # A node that is too far away to keep the margin may still get through, at its slowest.
        slowest = settings[-1]
        farthest = _reach(region.slowest, margin=0.0)
        settings.append(slowest._replace(reach=farthest, name=slowest.name + _WITHOUT_MARGIN))
    return LinkLayer(receive=0.0, settings=settings)


def _setting(node: Node, size: int, spreading: int) -> Setting:
    """Sending `size` bytes at one spreading factor, in several frames if one frame is too small."""
    largest = node.region.largest_payloads[spreading]
    payloads = [min(largest, size - sent) for sent in range(0, size, largest)]
    airtime = sum(
        lora_airtime(payload + _HEADERS, spreading, low_rate=spreading > 10) for payload in payloads
    )
    # Two empty receive windows follow each frame: one after the delay, and one a second later. Each
    # lasts eight symbols, the first at the frame's own spreading factor, and the second at SF12.
    listening_charge = node.receive * 8 * (2**spreading + 2**12) / node.region.downlink_bandwidth
    windows_charge = listening_charge + node.standby * (node.receive_delay + 1)
    charge = node.transmit * airtime + windows_charge * len(payloads)
    return Setting(_reach(spreading, node.margin), charge, airtime, name=setting_name(spreading))


def _reach(spreading: int, margin: float) -> float:
    """The distance in metres at which a gateway hears the node with `margin` decibels to spare."""
    link_budget = _DBM - _SENSITIVITY[spreading] - _LOSS_AT_A_METRE
    return 10 ** ((link_budget - margin) / _LOSS_PER_DECADE)
