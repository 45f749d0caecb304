"""The library's programme over paths, with what the searches under idle drain need from it.

They limit what each node may spend, ban nodes from a stage, charge for energy, and stop early.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.periods import Certificate, Skipped
from mplc_lib.model.periods import Period as PlainPeriod
from mplc_lib.numerics import NumericalFailure
from mplc_lib.routing.paths import Paths, no_paths, select
from mplc_lib.solvers.column_generation.pricing import FIRST_TREES, Pricer
from mplc_lib.solvers.column_generation.programme import MAX_ROUNDS, PathProgramme
from mplc_lib.solvers.column_generation.restricted_lp import RestrictedLP
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.stages import Charges
from mplc_planner.planning.instance import SiteInstance

_PATIENCE = 2  # Rounds. A degenerate one gains nothing, though the next may.
_TREES_AROUND_BANS = 2
# For `varied_paths`: so many trees, with each weight scaled by a random power of 2 up to this one.
_RANDOM_TREES, _WIDEST_POWER = 20, 7


class _SiteLP(RestrictedLP):
    def equate(self, one: int, other: int) -> None:
        """Make two stages equally long. No stage may be opened afterwards."""
        pair = np.array([one, other], np.int32)
        self.highs.addRow(0, 0, 2, pair, self._stage_units[pair] / self._stage_units[one] * (1, -1))

    def limit_spending(self, joules: Floats) -> None:
        """In place of each node's whole battery."""
        count, upper = len(joules), self.full * joules / self._row_units
        rows = np.arange(count, dtype=np.int32)
        self.highs.changeRowsBounds(count, rows, np.full(count, -np.inf), upper)

    def apply_bans(self) -> None:
        """Close the paths through a node that their stage bans, and open all others."""
        upper = np.where(self.stages.allow(self.paths), np.inf, 0)
        self.highs.changeColsBounds(len(upper), self._path_columns(), np.zeros(len(upper)), upper)

    def minimise_energy(self) -> None:
        """Charge each path, known or to come, for all the joules that it takes."""
        joules = np.add.reduceat(self.paths.joules, self.paths.first[:-1])
        joules *= self._point_flow[self.paths.point]
        self._joule_cost = 1 / (np.median(joules) or 1)
        self.highs.changeColsCost(len(joules), self._path_columns(), joules * self._joule_cost)


class _SitePricer(Pricer):
    def paths_around_bans(self) -> Paths:
        """A path for each point of the newest stage, after its bans have changed."""
        newest = len(self._stages) - 1
        guide = self._charged(newest, self.average) + self._stages.bans[newest]
        return self._any_paths(newest, guide[None], _TREES_AROUND_BANS)

    def varied_paths(self) -> Iterator[Paths]:
        """For every stage, some paths that no prices have asked for."""
        shape = (_RANDOM_TREES, len(self._batteries))
        factors = 2.0 ** np.random.default_rng(0).integers(-_WIDEST_POWER, _WIDEST_POWER + 1, shape)
        for stage, ban in enumerate(self._stages.bans):
            yield self._any_paths(stage, (1 / self._batteries + ban)[None], FIRST_TREES)
            yield self._any_paths(stage, factors / self._batteries + ban, 1)


class SiteProgramme(PathProgramme):
    _lp_type = _SiteLP
    _pricer_type = _SitePricer
    instance: SiteInstance
    lp: _SiteLP
    pricer: _SitePricer

    def open_charged(
        self, precision: int, time_unit: float, banned: Flags, charges: Charges, paths: Paths
    ) -> int:
        """Add a stage with charges of its own, starting from `paths`, whose points count from 0."""
        stage = self.stages.open(precision, banned, charges)
        self.lp.add_stage(stage, time_unit)
        paths = paths._replace(point=paths.point + self.stages.first_point[stage])
        self.lp.add_new_paths(select(paths, self.stages.allow(paths)))
        self.lp.add_paths(self.pricer.paths_around_bans())
        return stage

    def restrict(self, limits: Floats, usable: Flags, keep: Paths | None = None) -> None:
        """Let each node spend `limits`, in the stages whose row of `usable` says so.

        The paths to `keep` are those of a plan that still meets the fixed durations.
        """
        self.lp.limit_spending(limits)
        self.stages.bans = [np.where(nodes, 0.0, np.inf) for nodes in usable]
        self.lp.add_paths(keep or no_paths())
        self.lp.add_paths(self.pricer.paths_around_bans())
        self.lp.apply_bans()

    def nearly_maximise(self, values: Mapping[int, float], tolerance: float) -> Solution:
        """As `maximise`, but it stops once a few rounds together gain less than this part."""
        reached = []
        for solution in self._rounds(values):
            reached.append(solution.value)
            if (
                len(reached) > _PATIENCE
                and reached[-1 - _PATIENCE] > solution.value * (1 - tolerance) > 0
            ):
                break
        return solution

    def minimise_energy(self, feasible: Paths | None = None) -> Solution:
        """With every stage fixed, the least joules in all, from some `feasible` paths on."""
        self.lp.add_paths(feasible or no_paths())
        self.lp.minimise_energy()
        for _ in range(MAX_ROUNDS):
            solution = self.lp.solve()
            new = self.pricer.improving_paths(solution, self.lp.paths)
            if not len(new.point):
                return solution
            self.lp.add_new_paths(new)
        raise NumericalFailure("paths that save energy keep turning up")


def check_debts(debts: Floats, proven: Iterable[PlainPeriod | Skipped], most: float) -> None:
    """Fail if, at its own prices, these joules would raise any bound by more than that part."""
    for each in proven:
        proof: Certificate | None = each.certificate
        if proof and proof.prices and debts @ proof.prices > most * max(proof.bound, 1):
            raise NumericalFailure(f"an overdraft spoils the proof of precision {each.precision}")
