"""Check what a user's routing rule returned, and put it into the form that the simulator needs."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.model.links import SINK, gateways_of, hop_costs
from mplc_lib.model.network import by_id_if_labelled
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.jit import kernel
from mplc_lib.wording import counted

_SEQUENCES = (list, tuple, np.ndarray)
_NUMBER_KINDS = "biuf"  # NumPy's letters for booleans, integers and floats.
_MOST_REMEMBERED_PATHS = 100_000
_WHAT_IS_NEEDED = (
    "A rule must return one weight for each node, in the order of network.ids, "
    "or one path of node ids for each point"
)


class GivenWeights(NamedTuple):
    """In `usable`, the empty nodes' weights are infinite and all the others are finite."""

    as_returned: Floats
    usable: Floats


class GivenPaths(NamedTuple):
    """Point k uses `node[first[k]:first[k + 1]]`, and each node pays `transmit` to send onward."""

    first: Ints
    node: Ints
    transmit: Floats


class GivenUp(NamedTuple):
    """The rule returned None in place of this point's path, which ends the level."""

    point: int


Answer = GivenWeights | GivenPaths | GivenUp


class _Hops(NamedTuple):
    node: Ints
    transmit: Floats


class AnswerReader:
    """Reads the answers at one level. Each error's message goes on from "the rule, at time t: "."""

    def __init__(self, instance: Instance, precision: int) -> None:
        self._network = instance.problem.network
        self._candidates = instance.candidates[precision]
        self._checked_paths: dict[tuple[int, tuple[str, ...]], _Hops] = {}
        self._heaviest = _heaviest_safe_weight(instance)

    def read(self, returned: Any, energy: Floats) -> Answer:
        if isinstance(returned, np.ndarray) and returned.dtype.kind in _NUMBER_KINDS:
            return self._read_weights(returned, energy)
        by_id = by_id_if_labelled(returned, self._network.ids)
        if by_id is not returned:
            return self._read_weights(_as_numbers(self._in_order(by_id)), energy)
        items = _as_list(returned)
        holds_a_path = any(isinstance(item, _SEQUENCES) for item in items)
        if holds_a_path or all(item is None for item in items):
            return self._read_paths(items, energy)
        return self._read_weights(_as_numbers(items), energy)

    def _in_order(self, by_id: dict[str, Any]) -> list[Any]:
        """A node that is left out has no weight, which only an empty node can do without."""
        weights = [by_id.pop(node, None) for node in self._network.ids]
        if by_id:
            raise InputError(
                f"it returned a Series with the label {next(iter(by_id))!r}, which is not a node's "
                "id. Give a Series of weights the index network.ids"
            )
        return weights

    def _read_weights(self, returned: Any, energy: Floats) -> GivenWeights:
        weights = np.array(returned, np.float64)
        if weights.shape != energy.shape:
            found = f"an array of shape {weights.shape}"
            if weights.ndim == 1:
                found = counted(len(weights), "weight")
            raise InputError(
                f"it returned {found} for {counted(len(energy), 'node')}. "
                "A rule must return one weight for each node, the empty ones included"
            )
        usable = np.empty(len(weights))
        if (row := _make_usable(weights, energy, self._heaviest, usable)) >= 0:
            raise InputError(
                f"it gave the weight {weights[row]:g} to node {self._network.ids[row]}, which "
                f"still has {energy[row]:.3g} J. A live node's weight must be a number that is "
                "zero or more"
            )
        return GivenWeights(weights, usable)

    def _read_paths(self, paths: list[Any], energy: Floats) -> GivenPaths | GivenUp:
        if len(paths) != len(self._candidates):
            raise InputError(
                f"it returned {counted(len(paths), 'path')}, but this level has "
                f"{counted(len(self._candidates), 'point')}. {_WHAT_IS_NEEDED}"
            )
        routes = []
        for point, path in enumerate(paths):
            if path is None:
                return GivenUp(point)
            try:
                routes.append(self._hops(point, path, energy))
            except InputError as error:
                shown = reprlib.repr(_plain(path))
                raise InputError(f"its path for point {point}, {shown}, {error}") from None
        return GivenPaths(
            first=np.cumsum([0, *(len(route.node) for route in routes)], dtype=np.int32),
            node=np.concatenate([route.node for route in routes]),
            transmit=np.concatenate([route.transmit for route in routes]),
        )

    def _hops(self, point: int, path: Any, energy: Floats) -> _Hops:
        if not isinstance(path, _SEQUENCES) or not all(isinstance(node, str) for node in path):
            raise InputError(
                f"is not a list of node ids, such as [{self._network.ids[0]!r}]. "
                "The id of a row is network.ids[row]"
            )
        key = point, tuple(path)
        if key not in self._checked_paths:
            if len(self._checked_paths) >= _MOST_REMEMBERED_PATHS:
                self._checked_paths.clear()
            self._checked_paths[key] = self._check_path(*key)
        hops = self._checked_paths[key]
        for row in hops.node.tolist():
            if energy[row] == 0:
                raise InputError(f"uses node {self._network.ids[row]}, which is empty")
        return hops

    def _check_path(self, point: int, path: Sequence[str]) -> _Hops:
        """Everything about a path that does not change with time."""
        network = self._network
        if not path:
            raise InputError("has no nodes. To give up this level, return None in its place")
        rows = np.array([self._row(node) for node in path], np.int32)
        if len(set(path)) < len(path):
            raise InputError("visits a node twice")
        if network.energy[rows[0]] > 0 and rows[0] not in self._candidates[point]:
            raise InputError(f"starts at node {path[0]}, which is not a candidate for that point")
        for relay, row in zip(path[1:], rows[1:], strict=True):
            if network.relays is not None and not network.relays[row]:
                raise InputError(f"passes through node {relay}, which does not relay")

        transmit = hop_costs(network, senders=rows, receivers=np.append(rows[1:], SINK))
        receivers = [*(f"node {node}" for node in path[1:]), "the sink"]
        for sender, receiver, joules in zip(path, receivers, transmit, strict=True):
            if joules == np.inf:
                raise InputError(f"needs a link from node {sender} to {receiver}, out of reach")
        if network.mains is not None:
            transmit[network.mains[rows]] = 0
        return _Hops(rows, transmit)

    def _row(self, node: str) -> int:
        try:
            return self._network.index(node)
        except InputError:
            if node in gateways_of(self._network):
                raise InputError(
                    f"names the sink, {node!r}. Leave it out: a path ends with the node that "
                    "sends to the sink"
                ) from None
            raise InputError(f"names {node}, which is not a node of the network") from None


@kernel
def _make_usable(weights: Floats, energy: Floats, heaviest: float, usable: Floats) -> int:
    """Fill `usable`. Returns the first live node whose weight is negative or NaN, or else -1."""
    for node in range(len(weights)):
        if energy[node] > 0 and not weights[node] >= 0:
            return node
        usable[node] = min(weights[node], heaviest) if energy[node] > 0 else np.inf
    return -1


def _heaviest_safe_weight(instance: Instance) -> float:
    """The weight at which a path through every node would still have a finite length."""
    graph = instance.graph
    to_sink = graph.to_sink[np.isfinite(graph.to_sink)]
    costs = np.concatenate([graph.transmit, to_sink, graph.receive, graph.sense])
    costs_on_a_path = 2 * len(graph.sense) + 2
    return float(np.finfo(np.float64).max / costs_on_a_path / costs.max(initial=1.0))


def _as_list(returned: Any) -> list[Any]:
    if returned is None:
        raise InputError(f"it returned None, as if `return` were missing. {_WHAT_IS_NEEDED}")
    if isinstance(returned, Mapping | str | set) or not np.iterable(returned):
        raise InputError(f"it returned a {type(returned).__name__}. {_WHAT_IS_NEEDED}")
    return list(returned)


def _as_numbers(items: list[Any]) -> Floats:
    """None counts as NaN, which an empty node may have. Text does not, even if it is all digits."""
    for item in items:
        if not isinstance(item, float | None) and np.asarray(item).dtype.kind not in _NUMBER_KINDS:
            raise InputError(
                f"it returned a list that holds {reprlib.repr(_plain(item))}, which is neither a "
                f"weight nor a path. {_WHAT_IS_NEEDED}"
            )
    return np.array(items, np.float64)


def _plain(value: Any) -> Any:
    """NumPy's own types would show in a message as `np.int32(3)`."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
