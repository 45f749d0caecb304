"""A radio that drains while it is idle, and may come from a real board."""

from dataclasses import dataclass, field
from typing import Self

from mplc_lib.errors import InputError, number
from mplc_lib.model import radio as plain
from mplc_lib.model.arrays import assign
from mplc_planner.model.promotion import promoted

IDLE_DRAIN = "idle drain"
# In simulation, a mesh lived as little as half as long as we had computed on a guessed tree.
GUESSED_TREE = 2
_REPEATS = 3


@dataclass(frozen=True)
class Hardware:
    """What a radio that was worked out from a real board's currents knows beyond its costs."""

    preset: str
    voltage: float  # At which the costs hold.
    # For each power level: its name, if it has one, and the seconds for which a packet is on air.
    settings: tuple[str, ...]
    airtime: tuple[float, ...]
    # Not yet counted in any battery or drain. A stack's upkeep is in watts: for a node, and a
    # child.
    upkeep: tuple[float, float] | None = None
    usable: float = 1.0
    self_discharge: float = 0.0  # The part of a full battery that is lost in a second.
    # The usable share and the self-discharge, once the batteries and drains allow for them.
    counted: tuple[float, float] | None = None
    region: str | None = None  # The name of a LoRaWAN board's band, such as "EU868".
    # Whether a packet is sent again until it is acknowledged. If not, a lost packet stays lost.
    confirmed: bool = True
    # Format 5 added the fields below. Their defaults describe the results of earlier formats.
    split: bool = True  # Whether a packet that is too large for a frame is sent in several.
    adr: bool = False  # Whether the repeats that ADR would order have yet to be counted.
    repeaters: tuple[str, ...] = ()  # The nodes that send each uplink three times.
    receive_delay: float = 1.0  # In seconds.
    unmeasured: bool = False  # Whether all the currents are the preset's.
    caution: float = 1.0  # The factor by which every cost has been raised.

    def __post_init__(self) -> None:
        number("voltage", self.voltage)
        number("receive_delay", self.receive_delay)
        for seconds in self.airtime:
            number("airtime", seconds)
        usable, self_discharge = self.counted or (1, 0)
        for drain in (*(self.upkeep or ()), self.self_discharge, self_discharge):
            number("a board's drain", drain, zero=True)
        if not (0 < self.usable <= 1 and 0 < usable <= 1):
            raise InputError("usable must be above 0, and 1 at most")
        if self.caution not in (1, GUESSED_TREE):
            raise InputError(f"caution must be 1 or {GUESSED_TREE}, not {self.caution}")


@dataclass(frozen=True)
class Radio(plain.Radio):
    """A `mplc_lib.Radio`, with two further arguments.

    Args:
        idle: The watts that a node loses even when it has no work. A `Network` uses this value
            unless you give it an `idle` of its own.
        hardware: Further facts about a real board, such as its voltage and the time for which a
            packet is on the air. `read_radio` fills this in.
    """

    idle: float | None = None
    hardware: Hardware | None = field(default=None, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.idle is not None:
            assign(self, idle=number("idle", self.idle, zero=True))
        board = self.hardware
        if board and {len(board.settings), len(board.airtime)} != {len(self.power_levels)}:
            assign(self, hardware=None)  # The levels were replaced, so it describes them no more.

    @classmethod
    def of(cls, radio: plain.Radio) -> Self:
        """Return the planner's version of a radio from `mplc_lib`."""
        return promoted(cls, radio)

    @property
    def _sends_again(self) -> bool:
        """Only LoRaWAN's unconfirmed uplinks are not sent again."""
        return self.hardware is None or self.hardware.confirmed

    @property
    def _times_sent(self) -> tuple[tuple[str, int], ...]:
        return tuple((node, _REPEATS) for node in self.hardware.repeaters) if self.hardware else ()

    def _additions(self) -> list[str]:
        in_effect = {IDLE_DRAIN: self.idle, "real hardware": self.hardware}
        return [name for name, value in in_effect.items() if value]
