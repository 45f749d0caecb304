"""The figures on which a plan rests, in the units in which a planner would check them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import gateways_of, on_battery
from mplc_lib.model.radio import NAMED_RADIOS
from mplc_lib.wording import SECONDS_IN_A_YEAR
from mplc_planner.model.cells import (
    COULOMBS_IN_A_MILLIAMP_HOUR,
    usable_share,
    with_nominal_batteries,
)
from mplc_planner.model.problem import Problem
from mplc_planner.model.radio import Hardware
from mplc_planner.planning.hardware.deployment import with_caution
from mplc_planner.planning.hardware.regions import preset_name


class Range(NamedTuple):
    """The smallest and the largest value among the nodes."""

    low: float
    high: float


class PacketCosts(NamedTuple):
    """The joules for one packet. Sending costs more than `send` if the receiver is far away."""

    sense: float
    receive: float
    send: float


@dataclass(frozen=True)
class Assumptions:
    """A field is None where it does not apply, such as a current for a radio with no voltage.

    Args:
        on_batteries: How many nodes run on batteries.
        on_mains: How many nodes run on mains power.
        without_relaying: How many nodes cannot relay.
        battery_joules: The batteries' nominal energy.
        battery_milliamp_hours: The same batteries as a charge, as their labels give it.
        usable: The share of each battery that a node can draw.
        yearly_self_discharge: The share of a full battery that is lost in a year by itself.
        idle_watts: The idle drain, without the self-discharge.
        idle_amperes: The same drain as a current.
        gateways: Each gateway's position, in metres.
        tolerance: On a grid, how far a node may be from its point, as a part of the spacing.
        packet: What one packet costs.
        unchanged_preset: The name of our preset, if the radio's currents are that preset's.
        radio_of_the_literature: The name of such a radio, if the costs are exactly that radio's.
    """

    on_batteries: int
    on_mains: int
    without_relaying: int
    battery_joules: Range | None
    battery_milliamp_hours: Range | None
    usable: float
    yearly_self_discharge: float
    idle_watts: Range | None
    idle_amperes: Range | None
    gateways: dict[str, list[float]]
    tolerance: float | None
    packet: PacketCosts
    unchanged_preset: str | None
    radio_of_the_literature: str | None


def milliamp_hours(joules: float, board: Hardware) -> float:
    return joules / board.voltage / COULOMBS_IN_A_MILLIAMP_HOUR


def assumptions_of(problem: Problem) -> Assumptions:
    problem = with_nominal_batteries(with_caution(problem, 1))
    network = problem.network
    radio = network.radio
    board = radio.hardware
    has_a_battery = on_battery(network)

    joules = _range(network.energy[has_a_battery])
    charge = None
    if board and joules:
        charge = Range(milliamp_hours(joules.low, board), milliamp_hours(joules.high, board))
    watts = None if network.idle is None else _range(network.idle)
    amperes = None
    if board and watts:
        amperes = Range(watts.low / board.voltage, watts.high / board.voltage)
    finest = problem.levels[0]
    known_radios = (name for name, known in NAMED_RADIOS.items() if known == radio)

    return Assumptions(
        on_batteries=int(has_a_battery.sum()),
        on_mains=int((~has_a_battery).sum()),
        without_relaying=0 if network.relays is None else int(np.sum(~network.relays)),
        battery_joules=joules,
        battery_milliamp_hours=charge,
        usable=usable_share(problem),
        yearly_self_discharge=board.self_discharge * SECONDS_IN_A_YEAR if board else 0.0,
        idle_watts=watts,
        idle_amperes=amperes,
        gateways={name: place.tolist() for name, place in gateways_of(network).items()},
        tolerance=float(finest.radius[0] / finest.spacing) if finest.spacing else None,
        packet=PacketCosts(
            sense=problem.packet_size * radio.sense,
            receive=problem.packet_size * radio.receive,
            send=problem.packet_size * float(radio.transmit(0)),
        ),
        unchanged_preset=_unchanged_preset(problem),
        radio_of_the_literature=next(known_radios, None),
    )


def _range(values: Floats) -> Range | None:
    if len(values) == 0:
        return None
    return Range(float(values.min()), float(values.max()))


def _unchanged_preset(problem: Problem) -> str | None:
    board = problem.network.radio.hardware
    return preset_name(board) if board and board.unmeasured else None
