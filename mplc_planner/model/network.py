"""A network whose batteries drain even while their nodes are idle."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.model import network as plain
from mplc_lib.model.arrays import Floats, assign, one_each
from mplc_lib.model.levels import Field
from mplc_lib.model.links import on_battery
from mplc_lib.model.network import Link
from mplc_lib.model.radio import Radio as PlainRadio
from mplc_planner.model.promotion import promoted
from mplc_planner.model.radio import IDLE_DRAIN, Radio


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network(plain.Network):
    """A `mplc_lib.Network`, with one further argument.

    On measured `links`, a LoRaWAN radio by default does not wait for a packet to be confirmed, so a
    poor link loses readings. A node that loses a tenth or more sends each packet three times.

    Args:
        idle: The idle drain in watts, as one value for all nodes or one for each. A node loses this
            power whether it is used or not, until it is empty. The default is the radio's `idle`.
    """

    radio: Radio
    idle: Floats | None

    def __init__(
        self,
        positions: ArrayLike,
        energy: ArrayLike,
        sink: ArrayLike,
        radio: PlainRadio,
        ids: Iterable[object] | None = None,
        *,
        gateways: Mapping[str, ArrayLike] | Iterable[tuple[str, ArrayLike]] = (),
        idle: ArrayLike | None = None,
        mains: ArrayLike | None = None,
        relays: ArrayLike | None = None,
        links: Iterable[Link] | None = None,
    ) -> None:
        super().__init__(
            positions,
            energy,
            sink,
            radio,
            ids,
            gateways=gateways,
            mains=mains,
            relays=relays,
            links=links,
        )
        assign(self, radio=Radio.of(radio))
        idle = self.radio.idle if idle is None else idle
        watts = None if idle is None else one_each("idle", idle, len(self), "node")
        if watts is not None and watts.min() < 0:
            raise InputError(f"node {self.ids[watts.argmin()]} has a negative idle drain")
        assign(self, idle=watts)

    @classmethod
    def of(cls, network: plain.Network) -> Self:
        """Return the planner's version of a network from `mplc_lib`."""
        return promoted(cls, network)

    def _additions(self) -> list[str]:
        """The network's own idle drain overrules its radio's."""
        others = [name for name in super()._additions() if name != IDLE_DRAIN]
        if self.idle is not None and self.idle[on_battery(self)].any():
            return [IDLE_DRAIN, *others]
        return others


def random_network(
    nodes: int,
    field: Field,
    radio: PlainRadio,
    *,
    seed: int,
    energy: tuple[float, float] | float = plain.PAPERS_BATTERIES,
    sink: ArrayLike | None = None,
) -> Network:
    """As `mplc_lib.random_network`, but it returns the planner's `Network`."""
    return Network.of(
        plain.random_network(nodes, field, radio, seed=seed, energy=energy, sink=sink)
    )
