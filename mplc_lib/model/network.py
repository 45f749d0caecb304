"""Nodes, their batteries, their gateways and the radio that they share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError, expect, number, whole_number
from mplc_lib.model.arrays import (
    ComparedByValue,
    Flags,
    Floats,
    assign,
    coordinates,
    flags,
    frozen_floats,
    one_each,
)
from mplc_lib.model.levels import Field
from mplc_lib.model.radio import Radio
from mplc_lib.wording import counted

if TYPE_CHECKING:
    import pandas as pd

MAX_NODES = 50_000
PAPERS_BATTERIES = (1.5, 3.3)  # The smallest and the largest, in joules.
Link = tuple[str, str, float] | tuple[str, str, float, int] | tuple[str, str, float, int, int]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network(ComparedByValue):
    """The nodes of a sensor network, with their batteries, their radio and their sink.

    Args:
        positions: Where the nodes stand, in metres. Give one row for each node, holding x, or x and
            y, or x, y and z. The height z counts only towards the lengths of links.
        energy: The joules in each node's battery (the paper's E_i), as one value for all nodes or
            one for each. A node with no energy is dead.
        sink: Where the sink stands, in metres. If the nodes have a z and the sink has none, the
            sink stands at z = 0.
        radio: The `Radio` that all the nodes use.
        ids: A distinct name for each node (default n1, n2 and so on).
        gateways: Several sinks, as a dict from each one's name to its position. A packet may go to
            any of them. The first gateway takes the place of `sink`.
        mains: Whether each node is on mains power, and so never runs down.
        relays: Whether each node may pass on the packets of others. The default is the radio's
            `relays`.
        links: Measured links, which decide who hears whom in place of distances. Each is a tuple
            such as `("n1", "n2", 0.9)`, with the sender's id, the receiver's id and the delivery
            ratio, which is the share of packets that arrive. Lost packets are sent again, so a poor
            link costs more. A link uses the radio's highest power, unless you add an index into
            `radio.power_levels`, counted from 0, as a fourth item. A link that is listed several
            times gets the mean of its ratios and the mean cost of its levels. In those means, a
            fifth item lets one tuple count as that many.
    """

    positions: Floats
    energy: Floats
    sink: Floats
    radio: Radio
    ids: tuple[str, ...]
    gateways: tuple[tuple[str, tuple[float, ...]], ...]
    mains: Flags | None
    relays: Flags | None
    links: tuple[Link, ...] | None

    def __init__(
        self,
        positions: ArrayLike,
        energy: ArrayLike,
        sink: ArrayLike,
        radio: Radio,
        ids: Iterable[object] | None = None,
        *,
        gateways: Mapping[str, ArrayLike] | Iterable[tuple[str, ArrayLike]] = (),
        mains: ArrayLike | None = None,
        relays: ArrayLike | None = None,
        links: Iterable[Link] | None = None,
    ) -> None:
        places = coordinates("positions", positions, 3)
        count, axes = places.shape
        _check_size(count)
        names = tuple(map(str, (f"n{i + 1}" for i in range(count)) if ids is None else ids))
        if len(names) != count:
            raise InputError(
                f"ids needs one value for each node: expected {count}, but got {len(names)}"
            )
        if len(set(names)) != count:
            raise InputError(f"the id {Counter(names).most_common(1)[0][0]!r} is repeated")
        joules = one_each("energy", energy, count, "node")
        if joules.min() < 0:
            raise InputError(f"node {names[joules.argmin()]} has negative energy: {joules.min():g}")
        stations = {str(name): _station(place, axes) for name, place in dict(gateways).items()}
        if clash := stations.keys() & set(names):
            raise InputError(f"{min(clash)!r} is the id of both a node and a gateway")
        if not isinstance(radio, Radio):
            raise InputError(f"radio must be a Radio, such as Radio.micaz(), not {radio!r}")
        relays = False if relays is None and not radio.relays else relays
        assign(
            self,
            positions=places,
            energy=joules,
            sink=next(iter(stations.values())) if stations else _station(sink, axes),
            radio=radio,
            ids=names,
            gateways=tuple((name, tuple(place.tolist())) for name, place in stations.items()),
            mains=None if mains is None else flags("mains", mains, count),
            relays=None if relays is None else flags("relays", relays, count),
            links=None
            if links is None
            else _checked(links, {*names, *(stations or ["sink"])}, radio),
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        axes = self.positions.shape[1]
        return f"<Network: {len(self):,} nodes in {axes}-D, {self.energy.sum():,.6g} J in all>"

    def index(self, node: str) -> int:
        """Return the index of the node with this id in `ids`, `positions` and `energy`."""
        try:
            return self._rows[str(node)]
        except KeyError:
            raise InputError(f"the network has no node {node!r}") from None

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {node: row for row, node in enumerate(self.ids)}

    def with_energy(self, energy: ArrayLike | Mapping[str, float]) -> Self:
        """Return a copy of the network with different batteries.

        Args:
            energy: The new batteries, in joules. Give one value for each node in the order of
                `ids`, or a dict such as `{"n3": 2.5}` to change only some nodes.
        """
        energy = by_id_if_labelled(energy, self.ids)
        if isinstance(energy, Mapping):
            joules = self.energy.tolist()
            for node, value in energy.items():
                joules[self.index(node)] = value
            return self.with_energy(joules)
        return replace(self, energy=energy)  # type: ignore[arg-type]

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame of each node's id, position and energy, laid out as a node file."""
        import pandas as pd

        axes = dict(zip("xyz", self.positions.T, strict=False))
        return pd.DataFrame({"id": self.ids, **axes, "energy": self.energy})

    def _additions(self) -> list[str]:
        return self.radio._additions()


def _station(place: ArrayLike, axes: int) -> Floats:
    station = frozen_floats("sink", place)
    if axes == 3 and station.shape == (2,):
        station = frozen_floats("sink", [*station, 0.0])
    if station.shape != (axes,):
        raise InputError(
            f"the sink needs {counted(axes, 'coordinate')} like the nodes, not {station.size}"
        )
    return station


def _checked(links: Iterable[Link], known: set[str], radio: Radio) -> tuple[Link, ...]:
    checked: Any = tuple(
        (str(sender), str(receiver), number("a delivery ratio", delivery, zero=True), *rest)
        for sender, receiver, delivery, *rest in links
    )
    for sender, receiver, delivery, *rest in checked:
        if len(rest) > 2:
            raise InputError(f"the link from {sender} to {receiver} has more than five items")
        if rest and whole_number("a link's power level", rest[0], least=0) >= len(
            radio.power_levels
        ):
            raise InputError(
                f"the link from {sender} to {receiver} names a power level that the radio lacks"
            )
        if len(rest) == 2:
            whole_number("a link's number of packets", rest[1])
        if unknown := {sender, receiver} - known:
            raise InputError(
                f"the links name {min(unknown)!r}, which is neither a node nor a gateway"
            )
        if delivery > 1:
            raise InputError(
                f"the link from {sender} to {receiver} has a delivery ratio of {delivery:g}, but a "
                "ratio cannot be above 1"
            )
    return tuple(checked)


def by_id_if_labelled(values: Any, ids: Sequence[str]) -> Any:
    """A pandas Series means what a dict does, unless its index only counts its rows."""
    index = getattr(values, "index", None)
    if not hasattr(index, "dtype"):
        return values
    labels = [str(label) for label in values.index.tolist()]
    counts_rows = not values.index.name and values.index.tolist() == list(range(len(labels)))
    if counts_rows and (type(index).__name__ == "RangeIndex" or set(labels) != set(ids)):
        return values
    if len(set(labels)) < len(labels):
        twice = next(label for label, count in Counter(labels).items() if count > 1)
        raise InputError(f"the Series has the label {twice!r} more than once")
    return dict(zip(labels, values.tolist(), strict=True))


def _check_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"{nodes:,} nodes are more than the limit of {MAX_NODES:,}")


def random_network(
    nodes: int,
    field: Field,
    radio: Radio,
    *,
    seed: int,
    energy: tuple[float, float] | float = PAPERS_BATTERIES,
    sink: ArrayLike | None = None,
) -> Network:
    """Draw a random network, as the experiments in Section VI of the paper do.

    The nodes are scattered uniformly over the field.

    Args:
        nodes: The number of nodes.
        field: The `Field` on which they stand.
        radio: The `Radio` that they use.
        seed: A whole number, 0 or more. The same seed gives the same network.
        energy: The smallest and the largest battery, in joules. Each node's battery is drawn
            uniformly between the two. One number gives every node that battery.
        sink: The sink's position, in metres. The default is the field's origin.

    Returns:
        The `Network`.
    """
    _check_size(whole_number("nodes", nodes))
    expect(field, Field, "random_network")
    random = np.random.default_rng(whole_number("seed", seed, least=0))
    positions = field.origin + random.uniform(0, field.size, (nodes, len(field.size)))
    least, most = one_each("energy", energy, 2, "end of the range")
    batteries = random.uniform(least, most, nodes)
    return Network(positions, batteries, field.origin if sink is None else sink, radio)
