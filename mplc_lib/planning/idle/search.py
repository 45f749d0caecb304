"""A search for the later periods under idle drain, which always holds a feasible plan.

Once it is settled after which period each node retires, the rest is linear. So we try end times T
for the new period. Each time, a node takes part for as long as it can afford to beside what it
spends in the best plan so far, which keeps that plan feasible. Then the retirements are chosen
afresh, over the paths that this has met: by rounding a relaxation, and on a small network by a MIP.
"""

from contextlib import suppress

import numpy as np

from mplc_lib.errors import NumericalFailure
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.problem import idle_drain
from mplc_lib.planning.idle.dive import rounded_retirements
from mplc_lib.planning.idle.known_paths import KnownPaths, Stages, known_paths, last_affordable
from mplc_lib.planning.idle.mip import best_retirements
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.column_generation.master import Master, Plan

_TRIALS, _POLISHES, _MIPS, _CLOSE = 10, 4, 3, 1e-4
_HOPES = (1, 1.5)  # The lengths to round for, as multiples of the longest so far.
MOST_NODES_FOR_A_MIP = 24
_MOST_HOPS_TO_ROUND = 8_000  # Over all known paths. Beyond that, it takes too long.
_PATHS_TO_KEEP = 2_000


class Search:
    """Each stage's precision and duration, which is zero for a level that does not run."""

    def __init__(self, master: Master, precision: int, plan: Plan, duration: float) -> None:
        self.master, self.plan = master, plan
        self.precisions, self.durations = [precision], [duration]
        problem = master.instance.problem
        self._energy, self._idle = problem.network.energy, idle_drain(problem)
        self._longest = 0.0  # Of the new period, under `plan`.
        self._ceiling = 0.0  # A length that the new period is not expected to pass.
        master.fix(0, duration)
        master.paths_to_keep = _PATHS_TO_KEEP  # Other retirements will want other paths.

    @property
    def _start(self) -> float:
        return sum(self.durations)

    def add(self, precision: int, shortest: float, slack: float) -> bool:
        """Run this level next for as long as we can find a way to, if that is long enough."""
        master, before = self.master, self.plan
        self._sets = master.instance.sets(precision)
        if not self._can_serve(self._energy > self._idle * (self._start + shortest)):
            return False
        stage = master.open(precision)
        self.precisions.append(precision)
        self._longest = 0.0
        with suppress(NumericalFailure):
            self._climb(self._spare_the_useful(shortest))
        with suppress(NumericalFailure):
            if self._longest:
                self._climb(self._spare_the_useful(1.02 * self._longest))
        with suppress(NumericalFailure):
            if len(master.pool()[0].node) <= _MOST_HOPS_TO_ROUND:
                self._choose_afresh(shortest)
        duration = self._longest * (1 - slack)
        if duration < shortest:
            self.plan, duration = before, 0.0
            master.close(stage)
        else:
            master.fix(stage, duration)
        self.durations.append(duration)
        return duration > 0

    def _choose_afresh(self, shortest: float) -> None:
        """If nobody paid for idling after the first period, we get a true ceiling and new paths."""
        offers = self._offers(shortest)
        ceiling, _ = self._solve(offers[0], offers > 0, self.plan)
        ceiling = min(ceiling, self._latest_death() - self._start)
        if ceiling <= max(shortest, self._longest * (1 + _CLOSE)):
            return
        self._ceiling = ceiling
        for hold in (False, True) if sum(map(bool, self.durations)) > 1 else (False,):
            for hope in _HOPES:
                self._round(hope * (self._longest or shortest), hold)
        for _ in range(_MIPS if len(self._energy) <= MOST_NODES_FOR_A_MIP else 0):
            known = self._known()
            self._polish(best_retirements(known, ceiling / self._start))
            if len(self.master.pool()[0].point) <= known.paths:
                return

    def _known(self) -> KnownPaths:
        self.master.diversify(self.plan.paths)
        return known_paths(self.master, self.durations)

    def _round(self, length: float, hold: bool) -> None:
        held = self._latest(self.plan, self._offers(0)[:-1])[1] if hold else None
        if (last := rounded_retirements(self._known(), length / self._start, held)) is not None:
            with suppress(NumericalFailure):
                self._polish(last)

    def _can_serve(self, nodes: Flags) -> bool:
        graph = self.master.instance.graph
        return bool(np.isfinite(point_costs(graph, self._sets, np.where(nodes, 1.0, np.inf))).all())

    def _earlier(self, plan: Plan) -> tuple[Floats, Stages]:
        """What each node spends before the new period, and the last stage in which it does."""
        power = self.master.spending(plan)[: len(self.durations)] * np.c_[self.durations]
        return power.sum(axis=0), (np.c_[1 : len(power) + 1] * (power > 0)).max(axis=0) - 1

    def _latest(self, plan: Plan, offers: Floats) -> tuple[Floats, Stages]:
        """As `_earlier`, but each node stays for as long as these offers cover what it spends."""
        spent, last = self._earlier(plan)
        return spent, np.maximum(last, last_affordable(offers, spent))

    def _offers(self, length: float) -> Floats:
        """A row for each stage: what each node can spend if it retires at that stage's end."""
        return self._energy - np.outer(np.cumsum([*self.durations, length]), self._idle)

    def _solve(self, limits: Floats, usable: Flags, keep: Plan) -> tuple[float, Plan | None]:
        if not self._can_serve(usable[-1]):
            return 0.0, None
        self.master.restrict(np.maximum(limits, 0), usable, keep.paths)
        reached = self.master.maximise({len(self.durations): 1.0})
        if reached < 1e-9 * self._start:
            return 0.0, None
        return reached, self.master.plan(np.array([*self.durations, reached]))

    def _spare_the_useful(self, length: float) -> Plan:
        """Plan the past again as if the new period cost no idling, to learn whom it could use."""
        offers = self._offers(length)
        spent, last = self._latest(self.plan, offers[:-1])
        usable = np.c_[: len(offers)] <= last
        usable[-1] = offers[-1] > 0
        limits = np.maximum(offers[np.maximum(last, 0), np.arange(len(last))], spent)
        reached, plan = self._solve(limits, usable, self.plan)
        if not self._longest:
            self._ceiling = min(2 * reached + length, self._latest_death() - self._start)
        return plan or self.plan

    def _latest_death(self) -> float:
        lives = np.divide(
            self._energy, self._idle, np.full(len(self._idle), np.inf), where=self._idle > 0
        )
        return float(np.maximum.reduceat(lives[self._sets.node], self._sets.first[:-1]).min())

    def _climb(self, guide: Plan) -> None:
        """Close in on the longest trial that its own retirements can live up to."""
        low, high = self._longest, self._ceiling
        trial = (low + high) / 2 if not low else min(1.02 * low, high)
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
            power = self.master.spending(self.plan)[-1]
            spent, last = self._earlier(self.plan)
            idle_until = last_affordable(self._offers(self._longest), spent)
            self._polish(
                np.where(power > 0, len(self.durations), np.where(spent > 0, last, idle_until))
            )

    def _polish(self, last: Stages) -> None:
        trial = self._longest or 1e-3 * self._ceiling
        for _ in range(_POLISHES):
            _, estimate, plan = self._try(last, trial, self.plan)
            if not plan or abs(estimate - trial) < 1e-9 * trial:
                return
            trial = estimate

    def _try(self, last: Stages, length: float, keep: Plan) -> tuple[float, float, Plan | None]:
        """How long the programme runs with these retirements, and the length to try next."""
        offers, nodes = self._offers(length), np.arange(len(last))
        usable = np.c_[: len(offers)] <= last
        limits = np.where(last < 0, 0, offers[last, nodes])
        reached, plan = self._solve(limits, usable & (limits > 0), keep)
        if plan is None:
            return 0.0, 0.0, None

        # Whatever was tried, arithmetic on the plan itself says how long it can really run.
        spent, used_until = self._earlier(plan)
        power, at_start = self.master.spending(plan)[-1], self._offers(0)
        sound = spent <= at_start[used_until, nodes] + 1e-11 * self._energy
        if (sound | (spent == 0)).all():
            lasts = ((at_start[-1] - spent)[power > 0] / (power + self._idle)[power > 0]).min()
            if lasts > self._longest:
                self._longest, self.plan = float(lasts), plan
        slope = float((self.master.prices * self._idle)[usable[-1]].sum())
        return reached, (reached + slope * length) / (1 + slope), plan
