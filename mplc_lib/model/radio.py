"""What it costs to sense, send and receive one unit of flow."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError, number
from mplc_lib.model.arrays import Floats, assign

# A distance this close to a reach or radius is inside it, so that rounding never decides.
EDGE = 1 + 1e-9

# Both motes run at 3 V, and their sensor board draws 5 mA. This and the MICAz's receive current
# are from Crossbow's MPR/MIB manual 7430-0021-06, tables 6-1 to 6-3.
_SENSE_MILLIAMPS = 5.0
_MICAZ_RECEIVE_MILLIAMPS = 19.7
# Transmit current by output power in dBm. The CC2420's is as in Avrora's CC2420Energy.java.
_MICAZ_MILLIAMPS = {-25: 8.5, -15: 9.9, -10: 11.2, -7: 12.5, -5: 13.9, -3: 15.2, -1: 16.5, 0: 17.4}
# The CC1000 at 433 MHz, as in Castalia's CC1000.txt.
_MICA2_MILLIAMPS = {-20: 5.3, -15: 7.4, -10: 7.9, -5: 8.9, 0: 10.4, 5: 14.8, 10: 26.7}
_MICA2_RECEIVE_MILLIAMPS = 7.4
# Castalia's WirelessChannel.ned loses 55 dB + 24 log10(d). At full power, that reaches a MICAz's
# sensitivity of -95 dBm at 46 m, and a MICA2's of -98 dBm at 161 m.
DECIBELS_PER_DECADE = 24
_MICAZ_REACH, _MICA2_REACH = 46.0, 161.0


@dataclass(frozen=True)
class PowerLevel:
    """One setting of a radio's transmitter.

    Args:
        reach: The longest distance that this setting covers, in metres.
        transmit: The joules that it costs to send one unit of data at this setting.
    """

    reach: float
    transmit: float

    def __post_init__(self) -> None:
        assign(
            self,
            reach=number("a power level's reach", self.reach, infinite=True),
            transmit=number("a power level's transmit", self.transmit, zero=True),
        )


@dataclass(frozen=True)
class PathLoss:
    """A cost of sending that rises smoothly with distance.

    Sending one unit of data over d metres costs `electronics + amplifier * d**exponent` joules.

    Args:
        electronics: The part of the cost that does not depend on distance, in joules.
        amplifier: The amplifier's cost over one metre, in joules.
        exponent: The power of the distance with which the amplifier's cost grows.
        reach: The longest possible link, in metres.
        far_amplifier: Makes the cost rise more steeply on long links. The amplifier then costs
            `far_amplifier * d**4` wherever that is more than `amplifier * d**exponent`.
    """

    electronics: float
    amplifier: float
    exponent: float
    reach: float = math.inf
    far_amplifier: float = 0.0

    def __post_init__(self) -> None:
        assign(
            self,
            electronics=number("electronics", self.electronics, zero=True),
            amplifier=number("amplifier", self.amplifier, zero=True),
            exponent=number("exponent", self.exponent),
            reach=number("reach", self.reach, infinite=True),
            far_amplifier=number("far_amplifier", self.far_amplifier, zero=True),
        )


@dataclass(frozen=True)
class Radio:
    """The energy that a node spends to sense, receive and send one unit of data.

    In the built-in radios, the unit is one bit. To get one of those, call a class method below or
    `read_radio`. To describe your own radio, give the cost of sending as either `power_levels` or
    `path_loss`, but not both.

    Args:
        receive: The joules to receive one unit of data (the paper's e_r).
        sense: The joules to sense one unit of data (the paper's ξ).
        power_levels: The transmitter's settings, as `PowerLevel` objects. Each link uses the
            cheapest setting that reaches far enough.
        path_loss: A `PathLoss`, for a cost of sending that rises smoothly with distance.
        relays: Whether nodes may pass on each other's packets. A `Network` can overrule this.
        packet_size: The only packet size, in bits, for which these costs hold. It is set when the
            costs include a fixed overhead for each packet, shared out among the packet's bits. A
            `Problem` with any other packet size is refused.
    """

    receive: float
    sense: float
    power_levels: tuple[PowerLevel, ...] = ()
    path_loss: PathLoss | None = None
    _: KW_ONLY
    relays: bool = True
    packet_size: float | None = None

    def __post_init__(self) -> None:
        if bool(self.power_levels) == (self.path_loss is not None):
            raise InputError("a radio needs either power levels or a path loss, and not both")
        if not all(isinstance(level, PowerLevel) for level in self.power_levels):
            raise InputError("power_levels must hold PowerLevel objects")
        assign(
            self,
            receive=number("receive", self.receive, zero=True),
            sense=number("sense", self.sense, zero=True),
            power_levels=tuple(sorted(self.power_levels, key=lambda level: level.reach)),
        )
        if self.packet_size is not None:
            assign(self, packet_size=number("packet_size", self.packet_size))
        if not isinstance(self.relays, bool):
            raise InputError(f"relays must be true or false, not {self.relays!r}")
        if self.sense + float(self.transmit(0.0)) == 0:
            raise InputError("sensing and sending cannot both be free: no battery would run down")

    @classmethod
    def micaz(cls, reach: float = _MICAZ_REACH) -> Self:
        """Return the radio of a MICAz sensor node, which has eight power levels.

        Args:
            reach: How far the highest power level reaches, in metres. The reaches of the lower
                levels scale with it.
        """
        return cls._mote(250_000, _MICAZ_RECEIVE_MILLIAMPS, _MICAZ_MILLIAMPS, reach)

    @classmethod
    def mica2(cls, reach: float = _MICA2_REACH) -> Self:
        """Return the radio of a MICA2 sensor node, which has seven power levels at 38.4 kb/s.

        Args:
            reach: How far the highest power level reaches, in metres. The reaches of the lower
                levels scale with it.
        """
        return cls._mote(38_400, _MICA2_RECEIVE_MILLIAMPS, _MICA2_MILLIAMPS, reach)

    @classmethod
    def _mote(cls, bit_rate: int, receive: float, send: dict[int, float], reach: float) -> Self:
        reach, per_milliamp = number("reach", reach, infinite=True), 1e-3 * 3 / bit_rate
        levels = (
            PowerLevel(reach * 10 ** ((dbm - max(send)) / DECIBELS_PER_DECADE), mA * per_milliamp)
            for dbm, mA in send.items()
        )
        return cls(receive * per_milliamp, _SENSE_MILLIAMPS * per_milliamp, tuple(levels))

    @classmethod
    def constant(cls) -> Self:
        """Return a radio that pays the same to send over any distance, as in the paper's Table I.

        It is a MICAz whose lowest power level covers every link.
        """
        micaz = cls.micaz()
        lowest = PowerLevel(math.inf, micaz.power_levels[0].transmit)
        return cls(micaz.receive, micaz.sense, (lowest,))

    @classmethod
    def first_order(cls, amplifier: float = 100e-12, reach: float = math.inf) -> Self:
        """Return the first-order radio of Heinzelman, Chandrakasan and Balakrishnan (2000).

        By default, sending one bit over d metres costs 50 nJ plus 100 pJ times d², and receiving
        one bit costs 50 nJ. Sensing is free, as it is in their model.

        Args:
            amplifier: The factor of d² in the cost of sending one bit, in joules per square metre.
            reach: The longest possible link, in metres.
        """
        return cls(50e-9, 0, path_loss=PathLoss(50e-9, amplifier, 2, reach))

    @property
    def reach(self) -> float:
        """The longest possible link, in metres."""
        return self.path_loss.reach if self.path_loss else self.power_levels[-1].reach

    @property
    def full_power(self) -> float:
        """The joules to send one unit of data once, at the radio's highest power.

        On a measured link (see `links` in `Network`), a packet may need several attempts to get
        through. Each attempt is charged at this cost, unless the link has its own power level.
        """
        if self.path_loss and math.isinf(self.reach):
            raise InputError(
                "measured links are used at the radio's highest power, but a radio with a path "
                "loss and unlimited reach has no highest power: give it a reach, or choose a radio "
                "with power levels"
            )
        return float(self.transmit(self.reach))

    def transmit(self, distance: ArrayLike) -> Floats:
        """Work out the joules to send one unit of data over a link (the paper's e_ij).

        Args:
            distance: The length of the link in metres, or an array of such lengths.

        Returns:
            The cost for each length. It is infinite for a link beyond the radio's reach.
        """
        distance = np.asarray(distance, dtype=np.float64)
        if loss := self.path_loss:
            amplified = loss.amplifier * distance**loss.exponent
            if loss.far_amplifier:
                amplified = np.maximum(amplified, loss.far_amplifier * distance**4)
            cost = loss.electronics + amplified
            return np.where(distance <= loss.reach * EDGE, cost, np.inf)
        reaches = np.array([level.reach * EDGE for level in self.power_levels])
        costs = [level.transmit for level in self.power_levels] + [np.inf]
        cheapest_from_here = np.minimum.accumulate(costs[::-1])[::-1]
        return np.asarray(cheapest_from_here[reaches.searchsorted(distance)])

    @property
    def _sends_again(self) -> bool:
        """Whether a packet that is lost on a measured link is sent again."""
        return True

    @property
    def _times_sent(self) -> tuple[tuple[str, int], ...]:
        """The nodes that send every packet several times over, each with that number."""
        return ()

    def _additions(self) -> list[str]:
        """What a subclass adds to the paper's model, as `refuse_additions` explains."""
        return []


NAMED_RADIOS = {
    "micaz": Radio.micaz(),
    "micaz-10m": Radio.micaz(reach=10),
    "mica2": Radio.mica2(),
    "constant": Radio.constant(),
    "first-order": Radio.first_order(),
    # The usual constants of the LEACH literature, whose slopes cross at 87.7 m.
    "two-slope": Radio(50e-9, 0, path_loss=PathLoss(50e-9, 10e-12, 2, far_amplifier=1.3e-15)),
}
