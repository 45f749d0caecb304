"""A period in which nodes take turns, as a sequence of steady slices."""

import math
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Route
from mplc_lib.model.problem import idle_drain
from mplc_lib.planning.idle.retirement import last_used
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.paths import Paths, energy_spent, join, no_paths


@dataclass(frozen=True)
class Slice:
    """A level that runs steadily for a `length`. With no `paths` yet, it is only a guess."""

    precision: int
    length: float
    paths: Paths = field(default_factory=no_paths)
    shares: Floats = field(default_factory=lambda: np.empty(0))


def length_of(slices: list[Slice], precision: int | None = None) -> float:
    return math.fsum(each.length for each in slices if precision in (None, each.precision))


def scaled(slices: list[Slice], factor: float) -> list[Slice]:
    return [replace(each, length=each.length * factor) for each in slices]


def spending(instance: Instance, slices: list[Slice]) -> Floats:
    """A row for each slice: the joules that each node spends in it."""
    flow, count = instance.problem.flow, len(instance.batteries)
    return np.array([energy_spent(s.paths, s.shares * s.length * flow, count) for s in slices])


def stretched(instance: Instance, slices: list[Slice]) -> list[Slice]:
    """As long as arithmetic says they can be. Whatever a programme claimed, these are feasible."""
    spent, ends = spending(instance, slices), np.cumsum([each.length for each in slices])
    used = spent.any(axis=0)
    need = spent.sum(axis=0) + idle_drain(instance.problem) * ends[last_used(spent)]
    factor = (instance.problem.network.energy[used] / need[used]).min(initial=np.inf)
    return scaled(slices, float(factor)) if used.any() else slices


def routes_of_slices(instance: Instance, slices: list[Slice]) -> tuple[Route, ...]:
    """One level's slices as one period. `curve.rota` finds an order for its routes again."""
    shares = np.concatenate([each.shares * each.length for each in slices]) / length_of(slices)
    return instance.routes(reduce(join, (each.paths for each in slices)), shares)
