"""Boards that people deploy, from their currents to the joules of a packet and of being idle."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.model.radio import DECIBELS_PER_DECADE, Hardware, PowerLevel, Radio

WITHOUT_MARGIN = "SF12 with no fade margin"
_VOLTS = 3.0
# In amperes: the processor, the radio, the logger and the sensor board of Crossbow's table 6-3.
_ASLEEP = (8 + 2 + 2 + 5) * 1e-6
_FRAME_PAYLOAD, _FRAME_HEADERS, _ACKNOWLEDGEMENT = 116, 17, 11  # Bytes, in IEEE 802.15.4.
_BIT_RATE, _LISTENING = 250_000, 0.01

_TSCH_PAYLOAD, SLOT, _SLOTFRAME = 90, 0.01, 1.01
_TO_SEND, _TO_RECEIVE, _TO_LISTEN = 54.5e-6, 32.6e-6, 6.4e-6  # Coulombs for a slot.
_RADIO_ON = (5.3e-3, 6.4e-3, 2.2e-3)  # Seconds of those slots, for a board that gives currents.
# 6TiSCH's upkeep in amperes, for a node and for each child: the book's chapter on trust fits them.
UPKEEP = (15.8e-6, 7.0e-6)

# A spreading factor's sensitivity at the gateway in dBm, and its largest payload in bytes.
_SPREADING = {
    7: (-130.0, 222),
    8: (-132.5, 222),
    9: (-135.0, 115),
    10: (-137.5, 51),
    11: (-140.0, 51),
    12: (-142.5, 51),
}
_LORAWAN_HEADERS, _LORA_DBM, _LORA_BANDWIDTH = 13, 14, 125_000
_LOSS_AT_A_METRE, _LOSS_PER_DECADE = 7.7, 37.6  # In dB.


@dataclass(frozen=True)
class Board:
    """A preset, with whatever a radio file changes. Currents are in amperes, charges in coulombs.

    A current that is None stays the preset's own.
    """

    preset: str
    sleep: float = _ASLEEP
    reading: float = 5e-3 * 0.01  # A sensor board of 5 mA, awake for 10 ms.
    wake: float = 0.0  # For each packet that is sent, beside what the radio takes.
    transmit: float | None = None
    receive: float | None = None
    standby: float | None = None
    margin: float = 0.0  # In dB.
    reach: float | None = None
    usable: float = 1.0
    self_discharge: float = 0.0

    def radio(self, bits: float) -> Radio:
        """For packets of this size, at 3 V."""
        link = _LINK_LAYERS[self.preset](self, bits)
        kept = max(level.reach for level in link.levels if level.name != WITHOUT_MARGIN)
        stretch, each_bit = (self.reach or kept) / kept, _VOLTS / bits
        levels = (
            PowerLevel(lv.reach * stretch, (lv.charge + self.wake) * each_bit) for lv in link.levels
        )
        hardware = Hardware(
            self.preset,
            _VOLTS,
            tuple(level.name for level in link.levels),
            tuple(level.airtime for level in link.levels),
            link.upkeep and (link.upkeep[0] * _VOLTS, link.upkeep[1] * _VOLTS),
            self.usable,
            self.self_discharge,
        )
        return Radio(
            link.receive * each_bit,
            self.reading * each_bit,
            tuple(levels),
            idle=(self.sleep + link.listening) * _VOLTS,
            relays=self.preset != "lorawan",
            packet_size=bits,
            hardware=hardware,
        )


class _Setting(NamedTuple):
    reach: float
    charge: float
    airtime: float
    name: str = ""


class _LinkLayer(NamedTuple):
    """The charge to `receive` a packet, the ways to send one, and the currents that never stop."""

    receive: float
    levels: list[_Setting]
    listening: float = 0.0
    upkeep: tuple[float, float] | None = None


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


def _mote(board: Board) -> Radio:
    return Radio.micaz(Radio.micaz().reach * 10 ** (-board.margin / DECIBELS_PER_DECADE))


def _duty_cycled(board: Board, bits: float) -> _LinkLayer:
    """A MICAz that listens 1% of the time. Each frame is acknowledged."""
    mote, frames = _mote(board), math.ceil(bits / 8 / _FRAME_PAYLOAD)
    data, reply = (
        (bits + 8 * _FRAME_HEADERS * frames) / _BIT_RATE,
        8 * _ACKNOWLEDGEMENT * frames / _BIT_RATE,
    )
    amperes = _BIT_RATE / _VOLTS  # For a joule a bit.
    full, listen = (
        board.transmit or mote.full_power * amperes,
        board.receive or mote.receive * amperes,
    )
    levels = [
        _Setting(
            lv.reach, full * lv.transmit / mote.full_power * data + listen * reply, data + reply
        )
        for lv in mote.power_levels
    ]
    return _LinkLayer(listen * data + full * reply, levels, listen * _LISTENING)


def _tsch(board: Board, bits: float) -> _LinkLayer:
    """Each frame takes a slot, and a node listens in one slot of every slotframe."""
    frames = math.ceil(bits / 8 / _TSCH_PAYLOAD)
    currents, charges = (
        (board.transmit, board.receive, board.receive),
        (_TO_SEND, _TO_RECEIVE, _TO_LISTEN),
    )
    send, receive, listen = (
        current * seconds if current else charge
        for current, seconds, charge in zip(currents, _RADIO_ON, charges, strict=True)
    )
    # The upkeep is mostly listening, so it follows a board's cost of that.
    upkeep = (UPKEEP[0] * listen / _TO_LISTEN, UPKEEP[1] * listen / _TO_LISTEN)
    level = _Setting(_mote(board).reach, frames * send, frames * SLOT)
    return _LinkLayer(
        frames * receive, [level], listen / _SLOTFRAME, upkeep if board.preset == "6tisch" else None
    )


def _lorawan(board: Board, bits: float) -> _LinkLayer:
    """An SX1272 of class A. A packet too large for a spreading factor goes in several frames."""
    size, levels = math.ceil(bits / 8), []
    if size > (most := _SPREADING[7][1]):
        raise InputError(f"a LoRaWAN packet holds {most} bytes at most, not {size}")
    send, listen, wait = board.transmit or 28e-3, board.receive or 11.2e-3, board.standby or 1.4e-3
    for spreading, (sensitivity, largest) in _SPREADING.items():
        frames = [min(largest, size - sent) + _LORAWAN_HEADERS for sent in range(0, size, largest)]
        on_air = sum(lora_airtime(frame, spreading, low_rate=spreading > 10) for frame in frames)
        # Two empty receive windows of eight symbols, each after a second in standby.
        windows = listen * 8 * (2**spreading + 2**12) / _LORA_BANDWIDTH + wait * 2
        budget = _LORA_DBM - sensitivity - _LOSS_AT_A_METRE
        reach = 10 ** ((budget - board.margin) / _LOSS_PER_DECADE)
        levels.append(
            _Setting(reach, send * on_air + windows * len(frames), on_air, f"SF{spreading}")
        )
    if board.margin:
        levels.append(
            levels[-1]._replace(reach=10 ** (budget / _LOSS_PER_DECADE), name=WITHOUT_MARGIN)
        )
    return _LinkLayer(0.0, levels)


def at_voltage(radio: Radio, volts: float) -> Radio:
    """The same currents, drawn from a battery of another voltage."""
    assert radio.hardware
    scale, upkeep = volts / radio.hardware.voltage, radio.hardware.upkeep
    return replace(
        radio,
        receive=radio.receive * scale,
        sense=radio.sense * scale,
        power_levels=tuple(PowerLevel(lv.reach, lv.transmit * scale) for lv in radio.power_levels),
        idle=radio.idle and radio.idle * scale,
        hardware=replace(
            radio.hardware, voltage=volts, upkeep=upkeep and (upkeep[0] * scale, upkeep[1] * scale)
        ),
    )


_LINK_LAYERS: dict[str, Callable[[Board, float], _LinkLayer]] = {
    "802.15.4": _duty_cycled,
    "tsch": _tsch,
    "6tisch": _tsch,
    "lorawan": _lorawan,
}
HARDWARE = {
    **{name: Board(name) for name in _LINK_LAYERS},
    # The SX1272 sleeps on 1.5 µA where the mote's radio took 2. The margin is ChirpStack's default.
    "lorawan": Board("lorawan", sleep=_ASLEEP - 0.5e-6, margin=10.0),
}
