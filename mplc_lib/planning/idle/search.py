"""A local search for the later steady periods, which always holds a feasible plan.

    maximise T   such that   what node i spends <= E_i - p_i·(the end of the stage r_i),
                             i takes no part after r_i, and earlier periods keep their durations.

For given retirements r and a trial T, that is linear. So we try values of T. Each time, a node
takes part for as long as it can afford to beside what it spends in the best plan so far, which
keeps that plan feasible. Then the retirements are chosen afresh, over the paths that this has met:
by a `dive`, and on a small network by a `mip`.
"""

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import MAX_OVERDRAFT, NEGLIGIBLE, on_failure
from mplc_lib.planning.idle.dive import rounded_retirements
from mplc_lib.planning.idle.known_paths import KnownPaths, known_paths
from mplc_lib.planning.idle.mip import best_retirements
from mplc_lib.planning.idle.newton import newton_step
from mplc_lib.planning.idle.retirement import (
    Retirements,
    idle_lives,
    in_service,
    last_affordable,
    last_used,
    offers,
)
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.stages import Plan

# Raising any of these counts gains a little on a few networks, and costs time on all.
_TRIALS = 10  # Values of T in one climb.
_POLISHES = 4  # Values of T for one choice of retirements.
_MIPS = 3  # Each may meet paths that the next can use.
_CLOSE = 1e-4  # Of the time so far: a climb ends when its bracket is this narrow.
_NEXT_STEP = 1.02  # A second climb starts this far above the first one's result.
_FIRST_TRIAL = 1e-3  # Of the ceiling, where no length is known to work.
_HOPES = (1, 1.5)  # The lengths to dive for, as multiples of the longest so far.
MOST_NODES_FOR_A_MIP = 24  # Beyond that, it takes too long.
_MOST_HOPS_TO_DIVE = 8_000  # Likewise, over all known paths.
_PATHS_TO_KEEP = 2_000  # Other retirements will want other paths.


class Search:
    """Each stage's precision and duration, which is zero for a level that does not run."""

    def __init__(
        self, programme: PathProgramme, precision: int, plan: Plan, duration: float
    ) -> None:
        self.plan = plan
        self.precisions, self.durations = [precision], [duration]
        self._programme, self._instance = programme, programme.instance
        self._problem = programme.instance.problem
        self._energy, self._idle = self._problem.network.energy, idle_drain(self._problem)
        self._last_tried = plan
        self._longest = 0.0  # Of the new period, under `plan`.
        self._ceiling = 0.0  # A length that the new period is not expected to pass.
        programme.fix(0, duration)

    @property
    def _start(self) -> float:
        return sum(self.durations)

    def add(self, precision: int, shortest: float, slack: float) -> bool:
        """Run this level next for as long as we can find a way to, if that is long enough."""
        programme, before = self._programme, self.plan
        if not self._can_serve(precision, self._energy > self._idle * (self._start + shortest)):
            return False
        stage = programme.open(precision, self._last_tried)
        self.precisions.append(precision)
        self._longest = 0.0
        with on_failure("going on without the first climb"):
            self._climb(self._spare_the_useful(shortest))
        with on_failure("going on without the second climb"):
            if self._longest:
                self._climb(self._spare_the_useful(_NEXT_STEP * self._longest))
        with on_failure("keeping the retirements that the climbs found"):
            if len(programme.lp.paths.node) <= _MOST_HOPS_TO_DIVE:
                self._choose_afresh(shortest)
        duration = self._longest * (1 - slack)
        if duration < shortest:
            self.plan, duration = before, 0.0
            programme.lp.at_most(stage, 0)
        else:
            programme.fix(stage, duration)
        self.durations.append(duration)
        return duration > 0

    def _choose_afresh(self, shortest: float) -> None:
        """If nobody paid for idling after the first period, we get a true ceiling and new paths."""
        offered = self._offers(shortest)
        solved = self._solve(offered[0], offered > 0, self.plan)
        ceiling = min(solved[0].value if solved else 0.0, self._latest_death() - self._start)
        if ceiling <= max(shortest, self._longest * (1 + _CLOSE)):
            return
        self._ceiling = ceiling
        for hold in (False, True) if sum(map(bool, self.durations)) > 1 else (False,):
            for hope in _HOPES:
                self._dive(hope * (self._longest or shortest), hold)
        for _ in range(_MIPS if len(self._energy) <= MOST_NODES_FOR_A_MIP else 0):
            known = self._known()
            self._polish(best_retirements(known, ceiling / self._start))
            if len(self._programme.lp.paths.point) <= known.paths:
                return

    def _known(self) -> KnownPaths:
        lp = self._programme.lp
        for paths in (self.plan.paths, *self._programme.pricer.varied_paths()):
            lp.add_paths(paths)
        return known_paths(lp.stages, lp.paths, self.durations)

    def _dive(self, length: float, hold: bool) -> None:
        held = self._latest(self.plan, self._offers(0)[:-1])[1] if hold else None
        if (last := rounded_retirements(self._known(), length / self._start, held)) is not None:
            with on_failure("dropping this dive's retirements"):
                self._polish(last)

    def _can_serve(self, precision: int, nodes: Flags) -> bool:
        graph, sets = self._instance.graph, self._instance.sets(precision)
        return bool(np.isfinite(point_costs(graph, sets, np.where(nodes, 1.0, np.inf))).all())

    def _earlier(self, plan: Plan) -> tuple[Floats, Retirements]:
        """What each node spends before the new period, and the last stage in which it does."""
        spent = plan.power()[: len(self.durations)] * np.c_[self.durations]
        return spent.sum(axis=0), last_used(spent)

    def _latest(self, plan: Plan, offered: Floats) -> tuple[Floats, Retirements]:
        """As `_earlier`, but each node stays for as long as these offers cover what it spends."""
        spent, last = self._earlier(plan)
        return spent, np.maximum(last, last_affordable(offered, spent))

    def _offers(self, length: float) -> Floats:
        return offers(self._problem, [*self.durations, length])

    def _solve(self, limits: Floats, usable: Flags, keep: Plan) -> tuple[Solution, Plan] | None:
        """The longest new period within these limits, if there is one."""
        if not self._can_serve(self.precisions[-1], usable[-1]):
            return None
        self._programme.restrict(np.maximum(limits, 0), usable, keep.paths)
        solution = self._programme.maximise({len(self.durations): 1.0}, _PATHS_TO_KEEP)
        if solution.value < NEGLIGIBLE * self._start:
            return None
        self._last_tried = solution.plan(np.array([*self.durations, solution.value]))
        return solution, self._last_tried

    def _spare_the_useful(self, length: float) -> Plan:
        """Plan the past again as if the new period cost no idling, to learn whom it could use."""
        offered = self._offers(length)
        spent, last = self._latest(self.plan, offered[:-1])
        usable = in_service(last, len(offered))
        usable[-1] = offered[-1] > 0
        limits = np.maximum(offered[np.maximum(last, 0), np.arange(len(last))], spent)
        solved = self._solve(limits, usable, self.plan)
        if not self._longest:
            reached = solved[0].value if solved else 0.0
            self._ceiling = min(2 * reached + length, self._latest_death() - self._start)
        return solved[1] if solved else self.plan

    def _latest_death(self) -> float:
        """When some point of the new level has lost its last candidate to idling alone."""
        lives, sets = idle_lives(self._problem), self._instance.sets(self.precisions[-1])
        return float(np.maximum.reduceat(lives[sets.node], sets.first[:-1]).min())

    def _climb(self, guide: Plan) -> None:
        """Close in on the longest trial that its own retirements can live up to."""
        low, high = self._longest, self._ceiling
        trial = (low + high) / 2 if not low else min(_NEXT_STEP * low, high)
        for _ in range(_TRIALS):
            _, last = self._latest(guide, self._offers(trial))
            reached, estimate, plan = self._try(last, trial, guide)
            if reached >= trial and plan:
                low, guide = trial, plan
            else:
                high = trial
            low = max(low, self._longest)
            if high - low < _CLOSE * (self._start + low) and low:
                break
            trial = estimate if low * (1 + _CLOSE) < estimate < high else (low + high) / 2
        if self._longest:
            # A node that the new period does not need can retire sooner, and give the past more.
            spent, last = self._earlier(self.plan)
            idle_until = last_affordable(self._offers(self._longest), spent)
            sooner = np.where(spent > 0, last, idle_until)
            self._polish(np.where(self.plan.power()[-1] > 0, len(self.durations), sooner))

    def _polish(self, last: Retirements) -> None:
        """Find the length that suits these retirements."""
        trial = self._longest or _FIRST_TRIAL * self._ceiling
        for _ in range(_POLISHES):
            _, estimate, plan = self._try(last, trial, self.plan)
            if not plan or abs(estimate - trial) < NEGLIGIBLE * trial:
                return
            trial = estimate

    def _try(
        self, last: Retirements, length: float, keep: Plan
    ) -> tuple[float, float, Plan | None]:
        """How long the programme runs with these retirements, and the length to try next."""
        offered, nodes = self._offers(length), np.arange(len(last))
        usable = in_service(last, len(offered))
        limits = np.where(last < 0, 0, offered[last, nodes])
        if not (solved := self._solve(limits, usable & (limits > 0), keep)):
            return 0.0, 0.0, None
        solution, plan = solved

        # Whatever was tried, arithmetic on the plan itself says how long it can really run.
        spent, used_until = self._earlier(plan)
        power, at_start = plan.power()[-1], self._offers(0)
        sound = spent <= at_start[used_until, nodes] + MAX_OVERDRAFT * self._energy
        if (sound | (spent == 0)).all():
            lasts = ((at_start[-1] - spent)[power > 0] / (power + self._idle)[power > 0]).min()
            if lasts > self._longest:
                self._longest, self.plan = float(lasts), plan
        # Newton's step: a longer period takes this much from what the nodes in it offer.
        slope = float((solution.prices * self._idle)[usable[-1]].sum())
        return solution.value, newton_step(length, solution.value, slope), plan
