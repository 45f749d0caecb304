"""Boards that people deploy, from their currents to the joules of a packet and of being idle.

A link layer gives the charge, a current times its duration, that sending or receiving one packet
takes. The board adds its own charges and its sleep current. Then

    the joules for a bit = the coulombs for a packet · volts / the packet's bits.

The book's page "Radios and hardware" gives the source of each figure, and lists our assumptions.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from mplc_lib.model.radio import DECIBELS_PER_DECADE, PowerLevel
from mplc_lib.wording import SECONDS_IN_A_YEAR
from mplc_planner.model.radio import Hardware, Radio
from mplc_planner.model.upkeep import SLOT
from mplc_planner.planning.hardware import lorawan
from mplc_planner.planning.hardware.link_layer import LinkLayer, Setting
from mplc_planner.planning.hardware.regions import REGIONS

_VOLTS = 3.0
# The sleep current in amperes, which adds up the processor, the radio, the logger and the sensor
# board of table 6-3 in Crossbow's manual.
_ASLEEP = (8 + 2 + 2 + 5) * 1e-6

# IEEE 802.15.4, with a radio that wakes now and then to listen.
_FRAME_PAYLOAD = 116  # Bytes.
_FRAME_HEADERS = 17  # Bytes.
_ACKNOWLEDGEMENT = 11  # Bytes.
_BIT_RATE = 250_000  # Bits a second.
_LISTENING = 0.01  # The part of the time for which the radio listens.


class _Slot(NamedTuple):
    """A kind of TSCH slot: its usual charge in coulombs, and the seconds that the radio is on."""

    usual_charge: float
    radio_on: float

    def charge(self, current: float | None) -> float:
        """The slot's charge on a board that draws this current, if the board gives a current."""
        if current:
            return current * self.radio_on
        return self.usual_charge


# TSCH, in which nodes send and listen in agreed time slots.
_TSCH_PAYLOAD = 90  # Bytes.
_SLOTFRAME = 1.01  # Seconds.
_SENDING_SLOT = _Slot(usual_charge=54.5e-6, radio_on=5.3e-3)
_RECEIVING_SLOT = _Slot(usual_charge=32.6e-6, radio_on=6.4e-3)
_LISTENING_SLOT = _Slot(usual_charge=6.4e-6, radio_on=2.2e-3)
# 6TiSCH's upkeep in amperes, for a node and for each child, from data/simulated/fit_upkeep.py.
UPKEEP = (15.8e-6, 7.0e-6)


@dataclass(frozen=True)
class Board:
    """A preset, with whatever a radio file changes. Currents are in amperes, charges in coulombs.

    A current that is None stays the preset's own.
    """

    preset: str
    sleep: float = _ASLEEP
    reading: float = 5e-3 * 0.01  # A sensor board of 5 mA, awake for 10 ms.
    wake: float = 0.0  # The charge for each packet that is sent, beside what the radio takes.
    transmit: float | None = None
    receive: float | None = None
    standby: float | None = None
    margin: float = 0.0  # The fade margin, in dB.
    reach: float | None = None
    usable: float = 0.9
    self_discharge: float = 0.01 / SECONDS_IN_A_YEAR
    region: str | None = None
    confirmed: bool = True
    adr: bool = False
    split: bool = True
    receive_delay: float = 1.0

    def radio(self, bits: float) -> Radio:
        """The board's costs for packets of this size, at 3 V."""
        link = _LINK_LAYERS[self.preset](self, bits)
        joules_per_bit_and_coulomb = _VOLTS / bits

        # If the board gives its own reach, every setting's reach is stretched in proportion.
        stretch = 1.0
        if self.reach:
            with_margin = [
                setting for setting in link.settings if lorawan.keeps_margin(setting.name)
            ]
            stretch = self.reach / max(setting.reach for setting in with_margin)
        power_levels = []
        for setting in link.settings:
            transmit = (setting.charge + self.wake) * joules_per_bit_and_coulomb
            power_levels.append(PowerLevel(setting.reach * stretch, transmit))

        hardware = Hardware(
            preset=self.preset,
            voltage=_VOLTS,
            settings=tuple(setting.name for setting in link.settings),
            airtime=tuple(setting.airtime for setting in link.settings),
            upkeep=_scaled_upkeep(link.upkeep, _VOLTS),
            usable=self.usable,
            self_discharge=self.self_discharge,
            region=self.region,
            confirmed=self.confirmed,
            split=self.split,
            adr=self.adr,
            receive_delay=self.receive_delay,
            unmeasured=not (self.transmit or self.receive or self.standby or self.wake),
        )
        return Radio(
            receive=link.receive * joules_per_bit_and_coulomb,
            sense=self.reading * joules_per_bit_and_coulomb,
            power_levels=tuple(power_levels),
            idle=(self.sleep + link.listening) * _VOLTS,
            relays=self.preset != "lorawan",
            packet_size=bits,
            hardware=hardware,
        )


def average_watts(loads: Iterable[tuple[float, float]]) -> float:
    """The mean power at 3 V. A load is a current in mA, and the part of the time that it flows."""
    mean_milliamps = sum(milliamps * part for milliamps, part in loads)
    return mean_milliamps / 1000 * _VOLTS


def _mote(board: Board) -> Radio:
    """A MICAz whose reach is shortened to leave the board's fade margin."""
    shortening = 10 ** (-board.margin / DECIBELS_PER_DECADE)
    return Radio.micaz(Radio.micaz().reach * shortening)


def _duty_cycled(board: Board, bits: float) -> LinkLayer:
    """A MICAz that listens 1% of the time. Each frame is acknowledged."""
    mote = _mote(board)
    frames = math.ceil(bits / 8 / _FRAME_PAYLOAD)
    data_seconds = (bits + 8 * _FRAME_HEADERS * frames) / _BIT_RATE
    reply_seconds = 8 * _ACKNOWLEDGEMENT * frames / _BIT_RATE

    # The mote's costs are in joules for a bit, and this factor turns those into currents.
    to_amperes = _BIT_RATE / _VOLTS
    full_current = board.transmit or mote.full_power * to_amperes
    listening_current = board.receive or mote.receive * to_amperes

    settings = []
    for level in mote.power_levels:
        current = full_current * level.transmit / mote.full_power
        charge = current * data_seconds + listening_current * reply_seconds
        settings.append(Setting(level.reach, charge, airtime=data_seconds + reply_seconds))
    # The receiver hears the data, and sends its acknowledgement at full power.
    receive = listening_current * data_seconds + full_current * reply_seconds
    return LinkLayer(receive, settings, listening=listening_current * _LISTENING)


def _tsch(board: Board, bits: float) -> LinkLayer:
    """Each frame takes a slot, and a node listens in one slot of every slotframe."""
    frames = math.ceil(bits / 8 / _TSCH_PAYLOAD)
    send = _SENDING_SLOT.charge(board.transmit)
    receive = _RECEIVING_SLOT.charge(board.receive)
    listen = _LISTENING_SLOT.charge(board.receive)

    # The upkeep is mostly listening, so it grows with what listening costs on this board.
    upkeep = _scaled_upkeep(UPKEEP, listen / _LISTENING_SLOT.usual_charge)
    setting = Setting(_mote(board).reach, charge=frames * send, airtime=frames * SLOT)
    return LinkLayer(
        receive=frames * receive, settings=[setting], listening=listen / _SLOTFRAME, upkeep=upkeep
    )


def _lorawan(board: Board, bits: float) -> LinkLayer:
    assert board.region
    node = lorawan.Node(
        region=REGIONS[board.region],
        margin=board.margin,
        transmit=board.transmit or lorawan.TRANSMIT,
        receive=board.receive or lorawan.RECEIVE,
        standby=board.standby or lorawan.STANDBY,
        receive_delay=board.receive_delay,
    )
    return lorawan.link_layer(node, size=math.ceil(bits / 8))


def at_voltage(radio: Radio, volts: float) -> Radio:
    """The same currents, drawn from a battery of another voltage."""
    assert radio.hardware
    scaled = with_costs_times(radio, volts / radio.hardware.voltage)
    assert scaled.hardware
    return replace(scaled, hardware=replace(scaled.hardware, voltage=volts))


def with_costs_times(radio: Radio, scale: float) -> Radio:
    assert radio.hardware
    power_levels = [PowerLevel(level.reach, level.transmit * scale) for level in radio.power_levels]
    return replace(
        radio,
        receive=radio.receive * scale,
        sense=radio.sense * scale,
        power_levels=tuple(power_levels),
        idle=radio.idle and radio.idle * scale,
        hardware=replace(radio.hardware, upkeep=_scaled_upkeep(radio.hardware.upkeep, scale)),
    )


def _scaled_upkeep(upkeep: tuple[float, float] | None, factor: float) -> tuple[float, float] | None:
    """The upkeep for a node and for a child, each times `factor`, if the protocol has an upkeep."""
    if upkeep is None:
        return None
    node_upkeep, child_upkeep = upkeep
    return node_upkeep * factor, child_upkeep * factor


_LINK_LAYERS: dict[str, Callable[[Board, float], LinkLayer]] = {
    "802.15.4": _duty_cycled,
    "6tisch": _tsch,
    "lorawan": _lorawan,
}
HARDWARE = {
    "802.15.4": Board("802.15.4"),
    "6tisch": Board("6tisch"),
}
# The SX1272 sleeps on 1.5 µA where the mote's radio took 2. The margin is ChirpStack's default.
_LORAWAN = Board(
    "lorawan", sleep=_ASLEEP - 0.5e-6, margin=10.0, confirmed=False, adr=True, split=False
)
HARDWARE |= {region.preset: replace(_LORAWAN, region=name) for name, region in REGIONS.items()}


# The one LoRaWAN module of which we have measurements. data/networks/mdot.toml has their source.
MDOT: dict[str, Any] = {
    "sleep": 45e-6,
    "transmit": 83e-3,
    "receive": 38.1e-3,
    "standby": 27e-3,
    "wake": 12.91882e-3,
}
