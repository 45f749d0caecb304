"""Which batteries limit a curve's finest level, and what better ones would really add.

A shadow price names one bottleneck, but other batteries may tie with it, and then a better battery
there alone adds nothing. So every figure here comes from solving again. Every battery is given by
its nominal size, which is the one on its label.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from mplc_lib.methods.batteries import limiting_nodes
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.links import on_battery
from mplc_lib.numerics import TRACE
from mplc_planner.curve import Curve, timeline_of
from mplc_planner.methods import Solver
from mplc_planner.methods.allowance import OutOfTimeError
from mplc_planner.model.cells import with_nominal_batteries
from mplc_planner.model.problem import Problem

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
        joules: The nominal sizes of the smallest and the largest of those better batteries.
        lasts: How long the finest level then lasts.
        gain: How much longer that is than before. It is zero if the gain is too small to matter.
    """

    nodes: tuple[str, ...]
    factor: float | None
    joules: tuple[float, float]
    lasts: float
    gain: float


@dataclass(frozen=True)
class Limits:
    """What limits the finest level.

    Args:
        lasts: How long the level can last with the present batteries.
        margin: By what fraction that is longer than a required life needs, or zero.
        tied: The ids of the nodes whose batteries end the level.
        tied_is_rough: Whether that list may be wrong, because it was found with steady shares in
            place of turns, or because the ties were too many to find one by one.
        upgrades: The changes that were tried.
        best: The change that adds the most time for each battery, if any adds time.
        best_is_enough: Whether that change makes the level last for the whole required life.
        complete: False if time ran out before every change had been tried.
    """

    lasts: float
    margin: float
    tied: tuple[str, ...]
    tied_is_rough: bool
    upgrades: tuple[Upgrade, ...]
    best: Upgrade | None
    best_is_enough: bool
    complete: bool


class _NewBatteries(NamedTuple):
    """These `nodes` get batteries `factor` times as large, or new cells if the factor is None."""

    nodes: Flags
    factor: float | None


class _Ties(NamedTuple):
    nodes: Flags
    is_rough: bool


def find_limits(curve: Curve, solver: Solver, exact: Solver) -> Limits:
    """`solver` is the curve's own method, and `exact` is the one that gives shadow prices."""
    trials = _BatteryTrials(curve, solver, exact)
    ties = trials.ties(trials.problem)
    upgrades: list[Upgrade] = []
    complete = True
    try:
        for change in trials.changes(ties.nodes):
            upgrades.append(trials.upgrade(change))
            if change.factor and trials.is_enough(upgrades[-1]):
                # Doubling these batteries is enough, so there is no need for more, and less may do.
                upgrades[-1] = trials.less_than_double(change.nodes) or upgrades[-1]
                break
    except OutOfTimeError:
        complete = False

    useful = [upgrade for upgrade in upgrades if upgrade.gain]
    best = max(useful, key=lambda upgrade: upgrade.gain / len(upgrade.nodes), default=None)
    margin = trials.present_duration / curve.periods[0].duration - 1
    return Limits(
        lasts=trials.present_duration,
        margin=margin if margin > _NOTHING else 0.0,
        tied=tuple(compress(curve.problem.network.ids, ties.nodes)),
        tied_is_rough=ties.is_rough,
        upgrades=tuple(upgrades),
        best=best,
        best_is_enough=best is not None and trials.is_enough(best),
        complete=complete,
    )


class _BatteryTrials:
    """Solves a curve's finest level again, with other batteries."""

    def __init__(self, curve: Curve, solver: Solver, exact: Solver) -> None:
        self._first = curve.periods[0]
        self._solver = solver
        self._exact = exact
        problem = with_nominal_batteries(replace(curve.problem, readings=None))
        self._energy = problem.network.energy
        self._has_a_battery = on_battery(problem.network) & (self._energy > 0)

        self.present_duration = self._first.duration
        if problem.last and len(curve.periods) > 1:
            # The level is as long as the lower ones let it be, so those stay in the problem.
            self.problem = problem.starting_at(self._first.precision)
        else:
            finest = problem.level(self._first.precision)
            self.problem = replace(problem, levels=(finest,), last=None)
            if problem.last:  # The plan stops at the required life, but the level could go on.
                self.present_duration = self._duration_with(self._energy)

    def _duration_with(self, energy: Floats) -> float:
        curve = self._solver(self.problem.with_energy(energy))
        return curve.durations.get(self._first.precision, 0.0)

    # The changes of battery.

    def changes(self, tied: Flags) -> Iterator[_NewBatteries]:
        """The changes that are worth trying. No two of them lead to the same batteries."""
        seen = {self._energy.tobytes()}
        for change in self._possible_changes(tied):
            batteries = self._energy_after(change).tobytes()
            if batteries not in seen:
                seen.add(batteries)
                yield change

    def _possible_changes(self, tied: Flags) -> Iterator[_NewBatteries]:
        """First new cells, and then batteries of twice the size, each for ever more nodes."""
        partly_used = self._has_a_battery & (self._energy < _PARTLY_USED * self._new_cell())
        yield _NewBatteries(tied & partly_used, factor=None)
        yield _NewBatteries(partly_used, factor=None)

        doubling_the_tied = _NewBatteries(tied, factor=2)
        yield doubling_the_tied
        is_small = len(self._energy) <= _MOST_NODES_FOR_A_SECOND_SEARCH
        if is_small and (self._has_a_battery & ~tied).any():
            doubled = self.problem.with_energy(self._energy_after(doubling_the_tied))
            next_to_limit = self.ties(doubled).nodes
            yield _NewBatteries(tied | next_to_limit, factor=2)
        yield _NewBatteries(self._has_a_battery, factor=2)

    def _new_cell(self) -> float:
        return float(self._energy[self._has_a_battery].max())

    def _energy_after(self, change: _NewBatteries) -> Floats:
        energy = self._energy.copy()
        if change.factor is None:
            energy[change.nodes] = self._new_cell()
        else:
            energy[change.nodes] *= change.factor
        return energy

    def upgrade(self, change: _NewBatteries) -> Upgrade:
        energy = self._energy_after(change)
        lasts = self._duration_with(energy)
        gain = lasts - self.present_duration
        sizes = energy[change.nodes]
        return Upgrade(
            nodes=tuple(compress(self.problem.network.ids, change.nodes)),
            factor=change.factor,
            joules=(float(sizes.min()), float(sizes.max())),
            lasts=lasts,
            gain=gain if gain > _NOTHING * self.present_duration else 0.0,
        )

    def is_enough(self, upgrade: Upgrade) -> bool:
        """Whether the level now lasts for a required life, which it did not before."""
        return self.problem.last is not None and upgrade.lasts >= self.problem.last * (1 - TRACE)

    def less_than_double(self, nodes: Flags) -> Upgrade | None:
        """The smallest enlargement of these batteries that is enough, if less than double is."""
        for factor in _LESS_THAN_DOUBLE:
            upgrade = self.upgrade(_NewBatteries(nodes, factor))
            if self.is_enough(upgrade):
                return upgrade
        return None

    # The batteries that limit the level.

    def ties(self, problem: Problem) -> _Ties:
        """If a plan has no proof, the prices of its level alone with steady shares stand in."""
        if self._first.stretches:
            return _Ties(_emptied_by(self._exact(problem)), is_rough=True)
        # If the report's own plan has only a ceiling, we save a slow solve that would end likewise.
        if not self._first.ceiling:
            curve = self._exact(problem)
            if not curve.periods or curve.periods[0].certificate:
                return self._ties_by_nudging(problem, curve)
        steady = replace(problem, turns=False, last=None, levels=problem.levels[:1])
        ties = self._ties_by_nudging(steady, self._exact(steady))
        return ties._replace(is_rough=True)

    def _ties_by_nudging(self, problem: Problem, solved: Curve) -> _Ties:
        """Enlarge the batteries that have a shadow price, and look again until the period grows."""
        energy = problem.network.energy
        tied = np.zeros(len(energy), np.bool_)
        if not solved.periods:
            return _Ties(tied, is_rough=False)

        first = solved.periods[0]
        latest = solved
        for _ in range(min(_MOST_ROUNDS, _MOST_NODES_SOLVED // len(energy) + 1)):
            for period in latest.periods:
                if period.precision == first.precision:
                    tied[limiting_nodes(latest.problem, period)] = True
            latest = self._exact(problem.with_energy(np.where(tied, _NUDGE * energy, energy)))
            if latest.durations.get(first.precision, 0) > _MOVED * first.duration:
                return _Ties(tied, is_rough=False)
        # The ties are too many to find one by one. Each of them runs empty, though others may too.
        end = problem.last or first.duration
        runs_empty = timeline_of(latest).empty_at <= _MOVED * end
        return _Ties(tied | (runs_empty & (energy > 0)), is_rough=True)


def _emptied_by(curve: Curve) -> Flags:
    """A mesh that repairs its tree has no shadow prices, so we name the batteries it empties."""
    if not curve.periods:
        return np.zeros(len(curve.problem.network), np.bool_)
    timeline = timeline_of(curve)
    runs_empty = timeline.empty_at <= _MOVED * curve.periods[0].end
    return runs_empty & (timeline.spent_on_traffic > 0)
