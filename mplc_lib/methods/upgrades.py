"""Which batteries limit a curve's finest level, and what better ones would really add.

A shadow price names one bottleneck, but others may tie with it, and then a battery there adds
nothing. So every figure here comes from solving again.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.methods import solve
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.links import on_battery
from mplc_lib.model.problem import Problem
from mplc_lib.numerics import TRACE
from mplc_lib.planning.accounts import empty_times
from mplc_lib.planning.batteries import bottlenecks

_NUDGE = 1.02  # Batteries so much larger show who else is as tight...
_MOVED = 1.005  # ...and nobody is, once the period grows by this much.
_NODES_SOLVED, _MOST_ROUNDS = 6_000, 60  # The search for ties stops at either.
_USED = 0.95  # Of the largest battery. A node with less would gain from a new one.
_SMALLER = (1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8)
_NEXT_TIER_UP_TO = 500  # Nodes.


class Upgrade(NamedTuple):
    """With these batteries larger by a `factor`, or else new, the level `lasts` so long."""

    nodes: Flags
    factor: float | None
    lasts: float


class Limits(NamedTuple):
    """The level `lasts` so long as things are, and the `tied` batteries end it."""

    lasts: float
    tied: Flags
    upgrades: list[Upgrade]


def find_limits(curve: Curve, solver: Callable[[Problem], Curve]) -> Limits:
    """`solver` is the curve's own method. A level may be followed beyond a required life."""
    first, problem = curve.periods[0], replace(curve.problem, readings=None)
    if problem.last and len(curve.periods) > 1:
        problem = problem.starting_at(first.precision)
    else:
        problem = replace(problem, levels=(problem.level(first.precision),), last=None)
    energy, powered = (
        problem.network.energy,
        on_battery(problem.network) & (problem.network.energy > 0),
    )

    def lasts(batteries: Floats) -> float:
        return solver(problem.with_energy(batteries)).durations.get(first.precision, 0)

    def tried(nodes: Flags, factor: float | None) -> Upgrade:
        better = energy[powered].max() if factor is None else factor * energy
        return Upgrade(nodes, factor, lasts(np.where(nodes, better, energy)))

    tied, used = _tied(problem), powered & (energy < _USED * energy[powered].max())
    changes = [(tied & used, None), (used, None), (tied, 2)]
    if len(energy) <= _NEXT_TIER_UP_TO and (powered & ~tied).any():
        changes.append((tied | _tied(problem.with_energy(energy * (1 + tied))), 2))
    distinct = {(nodes.tobytes(), factor): nodes for nodes, factor in [*changes, (powered, 2)]}
    upgrades = [tried(nodes, factor) for (_, factor), nodes in distinct.items() if nodes.any()]
    # Where doubling is enough for the required life, less may be.
    goal = (problem.last or np.inf) / _MOVED
    if enough := next((each for each in upgrades if each.factor and each.lasts > goal), None):
        smaller = (tried(enough.nodes, factor) for factor in _SMALLER)
        least = next((each for each in smaller if each.lasts >= enough.lasts / (1 + TRACE)), enough)
        upgrades = [*takewhile(lambda each: each is not enough, upgrades), least]
    return Limits(
        first.duration if problem.last == curve.problem.last else lasts(energy), tied, upgrades
    )


def _tied(problem: Problem) -> Flags:
    """Enlarge the batteries that have a shadow price, and look again, until the period grows."""
    network, curve = problem.network, solve(problem)
    if curve.periods and curve.periods[0].ceiling:  # A mesh in turns has no shadow prices.
        return _tied(replace(problem, turns=False, last=None, levels=problem.levels[:1]))
    tied = np.zeros(len(network), np.bool_)
    if not curve.periods:
        return tied
    first = curve.periods[0]
    for _ in range(min(_MOST_ROUNDS, _NODES_SOLVED // len(network) + 1)):
        priced = bottlenecks(curve).query(f"precision == {first.precision}")["id"]
        tied |= np.isin(network.ids, priced)
        curve = solve(problem.with_energy(network.energy * np.where(tied, _NUDGE, 1)))
        if curve.durations.get(first.precision, 0) > _MOVED * first.duration:
            return tied
    # Ties are too many to find one by one. Each of them runs empty, though others may do so too.
    empty = empty_times(curve.problem, curve.periods) <= _MOVED * (problem.last or first.duration)
    return tied | (empty & (network.energy > 0))
