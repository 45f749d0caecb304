"""What a protocol costs, in the form in which every preset hands it to its board."""

from typing import NamedTuple


class Setting(NamedTuple):
    """A way to send a packet, with its reach in metres, its charge, and its seconds on the air."""

    reach: float
    charge: float
    airtime: float
    name: str = ""


class LinkLayer(NamedTuple):
    """What a protocol costs, for packets of one size.

    Attributes:
        receive: The charge to receive a packet.
        settings: The ways to send a packet.
        listening: The mean current for listening, which flows whether or not a packet comes.
        upkeep: The currents that keep a routing tree up: for a node, and for each of its children.
    """

    receive: float
    settings: list[Setting]
    listening: float = 0.0
    upkeep: tuple[float, float] | None = None
