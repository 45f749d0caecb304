"""A period in which nodes take turns, as a sequence of steady slices.

Each slice s is a stage of the usual programme, in which node i offers O_is = E_i - p_i·t_s, with
t_s the slice's end. If x_is is what the node spends there, two programmes differ only in its row:

    the hull        the sum over s of x_is / O_is <= 1,               for slices of a given length;
    the exact LP    the sum over s of x_is + p_i·t_r <= E_i,          if it retires after slice r.

The first is the convex hull of the node's choices of when to retire, as in `idle.dive`. It is
optimistic for a node that works in several slices, but true for the first slice alone. So `roll`
solves it, keeps that slice, and solves the rest again. Then `polish` reads off when each node
retires, and solves the exact LP, in which the slices' lengths are free. A steady period is the case
of one slice.

Both break ties by the energy that is left at the end. Points with time to spare then use their weak
nodes first too, and leave the strong ones to later levels.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.problem import idle_drain
from mplc_lib.numerics import NEGLIGIBLE, TRACE, on_failure
from mplc_lib.planning.idle.newton import newton_step
from mplc_lib.planning.idle.retirement import in_service, last_affordable, last_used, offers
from mplc_lib.planning.turns.slices import (
    Slice,
    length_of,
    scaled,
    spending,
    stretched,
)
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.column_generation.programme import PathProgramme
from mplc_lib.solvers.column_generation.restricted_lp import Idling
from mplc_lib.solvers.stages import Charges

SLICES = 8  # More gain a few tenths of a percent, and the work grows with their square.
_FIRST_TRIALS, _LATER_TRIALS = 10, 2  # Of the slices' lengths, before and during the roll.
_SETTLED = 5e-3  # Of the whole: a trial is good enough if it moves no slice's end by more.
_POLISHES = 4  # At most. Each must gain `_ROUGH` over the last.
_ROUGH, _FINE = 1e-4, 1e-6  # Where column generation stops, for the hull and for the exact LP.
_LEAST_OFFER = 1e-4  # Of a battery. A smaller one would give the hull enormous entries.
_ROOM_TO_GROW = (
    1.005  # A node that stays on unused must not keep the slices from growing this much.
)
# All the energy that there is counts for this part of the whole length: enough to settle ties.
_TIE_BREAK = 1e-2
_LEAST_WASTE = 1e-2  # A joule counts for this much even if idling would have taken it anyway.


class Slicer:
    """Lengthens slices of falling precision, on an instance's batteries.

    With a `life`, it makes them that long together if it can, and then the first level as long as
    it can. `prices` are those of the first hull, for a battery as a whole.
    """

    def __init__(self, instance: Instance, life: float = math.inf, slices: int = SLICES) -> None:
        self._instance, self._life, self._slices = instance, life, slices
        self._idle = idle_drain(instance.problem)
        self.prices = np.zeros(len(self._idle))
        self._average: Floats | None = None  # Of the prices, from one programme to the next.

    def roll(self, guess: list[Slice]) -> list[Slice]:
        """From one slice for each level, of a rough length, to slices that are nearly feasible."""
        left, total = self._instance.problem.network.energy, length_of(guess)
        counts = [max(1, math.ceil(self._slices * each.length / total)) for each in guess]
        rest = [
            replace(s, length=s.length / n)
            for s, n in zip(guess, counts, strict=True)
            for _ in range(n)
        ]
        kept: list[Slice] = []
        while rest:
            trials = _LATER_TRIALS if kept else _FIRST_TRIALS
            rest, prices = self._settle(rest, left, length_of(kept), trials, guess[0].precision)
            if not kept:
                self.prices = prices * self._instance.batteries
            rest = [each for each in rest if each.length]
            if rest:
                kept.append(rest.pop(0))
                left = left - spending(self._instance, kept[-1:])[0]
        return kept

    def _settle(
        self, slices: list[Slice], left: Floats, start: float, trials: int, first: int
    ) -> tuple[list[Slice], Floats]:
        """Solve the hull until its slices are as long as the offers assumed: Newton's method."""
        low, high, best = 0.0, math.inf, (scaled(slices, 0), self.prices * 0)
        for _ in range(trials):
            lengths = np.array([each.length for each in slices])
            trial, ends = lengths.sum(), lengths.cumsum()
            offered = left - np.outer(start + ends, self._idle)
            usable = offered > _LEAST_OFFER * self._instance.batteries
            weights = np.zeros(usable.shape)
            np.divide(self._instance.batteries, offered, weights, where=usable)
            solved, prices = self._solve(slices, usable, weights, offered, first, start=start)
            reached = length_of(solved)
            low, high = (trial, high) if reached >= trial else (low, trial)
            if not reached:
                slices = scaled(slices, (low + high) / 2 / trial)
                continue
            # How fast the offers fall as the trial grows, valued at the prices.
            loss = spending(self._instance, solved) * weights**2 * ends[:, None] / trial
            slope = float((loss.sum(axis=0) * self._idle * prices / self._instance.batteries).sum())
            if start + reached >= self._life * (1 - TRACE):
                slope = 0.0
            total = newton_step(trial, reached, slope)
            if high < math.inf and not low <= total <= high:
                total = (low + high) / 2
            parts = np.array([each.length for each in solved]) / reached
            best = scaled(solved, total / reached), prices
            if abs(parts.cumsum() * total - ends).max() < _SETTLED * trial:
                break
            # Between levels, only half the way, or their boundary would swing to and fro.
            next_lengths = (parts + lengths / trial) / 2 * total
            slices = [replace(s, length=q) for s, q in zip(solved, next_lengths, strict=True)]
        return best

    def polish(self, slices: list[Slice], first: int) -> list[Slice]:
        """The exact LP for these slices' retirements, again and again while that gains."""
        best: list[Slice] = []
        retirements = last_used(spending(self._instance, slices))
        with on_failure("keeping the slices so far"):
            for _ in range(_POLISHES):
                lengths = np.array([each.length for each in slices])
                usable = in_service(retirements, len(slices))
                offered = offers(self._instance.problem, lengths)
                own = offered[retirements, np.arange(len(retirements))]
                offered = np.vstack([np.broadcast_to(own, usable.shape), offered[-1]])
                solved = self._solve(slices, usable, usable.astype(np.float64), offered, first)[0]
                slices = [each for each in solved if each.length]
                if not slices or (best and not self._better(slices, best, first)):
                    break
                best, spent = slices, spending(self._instance, slices)
                roomy = offers(self._instance.problem, [s.length * _ROOM_TO_GROW for s in slices])
                retirements = np.maximum(
                    last_used(spent), last_affordable(roomy, spent.sum(axis=0))
                )
        return stretched(self._instance, best) if best else []

    def _better(self, slices: list[Slice], best: list[Slice], first: int) -> bool:
        total, before = length_of(slices), length_of(best)
        if before < self._life * (1 - TRACE):
            return total > min(before * (1 + _ROUGH), self._life * (1 - TRACE))
        return length_of(slices, first) > length_of(best, first) + _ROUGH * total

    def _solve(
        self,
        slices: list[Slice],
        usable: Flags,
        weights: Floats,
        offered: Floats,
        first: int,
        start: float | None = None,
    ) -> tuple[list[Slice], Floats]:
        """The hull from the time `start`, or with none the exact LP.

        `offered` has each node's offer in each slice, and in its last row the offer at the end.
        """
        instance, total, exact = self._instance, length_of(slices), start is None
        time_unit, tolerance = total / len(slices), _FINE if exact else _ROUGH
        idling = Idling(usable * self._idle, time_unit) if exact else None
        programme = PathProgramme(instance, len(slices), idling=idling)
        if self._average is not None:
            programme.pricer.average = self._average
        joule = _TIE_BREAK * total / instance.batteries.sum()
        for each, allowed, weight, offer in zip(slices, usable, weights, offered, strict=False):
            waste = np.maximum(offered[-1], 0) / np.maximum(offer, NEGLIGIBLE * instance.batteries)
            charges = Charges(weight, joule * np.clip(waste, _LEAST_WASTE, 1))
            programme.open_charged(each.precision, time_unit, ~allowed, charges, each.paths)

        stages = range(len(slices))
        for one, other in () if exact else pairwise(stages):
            if slices[one].precision == slices[other].precision:
                programme.lp.equate(one, other)
        if (life := self._life - (start or 0)) < math.inf:
            programme.lp.demand(stages, max(life, TRACE * total), at_most=True)
        solution = programme.nearly_maximise(dict.fromkeys(stages, 1.0), tolerance)
        finest = [stage for stage in stages if slices[stage].precision == first]
        reached = solution.durations().sum()
        if 0 < len(finest) < len(slices) and reached >= life * (1 - TRACE) > 0:
            programme.lp.demand(stages, reached * (1 - NEGLIGIBLE))
            solution = programme.nearly_maximise(dict.fromkeys(finest, 1.0), tolerance)
        self._average = programme.pricer.average

        lengths = solution.durations()
        lengths[lengths < NEGLIGIBLE * total] = 0
        plan = solution.plan(lengths)
        solved = [
            Slice(each.precision, length, *plan.of_stage(stage))
            if length
            else replace(each, length=0)
            for stage, (each, length) in enumerate(zip(slices, lengths.tolist(), strict=True))
        ]
        return solved, solution.prices
