"""Radios that people deploy, with each packet's overhead and the drain of being idle.

book/hardware.md gives the sources, and says which figures are our own assumptions.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from mplc_lib.errors import InputError
from mplc_lib.model.radio import PowerLevel, Radio

_VOLTS = 3.0
_READING = 5e-3 * 0.01 * _VOLTS  # Joules: a sensor board of 5 mA, awake for 10 ms.
# In mA: the processor, the radio, the logger and the sensor board of Crossbow's table 6-3.
_ASLEEP = 0.008 + 0.002 + 0.002 + 0.005
_FRAME_PAYLOAD, _FRAME_HEADERS, _ACKNOWLEDGEMENT = 116, 17, 11  # Bytes, in IEEE 802.15.4.
_TSCH_PAYLOAD = 90
# A spreading factor's sensitivity at the gateway in dBm, and its largest payload in bytes.
_SPREADING = {
    7: (-130.0, 222),
    8: (-132.5, 222),
    9: (-135.0, 115),
    10: (-137.5, 51),
    11: (-140.0, 51),
    12: (-142.5, 51),
}
_LORAWAN_HEADERS = 13


def average_watts(loads: Iterable[tuple[float, float]]) -> float:
    """Each load is a current in mA, and the part of the time for which it flows."""
    return sum(milliamps * part for milliamps, part in loads) / 1000 * _VOLTS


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
    bits = 8 * payload - 4 * spreading + 28 + 16 * crc - 20 * (not header)
    blocks = max(math.ceil(bits / (4 * (spreading - 2 * low_rate))), 0)
    return float((preamble + 12.25 + blocks * (4 + coding)) * 2**spreading / bandwidth)


def _for_each_bit(
    bits: float, receive: float, send: Iterable[tuple[float, float]], idle: float, relays: bool
) -> Radio:
    """From joules for a whole packet."""
    levels = tuple(PowerLevel(reach, joules / bits) for reach, joules in send)
    return Radio(receive / bits, _READING / bits, levels, None, idle, relays, bits)


def _duty_cycled(bits: float) -> Radio:
    """A MICAz that listens 1% of the time. Each frame is acknowledged."""
    mote, frames = Radio.micaz(), math.ceil(bits / 8 / _FRAME_PAYLOAD)
    data, reply = bits + 8 * _FRAME_HEADERS * frames, 8 * _ACKNOWLEDGEMENT * frames
    send = ((lv.reach, lv.transmit * data + mote.receive * reply) for lv in mote.power_levels)
    idle = average_watts([(_ASLEEP, 1), (19.7, 0.01)])
    return _for_each_bit(bits, mote.receive * data + mote.full_power * reply, send, idle, True)


def _tsch(bits: float) -> Radio:
    """Each frame takes a slot, and a node listens in one slot of every 1.01 s."""
    microcoulomb = math.ceil(bits / 8 / _TSCH_PAYLOAD) * 1e-6 * _VOLTS
    idle = average_watts([(_ASLEEP, 1)]) + 6.4e-6 * _VOLTS / 1.01
    send = [(Radio.micaz().reach, 54.5 * microcoulomb)]
    return _for_each_bit(bits, 32.6 * microcoulomb, send, idle, True)


def _lorawan(bits: float) -> Radio:
    """An SX1272 of class A at 14 dBm, on the fastest spreading factor that reaches."""
    size, send = math.ceil(bits / 8), []
    for spreading, (sensitivity, largest) in _SPREADING.items():
        if size <= largest:
            on_air = lora_airtime(size + _LORAWAN_HEADERS, spreading, low_rate=spreading > 10)
            # Two empty receive windows of eight symbols, each after a second in standby.
            listening = 8 * (2**spreading + 2**12) / 125_000
            joules = average_watts([(28, on_air), (11.2, listening), (1.4, 2)])
            send.append((10 ** ((14 - sensitivity - 7.7) / 37.6), joules))
    if not send:
        raise InputError(f"a LoRaWAN packet holds 222 bytes at most, not {size}")
    # The SX1272 sleeps on 1.5 µA where the mote's radio took 2.
    return _for_each_bit(bits, 0, send, average_watts([(_ASLEEP - 0.0005, 1)]), False)


def at_voltage(radio: Radio, volts: float) -> Radio:
    """The same currents, drawn from a battery of another voltage."""
    scale = volts / _VOLTS
    levels = tuple(PowerLevel(lv.reach, lv.transmit * scale) for lv in radio.power_levels)
    costs = {name: getattr(radio, name) * scale for name in ("receive", "sense", "idle")}
    return replace(radio, power_levels=levels, **costs)


HARDWARE: dict[str, Callable[[float], Radio]] = {
    "802.15.4": _duty_cycled,
    "tsch": _tsch,
    "lorawan": _lorawan,
}
