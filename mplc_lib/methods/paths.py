"""Paths packed into arrays: the columns of the LP, and the routes of a plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.methods.graph import Graph, Tree
from mplc_lib.methods.jit import kernel
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import SINK

Keys = NDArray[np.int64]


class Paths(NamedTuple):
    """Path p serves `point[p]` along `node[first[p]:first[p + 1]]`, sensor first.

    `joules` is what each of those nodes pays for a unit of flow, and `key` identifies the path.
    """

    point: Ints
    key: Keys
    first: Ints
    node: Ints
    joules: Floats


@kernel
def no_paths() -> Paths:
    none = np.empty(0, np.int32)
    return Paths(none, np.empty(0, np.int64), np.zeros(1, np.int32), none, np.empty(0))


@kernel
def path_key(tree: Tree, point: int, sensor: int) -> int:
    """A 64-bit hash of the point and its path."""
    key, node = np.int64(point) + 1, sensor
    while node != SINK:
        key = (key ^ (key >> 29)) * 6364136223846793005 + node + 1
        node = tree.parent[node]
    return int(key)


@kernel
def trace(graph: Graph, tree: Tree, points: Ints, sensors: Ints) -> Paths:
    """The paths from these sensors up the tree."""
    first = np.zeros(len(points) + 1, np.int32)
    key = np.empty(len(points), np.int64)
    for path, node in enumerate(sensors):
        key[path] = path_key(tree, points[path], node)
        first[path + 1] = first[path]
        while node != SINK:
            first[path + 1] += 1
            node = tree.parent[node]
    nodes, joules = np.empty(first[-1], np.int32), np.empty(first[-1])
    for path, node in enumerate(sensors):
        intake = graph.sense
        for at in range(first[path], first[path + 1]):
            nodes[at], joules[at] = node, intake[node] + tree.transmit[node]
            node, intake = tree.parent[node], graph.receive
    return Paths(points.copy(), key, first, nodes, joules)


@kernel
def join_all(batches: list[Paths]) -> Paths:
    count = entries = 0
    for batch in batches:
        count, entries = count + len(batch.point), entries + len(batch.node)
    point, key = np.empty(count, np.int32), np.empty(count, np.int64)
    first, node, joules = (
        np.zeros(count + 1, np.int32),
        np.empty(entries, np.int32),
        np.empty(entries),
    )
    count = entries = 0
    for batch in batches:
        for path in range(len(batch.point)):
            point[count], key[count] = batch.point[path], batch.key[path]
            count += 1
            first[count] = entries + batch.first[path + 1]
        for at in range(len(batch.node)):
            node[entries], joules[entries] = batch.node[at], batch.joules[at]
            entries += 1
    return Paths(point, key, first, node, joules)


@kernel
def join(one: Paths, other: Paths) -> Paths:
    return join_all([one, other])


def select(paths: Paths, keep: Flags) -> Paths:
    lengths = np.diff(paths.first)
    entries = keep.repeat(lengths)
    first = np.zeros(np.count_nonzero(keep) + 1, np.int32)
    lengths[keep].cumsum(out=first[1:])
    return Paths(
        paths.point[keep], paths.key[keep], first, paths.node[entries], paths.joules[entries]
    )


@kernel
def energy_spent(paths: Paths, flow: Floats, count: int) -> Floats:
    """Joules that each of `count` nodes spends when each path carries its `flow`."""
    spent = np.zeros(count)
    for path in range(len(flow)):
        if flow[path] != 0:
            for at in range(paths.first[path], paths.first[path + 1]):
                spent[paths.node[at]] += flow[path] * paths.joules[at]
    return spent
