"""A period in which nodes take turns, as a sequence of steady slices.

Within a slice, the paths and their shares do not change. A node retires at the end of the last
slice in which it works, and must stay alive until then. A list of slices is therefore feasible if,
for every node i,

    what the node spends in all the slices + p_i·(the end of its last slice) <= E_i.

This module has only the arithmetic on such lists. `slicer` finds them.
"""

import math
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Route
from mplc_lib.routing.paths import Paths, energy_spent, join, no_paths
from mplc_planner.planning.idle.retirement import last_used
from mplc_planner.planning.instance import SiteInstance


@dataclass(frozen=True)
class Slice:
    """A level runs steadily for a `length`, with each path taking its share of its point.

    A slice that has no `paths` yet is only a guess at the length.
    """

    length: float
    paths: Paths = field(default_factory=no_paths)
    shares: Floats = field(default_factory=lambda: np.empty(0))


def length_of(slices: list[Slice]) -> float:
    """How long the slices last together."""
    return math.fsum(each.length for each in slices)


def lengths_of(slices: list[Slice]) -> Floats:
    """How long each of the slices lasts."""
    return np.array([each.length for each in slices])


def without_empty(slices: list[Slice]) -> list[Slice]:
    """Leave out the slices whose length is zero."""
    return [each for each in slices if each.length]


def scaled(slices: list[Slice], factor: float) -> list[Slice]:
    """The same slices, with every length multiplied by the `factor`."""
    return [replace(each, length=each.length * factor) for each in slices]


def spending(instance: SiteInstance, slices: list[Slice]) -> Floats:
    """A row for each slice: the joules that each node spends on traffic in the slice."""
    node_count = len(instance.batteries)
    rows = []
    for each in slices:
        traffic_on_paths = each.shares * each.length * instance.problem.flow
        rows.append(energy_spent(each.paths, traffic_on_paths, node_count))
    return np.array(rows)


def stretched(instance: SiteInstance, slices: list[Slice]) -> list[Slice]:
    """Scale the slices, up or down, until the tightest battery is just enough.

    The factor comes from the module's inequality alone. So the result is feasible, whatever a
    programme claimed about the slices.
    """
    spent = spending(instance, slices)
    used = spent.any(axis=0)
    if not used.any():
        return slices
    ends = lengths_of(slices).cumsum()
    retirement_times = ends[last_used(spent)]
    needed = spent.sum(axis=0) + instance.drain * retirement_times
    factor = (instance.problem.network.energy[used] / needed[used]).min()
    return scaled(slices, float(factor))


def routes_of_slices(instance: SiteInstance, slices: list[Slice]) -> tuple[Route, ...]:
    """Merge the slices into the routes of one period.

    The order of the slices is lost. `mplc_planner.curve.rota` finds an order for the routes again.
    """
    paths = reduce(join, (each.paths for each in slices))
    time_on_paths = np.concatenate([each.shares * each.length for each in slices])
    return instance.routes(paths, time_on_paths / length_of(slices))
