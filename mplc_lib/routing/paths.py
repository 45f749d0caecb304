"""Paths packed into arrays: the columns of the LP, and the routes of a plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import SINK
from mplc_lib.routing.graph import Graph
from mplc_lib.routing.jit import inner
from mplc_lib.routing.trees import Tree

Keys = NDArray[np.int64]
# A path's key is a hash of its nodes that overflows on purpose. Any large odd factor would do.
_MIXER = 6364136223846793005


class Paths(NamedTuple):
    """Path p serves `point[p]` along `node[first[p]:first[p + 1]]`, sensor first.

    `joules` is what each of those nodes pays for a unit of flow, and `key` identifies the path.
    """

    point: Ints
    key: Keys
    first: Ints
    node: Ints
    joules: Floats


class Pool(NamedTuple):
    """Room for a kernel to gather paths in, each once. The first `size[0]` are filled.

    `table` is a hash table of their numbers, in which -1 is a free place.
    """

    paths: Paths
    size: Keys
    table: Ints

    def filled(self) -> Paths:
        point, key, first, node, joules = self.paths
        count, entries = self.size[0], first[self.size[0]]
        return Paths(
            point[:count], key[:count], first[: count + 1], node[:entries], joules[:entries]
        )


def new_pool(paths: int, entries: int) -> Pool:
    first = np.empty(paths + 1, np.int32)
    first[0] = 0
    point, key, node = (
        np.empty(paths, np.int32),
        np.empty(paths, np.int64),
        np.empty(entries, np.int32),
    )
    table = np.full(2 << paths.bit_length(), -1, np.int32)
    return Pool(Paths(point, key, first, node, np.empty(entries)), np.zeros(1, np.int64), table)


@inner
def gather(pool: Pool, graph: Graph, tree: Tree, point: int, sensor: int) -> int:
    """The number of the path from `sensor` up the tree, added if it is new; -1 for no room."""
    paths, path = pool.paths, pool.size[0]
    key, node, at = np.int64(point + 1), sensor, paths.first[path]
    while node != SINK:
        if at == len(paths.node):
            return -1
        intake = graph.sense[node] if node == sensor else graph.receive[node]
        paths.node[at], paths.joules[at] = node, intake + tree.transmit[node]
        key = (key ^ (key >> 29)) * _MIXER + np.int64(node) + 1
        node, at = tree.parent[node], at + 1
    place = (key ^ (key >> 32)) & (len(pool.table) - 1)
    while pool.table[place] >= 0:
        if paths.key[pool.table[place]] == key:
            return pool.table[place]  # type: ignore[no-any-return]
        place = (place + 1) & (len(pool.table) - 1)
    if path == len(paths.key):
        return -1
    paths.point[path], paths.key[path], paths.first[path + 1] = point, key, at
    pool.table[place], pool.size[0] = path, path + 1
    return path  # type: ignore[no-any-return]


def no_paths() -> Paths:
    none = np.empty(0, np.int32)
    return Paths(none, np.empty(0, np.int64), np.zeros(1, np.int32), none, np.empty(0))


def join(one: Paths, other: Paths) -> Paths:
    shifted = other._replace(first=other.first[1:] + one.first[-1])
    return Paths._make(np.concatenate(pair) for pair in zip(one, shifted, strict=True))  # type: ignore[arg-type]


def lengths(paths: Paths) -> Ints:
    return paths.first[1:] - paths.first[:-1]


def unknown(paths: Paths, known: Keys) -> Paths:
    """Those of `paths` whose keys are not among the `known`."""
    if not len(known) or not len(paths.key):
        return paths
    ordered = np.sort(known)
    is_new = ordered.take(ordered.searchsorted(paths.key), mode="clip") != paths.key
    return paths if is_new.all() else select(paths, is_new)


def select(paths: Paths, keep: Flags) -> Paths:
    entries = keep.repeat(lengths(paths))
    first = np.zeros(np.count_nonzero(keep) + 1, np.int32)
    lengths(paths)[keep].cumsum(out=first[1:])
    return Paths(
        paths.point[keep], paths.key[keep], first, paths.node[entries], paths.joules[entries]
    )


def energy_spent(paths: Paths, flow: Floats, count: int) -> Floats:
    """Joules that each of `count` nodes spends when each path carries its `flow`."""
    spent = np.bincount(paths.node, flow.repeat(lengths(paths)) * paths.joules, count)
    return np.asarray(spent, np.float64)
