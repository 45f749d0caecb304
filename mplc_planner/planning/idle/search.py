"""A local search for the later steady periods, which always holds a feasible plan.

The search adds one period at a time. With T for the new period's length, and r_i for the stage
after which node i retires, the problem is

    maximise T   such that   what node i spends <= E_i - p_i·(the end of the stage r_i),
                             i takes no part after r_i, and earlier periods keep their durations.

For given retirements, and with the offers worked out for a trial value of T, that is a linear
programme. The search has three moves:

- A *climb* tries one value of T after another. In each trial, a node takes part for as long as it
  can afford to beside what it spends in the best plan so far, which keeps that plan feasible.
- A *polish* keeps the retirements fixed, and finds the T that suits them by Newton's method.
- Last, the retirements are *chosen afresh* over the paths that the climbs have met: by a `dive`,
  and on a small network by a `mip`. Each such choice is polished.
"""

from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.numerics import MAX_OVERDRAFT, NEGLIGIBLE, on_failure
from mplc_lib.solvers.stages import Plan
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.idle.dive import free_dive, held_dive
from mplc_planner.planning.idle.known_paths import KnownPaths, known_paths
from mplc_planner.planning.idle.mip import best_retirements
from mplc_planner.planning.idle.newton import newton_step
from mplc_planner.planning.idle.retirement import (
    Retirements,
    can_serve,
    idle_lives,
    in_service,
    last_affordable,
    last_used,
    offers,
    offers_at,
)
from mplc_planner.planning.programme import SiteProgramme

# Raising any of these three counts gains a little on a few networks, and costs time on all.
_TRIALS_IN_A_CLIMB = 10
_TRIALS_IN_A_POLISH = 4
_MAX_MIPS = 3  # Polishing one MIP's answer may meet paths that the next MIP can use.

_CLOSE = 1e-4  # A climb ends when its bracket is narrower than this part of the time so far.
_NEXT_STEP = 1.02  # The second climb starts at this multiple of the first climb's result.
_FIRST_TRIAL = 1e-3  # If no length is known to work, a polish starts at this part of the ceiling.
_HOPES = (1, 1.5)  # The lengths to dive for, as multiples of the longest length so far.
MOST_NODES_FOR_A_MIP = 24  # With more nodes, the MIP takes too long.
_MOST_HOPS_TO_DIVE = 8_000  # With more hops in all the known paths, a dive takes too long.
_PATHS_TO_KEEP = 2_000  # Paths that are useless now are kept, as other retirements may want them.


class _Past(NamedTuple):
    """What each node has `spent` before the new period, and the last stage in which it did so."""

    spent: Floats
    last_used: Retirements

    def latest_retirements(self, offered: Floats) -> Retirements:
        """Let each node stay for as long as these offers cover what it has spent."""
        return np.maximum(self.last_used, last_affordable(offered, self.spent))


class _Solved(NamedTuple):
    """The length that the programme `reached` for the new period, with its prices and plan."""

    reached: float
    prices: Floats
    plan: Plan


class _Trial(NamedTuple):
    """The length that a trial `reached`, Newton's `estimate` of the length to try next, and the
    trial's plan. If the new period could not run, both lengths are zero and there is no plan."""

    reached: float
    estimate: float
    plan: Plan | None


class RetirementSearch:
    """A curve that starts with a given first period, and to which `add` appends later ones.

    `precisions` and `durations` have an entry for each stage of the programme. The duration is zero
    for a level that does not run. `plan` is the best plan so far, for all the stages.
    """

    def __init__(
        self, programme: SiteProgramme, precision: int, plan: Plan, duration: float
    ) -> None:
        self.plan = plan
        self.precisions = [precision]
        self.durations = [duration]
        self._programme = programme
        self._instance = programme.instance
        self._problem = programme.instance.problem
        self._energy = self._problem.network.energy
        self._idle = idle_drain(self._problem)
        self._last_tried = plan
        self._longest = 0.0  # How long the new period can run under `plan`.
        self._ceiling = 0.0  # A length that the new period is not expected to pass.
        programme.fix(0, duration)

    @property
    def _start(self) -> float:
        """When the new period begins."""
        return sum(self.durations)

    @property
    def _new_stage(self) -> int:
        return len(self.durations)

    def add(self, precision: int, shortest: float, slack: float, quickly: bool = False) -> bool:
        """Run this level next, for as long as we can find a way to.

        Returns whether the level runs. It does not if its period would be less than `shortest`.
        To search `quickly` is to leave out the dives and the MIPs.
        """
        survivors = self._energy > self._idle * (self._start + shortest)
        if not can_serve(self._instance, precision, survivors):
            return False
        plan_before = self.plan
        stage = self._programme.open(precision, self._last_tried)
        self.precisions.append(precision)
        self._lengthen_new_period(shortest, quickly)

        duration = self._longest * (1 - slack)
        if duration < shortest:
            self.plan = plan_before
            duration = 0.0
            self._programme.lp.at_most(stage, 0)
        else:
            self._programme.fix(stage, duration)
        self.durations.append(duration)
        return duration > 0

    def _lengthen_new_period(self, shortest: float, quickly: bool) -> None:
        """Make all the search's moves. They leave their best result in `plan` and `_longest`."""
        self._longest = 0.0
        with on_failure("going on without the first climb"):
            self._climb(self._guide_for(shortest))
        with on_failure("going on without the second climb"):
            if self._longest:
                self._climb(self._guide_for(_NEXT_STEP * self._longest))
        with on_failure("keeping the retirements that the climbs found"):
            hops = len(self._programme.lp.paths.node)
            if not quickly and hops <= _MOST_HOPS_TO_DIVE:
                self._choose_afresh(shortest)

    # Climbing.

    def _guide_for(self, length: float) -> Plan:
        """Find a plan whose earlier periods spare the nodes that the new period could use.

        We learn which nodes those are by planning the past again, as if the new period cost no
        idling. While no length is known to work, the result also sets the ceiling for the climb.
        """
        offered = self._offers(length)
        past = self._past(self.plan)
        retirements = past.latest_retirements(offered[:-1])
        usable = in_service(retirements, len(offered))
        usable[-1] = offered[-1] > 0
        own_offers = offers_at(offered, np.maximum(retirements, 0))
        limits = np.maximum(own_offers, past.spent)

        guide = self.plan
        reached = 0.0
        solved = self._solve(limits, usable, keep=self.plan)
        if solved is not None:
            guide = solved.plan
            reached = solved.reached
        if not self._longest:
            self._ceiling = min(2 * reached + length, self._length_until_a_hole())
        return guide

    def _climb(self, guide: Plan) -> None:
        """Close in on the longest trial length that the trial's own retirements can reach.

        Each trial takes its retirements from the `guide`. A trial that reaches its length becomes
        the guide of the following trials.
        """
        low = self._longest
        high = self._ceiling
        length = (low + high) / 2
        if low:
            length = min(_NEXT_STEP * low, high)

        for _ in range(_TRIALS_IN_A_CLIMB):
            retirements = self._past(guide).latest_retirements(self._offers(length))
            trial = self._try(retirements, length, keep=guide)
            if trial.plan is not None and trial.reached >= length:
                low = length
                guide = trial.plan
            else:
                high = length
            low = max(low, self._longest)
            if low and high - low < _CLOSE * (self._start + low):
                break
            if low * (1 + _CLOSE) < trial.estimate < high:
                length = trial.estimate
            else:
                length = (low + high) / 2

        if self._longest:
            self._polish(self._early_retirements())

    def _early_retirements(self) -> Retirements:
        """Retire each node as soon as its work in the best plan is done.

        A node that the new period does not need can then give more to the earlier periods. A node
        that has done no work stays available for as long as it lives.
        """
        past = self._past(self.plan)
        last_alive = last_affordable(self._offers(self._longest), past.spent)
        if_not_needed = np.where(past.spent > 0, past.last_used, last_alive)
        needed = self.plan.power()[-1] > 0
        return np.where(needed, self._new_stage, if_not_needed)

    # Choosing the retirements afresh.

    def _choose_afresh(self, shortest: float) -> None:
        """Look for better retirements by dives and MIPs, unless there is nothing left to gain."""
        ceiling = self._true_ceiling(shortest)
        if ceiling <= max(shortest, self._longest * (1 + _CLOSE)):
            return
        self._ceiling = ceiling
        self._run_dives(shortest)
        if len(self._energy) <= MOST_NODES_FOR_A_MIP:
            self._run_mips()

    def _true_ceiling(self, shortest: float) -> float:
        """Bound the new period by solving as if no node paid for idling after the first period.

        Solving this programme also brings new paths, which the dives and MIPs can use.
        """
        offered = self._offers(shortest)
        solved = self._solve(offered[0], offered > 0, keep=self.plan)
        reached = 0.0 if solved is None else solved.reached
        return min(reached, self._length_until_a_hole())

    def _run_dives(self, shortest: float) -> None:
        for hope in _HOPES:
            length = self._length_to_dive_for(hope, shortest)
            self._polish_dive(free_dive(self._known_paths(), length))

        # After a single period, the nodes have no choice of earlier retirements to be held to.
        earlier_periods = np.count_nonzero(self.durations)
        if earlier_periods <= 1:
            return
        for hope in _HOPES:
            length = self._length_to_dive_for(hope, shortest)
            earlier_offers = offers(self._problem, self.durations)
            held = self._past(self.plan).latest_retirements(earlier_offers)
            self._polish_dive(held_dive(self._known_paths(), length, held))

    def _length_to_dive_for(self, hope: float, shortest: float) -> float:
        """A multiple of the longest length so far, in the time unit of `KnownPaths`."""
        length = self._longest or shortest
        return hope * length / self._start

    def _polish_dive(self, retirements: Retirements | None) -> None:
        """Polish the retirements of a dive, if the dive found any."""
        if retirements is not None:
            with on_failure("dropping this dive's retirements"):
                self._polish(retirements)

    def _run_mips(self) -> None:
        for _ in range(_MAX_MIPS):
            known = self._known_paths()
            self._polish(best_retirements(known, self._ceiling / self._start))
            met_new_paths = len(self._programme.lp.paths.point) > known.path_count
            if not met_new_paths:
                return

    def _known_paths(self) -> KnownPaths:
        """The programme's paths, after adding those of the best plan and some for variety."""
        lp = self._programme.lp
        for paths in (self.plan.paths, *self._programme.pricer.varied_paths()):
            lp.add_paths(paths)
        return known_paths(lp.stages, lp.paths, self.durations)

    # Trials with given retirements.

    def _polish(self, retirements: Retirements) -> None:
        """Find the length that suits these retirements."""
        length = self._longest or _FIRST_TRIAL * self._ceiling
        for _ in range(_TRIALS_IN_A_POLISH):
            trial = self._try(retirements, length, keep=self.plan)
            if trial.plan is None or abs(trial.estimate - length) < NEGLIGIBLE * length:
                return
            length = trial.estimate

    def _try(self, retirements: Retirements, length: float, keep: Plan) -> _Trial:
        """Solve with these retirements and the offers for this length, and keep any better plan."""
        offered = self._offers(length)
        serving = in_service(retirements, len(offered))
        limits = np.where(retirements < 0, 0, offers_at(offered, retirements))
        solved = self._solve(limits, serving & (limits > 0), keep)
        if solved is None:
            return _Trial(reached=0.0, estimate=0.0, plan=None)
        self._keep_if_longest(solved.plan)

        # A longer period lowers the offers of only those nodes that stay for it.
        slope = float((solved.prices * self._idle)[serving[-1]].sum())
        estimate = newton_step(length, solved.reached, slope)
        return _Trial(solved.reached, estimate, solved.plan)

    def _keep_if_longest(self, plan: Plan) -> None:
        """Make this plan the best, if it is feasible and runs the new period for longer.

        Whatever length was tried, arithmetic on the plan itself says how long it can really run.
        """
        past = self._past(plan)
        offered = self._offers(0)
        allowed = offers_at(offered, past.last_used) + MAX_OVERDRAFT * self._energy
        can_afford_the_past = (past.spent <= allowed) | (past.spent == 0)
        if not can_afford_the_past.all():
            return

        power = plan.power()[-1]
        working = power > 0
        energy_at_start = offered[-1] - past.spent
        drain = power + self._idle
        length = (energy_at_start[working] / drain[working]).min()
        if length > self._longest:
            self._longest = float(length)
            self.plan = plan

    def _solve(self, limits: Floats, usable: Flags, keep: Plan) -> _Solved | None:
        """Find the longest new period, or None if the period cannot run.

        Args:
            limits: The joules that each node may spend in all the stages together.
            usable: A row for each stage: whether each node may take part.
            keep: A plan for the earlier periods, whose paths keep the programme feasible.
        """
        if not can_serve(self._instance, self.precisions[-1], usable[-1]):
            return None
        self._programme.restrict(np.maximum(limits, 0), usable, keep.paths)
        solution = self._programme.maximise({self._new_stage: 1.0}, _PATHS_TO_KEEP)
        if solution.value < NEGLIGIBLE * self._start:
            return None
        self._last_tried = solution.plan(np.array([*self.durations, solution.value]))
        return _Solved(solution.value, solution.prices, self._last_tried)

    # Arithmetic.

    def _past(self, plan: Plan) -> _Past:
        earlier_power = plan.power()[: self._new_stage]
        spent_by_stage = earlier_power * np.array(self.durations)[:, None]
        return _Past(spent_by_stage.sum(axis=0), last_used(spent_by_stage))

    def _offers(self, length: float) -> Floats:
        """The offers at the end of each stage, if the new period has this length."""
        return offers(self._problem, [*self.durations, length])

    def _length_until_a_hole(self) -> float:
        """How long the new period has until idling alone empties all the candidates of a point."""
        lives = idle_lives(self._problem)
        sets = self._instance.sets(self.precisions[-1])
        life_of_each_point = np.maximum.reduceat(lives[sets.node], sets.first[:-1])
        return float(life_of_each_point.min()) - self._start
