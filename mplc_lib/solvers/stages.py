"""The stages of a programme, and a plan for them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.periods import Route
from mplc_lib.numerics import MAX_OVERDRAFT, NumericalFailure
from mplc_lib.routing.graph import Sets, pack_sets
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.paths import Paths, energy_spent, lengths, select
from mplc_lib.routing.trees import point_costs


class Charges(NamedTuple):
    """What a joule at each node costs in one stage: its `weight` in that node's battery row, and
    its `cost` in the objective. The paper's model has weights of one, and no costs."""

    weight: Floats
    cost: Floats


class Stages:
    """Each stage is a level that runs for some time. Their points are numbered in one sequence.

    `bans` has a row for each stage: zero at the nodes that may take part, and infinite at the rest,
    so that adding it to prices takes those out of every path. Either every stage has `charges`,
    or none has.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.candidates: list[Ints] = []
        self.sets = Sets(np.zeros(1, np.int32), np.empty(0, np.int32))
        self.first_point = [0]
        self.of_point = np.empty(0, np.intp)
        self.bans: list[Floats] = []
        self.charges: list[Charges] = []

    def __len__(self) -> int:
        return len(self.bans)

    def open(
        self, precision: int, banned: Flags | None = None, charges: Charges | None = None
    ) -> int:
        """Add a stage, and return its number."""
        stage, candidates = len(self), self.instance.candidates[precision]
        self.candidates += candidates
        self.sets = pack_sets(self.candidates)
        self.first_point.append(len(self.candidates))
        self.of_point = np.concatenate([self.of_point, np.full(len(candidates), stage)])
        everyone = np.zeros(len(self.instance.batteries))
        self.bans.append(everyone if banned is None else np.where(banned, np.inf, 0))
        self.charges += [charges] if charges else []
        return stage

    def allow(self, paths: Paths) -> Flags:
        """Whether each path keeps clear of the nodes that its stage bans."""
        if not len(paths.point):
            return np.empty(0, np.bool_)
        return np.asarray(np.add.reduceat(self.along(paths, self.bans), paths.first[:-1]) == 0)

    def along(self, paths: Paths, by_stage: list[Floats]) -> Floats:
        """For each node of each path, its value in the path's stage."""
        stage = self.of_point[paths.point].repeat(lengths(paths))
        return np.asarray(np.array(by_stage)[stage, paths.node])

    def costs(self, prices: Floats) -> Floats:
        """The least that one time unit of each stage can cost at these prices."""
        costs = point_costs(self.instance.graph, self.sets, prices)
        return np.add.reduceat(costs, self.first_point[:-1]) * self.instance.problem.flow


@dataclass(frozen=True)
class Plan:
    """The paths in use, each with its share of its point, and the part of each battery spent."""

    stages: Stages
    paths: Paths
    shares: Floats
    used_up: Floats

    def of_stage(self, stage: int) -> tuple[Paths, Floats]:
        """One stage's paths, with its points numbered from 0, and their shares."""
        mine = self.stages.of_point[self.paths.point] == stage
        paths = select(self.paths, mine)
        return paths._replace(point=paths.point - self.stages.first_point[stage]), self.shares[mine]

    def routes(self, stage: int) -> tuple[Route, ...]:
        return self.stages.instance.routes(*self.of_stage(stage))

    def power(self) -> Floats:
        """A row for each stage: the joules that each node spends in one of its time units."""
        flow = self.shares * self.stages.instance.problem.flow
        of_path, count = self.stages.of_point[self.paths.point], len(self.used_up)
        rows = range(len(self.stages))
        return np.array([energy_spent(self.paths, flow * (of_path == s), count) for s in rows])

    def debts(self, limits: Floats | None = None) -> Floats:
        """The joules that each node spends beyond its battery, or its limit, through rounding.

        More than rounding explains is a `NumericalFailure`. At high prices even these debts may
        spoil a proof, which is the caller's to check.
        """
        batteries = self.stages.instance.batteries
        over = np.maximum(self.used_up - (1 if limits is None else limits / batteries), 0)
        if over.max() > MAX_OVERDRAFT:
            raise NumericalFailure(f"the plan overdraws a battery by {over.max():.0e} of it")
        return np.asarray(over * batteries)
