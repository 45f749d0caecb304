"""Which batteries limit a curve's finest level, and what better ones would really add.

A shadow price names one bottleneck, but other batteries may tie with it, and then a better battery
there alone adds nothing. So every figure here comes from solving again. Every battery is given by
its nominal size, which is the one on its label.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from mplc_lib.curve import Curve, timeline_of
from mplc_lib.methods import Solver
from mplc_lib.methods.allowance import OutOfTimeError
from mplc_lib.model.arrays import Flags
from mplc_lib.model.cells import with_nominal_batteries
from mplc_lib.model.links import on_battery
from mplc_lib.model.problem import Problem
from mplc_lib.numerics import TRACE
from mplc_lib.planning.batteries import limiting_nodes

# To find ties, we enlarge the known bottlenecks by `_NUDGE`. If the period then grows by less than
# `_MOVED`, some other battery was just as tight.
_NUDGE = 1.02
_MOVED = 1.005
# That search stops after this many rounds, or once it has solved this many nodes in all.
_MOST_ROUNDS = 60
_MOST_NODES_SOLVED = 6_000
_MOST_NODES_FOR_A_SECOND_SEARCH = 500
_PARTLY_USED = 0.95  # A battery below this share of the largest would gain from being replaced.
_LESS_THAN_DOUBLE = (1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8)
_NOTHING = 0.002  # A smaller part of the period counts as no gain.


@dataclass(frozen=True)
class Upgrade:
    """One change of batteries, and its effect.

    Args:
        nodes: The ids of the nodes that get a better battery.
        factor: How many times as large those batteries become. It is None if they are replaced by
            new cells, as large as the largest battery in the network.
        joules: The nominal size of each better battery, if all of them have the same size.
        lasts: How long the finest level then lasts.
        gain: How much longer that is than before. It is zero if the gain is too small to matter.
    """

    nodes: tuple[str, ...]
    factor: float | None
    joules: float | None
    lasts: float
    gain: float


@dataclass(frozen=True)
class Limits:
    """What limits the finest level.

    Args:
        lasts: How long the level can last with the present batteries.
        margin: By what fraction that is longer than a required life needs, or zero.
        tied: The ids of the nodes whose batteries end the level.
        upgrades: The changes that were tried.
        best: The change that adds the most time for each battery, if any adds time.
        best_is_enough: Whether that change makes the level last for the whole required life.
        complete: False if time ran out before every change had been tried.
    """

    lasts: float
    margin: float
    tied: tuple[str, ...]
    upgrades: tuple[Upgrade, ...]
    best: Upgrade | None
    best_is_enough: bool
    complete: bool


def find_limits(curve: Curve, solver: Solver, exact: Solver) -> Limits:
    """`solver` is the curve's own method, and `exact` is the one that gives shadow prices."""
    first = curve.periods[0]
    trials = _Trials(curve, solver, exact)
    tied = trials.tied(trials.problem)
    upgrades: list[Upgrade] = []
    complete = True
    try:
        for nodes, factor in trials.changes(tied):
            upgrades.append(trials.upgrade(nodes, factor))
            if factor and trials.reaches_the_required_life(upgrades[-1]):
                # Doubling these batteries is enough, so there is no need for more, and less may do.
                upgrades[-1] = trials.least_as_good_as(upgrades[-1], nodes)
                break
    except OutOfTimeError:
        complete = False

    useful = [upgrade for upgrade in upgrades if upgrade.gain]
    best = max(useful, key=lambda upgrade: upgrade.gain / len(upgrade.nodes), default=None)
    required_life = curve.problem.last
    margin = trials.present_duration / first.duration - 1
    return Limits(
        lasts=trials.present_duration,
        margin=margin if margin > _NOTHING else 0.0,
        tied=tuple(compress(curve.problem.network.ids, tied)),
        upgrades=tuple(upgrades),
        best=best,
        best_is_enough=bool(best and required_life and best.lasts * (1 + _NOTHING) > required_life),
        complete=complete,
    )


class _Trials:
    """Solves a curve's finest level again, with other batteries."""

    def __init__(self, curve: Curve, solver: Solver, exact: Solver) -> None:
        self._first = curve.periods[0]
        self._solver = solver
        self._exact = exact
        problem = with_nominal_batteries(replace(curve.problem, readings=None))
        if problem.last and len(curve.periods) > 1:
            # The level is as long as the lower ones let it be, so those stay in the problem.
            self.problem = problem.starting_at(self._first.precision)
        else:
            # The level is followed by itself, and may go beyond any required life.
            finest = problem.level(self._first.precision)
            self.problem = replace(problem, levels=(finest,), last=None)
        self._energy = problem.network.energy
        self._has_a_battery = on_battery(problem.network) & (self._energy > 0)

        self.present_duration = self._first.duration
        if self.problem.last != problem.last:
            self.present_duration = self._duration(solver(self.problem))

    def _duration(self, curve: Curve) -> float:
        return curve.durations.get(self._first.precision, 0.0)

    def changes(self, tied: Flags) -> Iterator[tuple[Flags, float | None]]:
        """Which nodes to change and by what factor, with the smallest purchases first."""
        seen = set()
        for nodes, factor in self._possible_changes(tied):
            key = (nodes.tobytes(), factor)
            if nodes.any() and key not in seen:
                seen.add(key)
                yield nodes, factor

    def _possible_changes(self, tied: Flags) -> Iterator[tuple[Flags, float | None]]:
        partly_used = self._has_a_battery & (self._energy < _PARTLY_USED * self._new_cell())
        yield tied & partly_used, None
        yield partly_used, None
        yield tied, 2
        is_small = len(self._energy) <= _MOST_NODES_FOR_A_SECOND_SEARCH
        if is_small and (self._has_a_battery & ~tied).any():
            doubled = self.problem.with_energy(np.where(tied, 2 * self._energy, self._energy))
            yield tied | self.tied(doubled), 2
        yield self._has_a_battery, 2

    def _new_cell(self) -> float:
        return float(self._energy[self._has_a_battery].max())

    def upgrade(self, nodes: Flags, factor: float | None) -> Upgrade:
        energy = self._energy.copy()
        if factor is None:
            energy[nodes] = self._new_cell()
        else:
            energy[nodes] *= factor
        lasts = self._duration(self._solver(self.problem.with_energy(energy)))
        gain = lasts - self.present_duration
        sizes = np.unique(energy[nodes])
        return Upgrade(
            nodes=tuple(compress(self.problem.network.ids, nodes)),
            factor=factor,
            joules=float(sizes[0]) if len(sizes) == 1 else None,
            lasts=lasts,
            gain=gain if gain > _NOTHING * self.present_duration else 0.0,
        )

    def reaches_the_required_life(self, upgrade: Upgrade) -> bool:
        return self.problem.last is not None and upgrade.lasts > self.problem.last / _MOVED

    def least_as_good_as(self, doubling: Upgrade, nodes: Flags) -> Upgrade:
        for factor in _LESS_THAN_DOUBLE:
            smaller = self.upgrade(nodes, factor)
            if smaller.lasts >= doubling.lasts / (1 + TRACE):
                return smaller
        return doubling

    def tied(self, problem: Problem) -> Flags:
        """Enlarge the batteries that have a shadow price, and look again until the period grows."""
        # A plan in turns that has only a ceiling has no shadow prices, so steady shares stand in.
        if self._first.ceiling:
            problem = _in_steady_shares(problem)
        curve = self._exact(problem)
        if curve.periods and curve.periods[0].ceiling:
            problem = _in_steady_shares(problem)
            curve = self._exact(problem)
        energy = problem.network.energy
        tied = np.zeros(len(energy), np.bool_)
        if not curve.periods:
            return tied

        first = curve.periods[0]
        for _ in range(min(_MOST_ROUNDS, _MOST_NODES_SOLVED // len(energy) + 1)):
            for period in curve.periods:
                if period.precision == first.precision:
                    tied[limiting_nodes(curve.problem, period)] = True
            curve = self._exact(problem.with_energy(np.where(tied, _NUDGE * energy, energy)))
            if curve.durations.get(first.precision, 0) > _MOVED * first.duration:
                return tied
        # The ties are too many to find one by one. Each of them runs empty, though others may too.
        end = problem.last or first.duration
        runs_empty = timeline_of(curve).empty_at <= _MOVED * end
        return tied | (runs_empty & (energy > 0))


def _in_steady_shares(problem: Problem) -> Problem:
    return replace(problem, turns=False, last=None, levels=problem.levels[:1])
