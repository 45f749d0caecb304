"""Finding long slices: first `roll` with the hull, and then `polish` with the exact LP.

Each slice s is a stage of the usual programme. If the slice ends at t_s, a node i that retires then
offers O_is = E_i - p_i·t_s. Let x_is be what the node spends in the slice. We solve two programmes,
which differ only in the row that each node has:

    the hull        the sum over s of x_is / O_is <= 1,               for slices of a given length;
    the exact LP    the sum over s of x_is + p_i·t_r <= E_i,          if i retires after slice r.

The hull needs no retirements, because its row is the convex hull of the node's choices of when to
retire, as in `idle.dive`. That row is optimistic for a node that works in several slices, but true
for the first slice alone. So `roll` solves the hull, keeps the first slice, and solves the rest
again. Then `polish` reads off when each node retires, and solves the exact LP, in which the slices'
lengths are free.

Both programmes break ties by the energy that is left at the end. Points with time to spare then use
their weak nodes first too, and leave the strong nodes to later levels.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.numerics import NEGLIGIBLE, on_failure
from mplc_lib.solvers.column_generation.restricted_lp import Idling
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.stages import Charges
from mplc_planner.model.network import Network
from mplc_planner.planning.idle.newton import newton_step
from mplc_planner.planning.idle.retirement import (
    Retirements,
    in_service,
    last_affordable,
    last_used,
    offers,
    offers_at,
)
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.programme import SiteProgramme
from mplc_planner.planning.turns.slices import (
    Slice,
    length_of,
    lengths_of,
    scaled,
    spending,
    stretched,
    without_empty,
)

# More slices gain a few tenths of a percent, and the work grows with the square of their number.
SLICES = 8
# The most trials of the slices' lengths, before the first slice is kept and before each later one.
_FIRST_TRIALS = 10
_LATER_TRIALS = 2
# A trial is good enough if it changes the whole length by no more than this part.
_SETTLED = 5e-3
# A polish solves the exact LP this often at most, and goes on only after gaining the least gain,
# which is a part of the whole length.
_MAX_POLISHES = 4
_LEAST_GAIN = 1e-4
# Column generation stops when a few rounds together gain less than this part of the length.
_HULL_TOLERANCE = 1e-4
_EXACT_TOLERANCE = 1e-6
# A node that offers less than this part of its battery is banned from the slice, because its offer
# would give the hull enormous entries.
_LEAST_OFFER = 1e-4
# A node that stays in service unused must not keep the slices from growing by this factor.
_ROOM_TO_GROW = 1.005
# In the objective, all the energy that there is counts for this part of the whole length. That is
# enough to settle ties.
_TIE_BREAK = 1e-2
# Spending a joule costs this part of its value, even if idling would have taken the joule anyway.
_LEAST_LOSS = 1e-2
# The roll takes equal batteries to differ by up to this part.
_UNEQUAL = 2e-3


class _Terms(NamedTuple):
    """The terms on which nodes take part in a programme. The tables have a row for each slice.

    Args:
        usable: Whether each node may work in the slice.
        weights: How much a joule that is spent in the slice counts in the node's row.
        offered: The offer from which the node pays for the slice.
        final_offers: What each node would offer at the end of the last slice.
    """

    usable: Flags
    weights: Floats
    offered: Floats
    final_offers: Floats


class _SolvedSlices(NamedTuple):
    """The slices that a programme found, some of which may be empty, and each joule's price."""

    slices: list[Slice]
    prices: Floats


class Slicer:
    """Makes one level's slices as long as it can, on an instance's batteries.

    Attributes:
        battery_prices: What each whole battery was worth in the first hull of the roll, which is
            the hull of all the slices. A `ceiling` is made from these prices.
    """

    def __init__(
        self, instance: SiteInstance, precision: int, values: Floats | float = 1.0
    ) -> None:
        """`values` says how much a joule that is left in each node counts in settling ties."""
        self._instance = instance
        self._values = values
        self._precision = precision
        self._idle = instance.drain
        self.battery_prices = np.zeros(len(self._idle))
        # Column generation keeps an average of its prices, which each programme hands to the next.
        self._average_prices: Floats | None = None

    # Rolling with the hull.

    def roll(self, guess: Slice) -> list[Slice]:
        """Turn a `guess` at the whole period into slices that are nearly feasible."""
        energy_left = _told_apart(self._instance.problem.network)
        pieces = [replace(guess, length=guess.length / SLICES)] * SLICES
        first_hull = self._settle(pieces, energy_left, start=0.0, trials=_FIRST_TRIALS)
        self.battery_prices = first_hull.prices * self._instance.batteries

        kept: list[Slice] = []
        to_come = without_empty(first_hull.slices)
        while to_come:
            next_slice = to_come.pop(0)
            kept.append(next_slice)
            energy_left = energy_left - spending(self._instance, [next_slice])[0]
            if to_come:
                hull = self._settle(to_come, energy_left, length_of(kept), _LATER_TRIALS)
                to_come = without_empty(hull.slices)
        return kept

    def _settle(
        self, slices: list[Slice], energy_left: Floats, start: float, trials: int
    ) -> _SolvedSlices:
        """Solve the hull until its slices are as long as its offers assumed.

        We search for the slices' total length by Newton's method, within a bracket. If no trial
        can run at all, the slices come back empty.

        Args:
            slices: The lengths for the first trial, and any paths that are known.
            energy_left: Each battery less the traffic before `start`. Idling is not taken off.
            start: When the first of these slices begins.
        """
        settled = _SolvedSlices(scaled(slices, 0), np.zeros(len(energy_left)))
        low = 0.0
        high = math.inf
        for _ in range(trials):
            lengths = lengths_of(slices)
            trial = lengths.sum()
            terms = self._hull_terms(energy_left, start + lengths.cumsum())
            hull = self._solve_hull(slices, terms)
            reached = length_of(hull.slices)
            if reached >= trial:
                low = trial
            else:
                high = trial
            if not reached:
                slices = scaled(slices, (low + high) / 2 / trial)
                continue

            estimate = newton_step(trial, reached, self._slope(hull, terms, lengths))
            if high < math.inf and not low <= estimate <= high:
                estimate = (low + high) / 2
            settled = _SolvedSlices(scaled(hull.slices, estimate / reached), hull.prices)
            if abs(estimate - trial) < _SETTLED * trial:
                break
            slices = settled.slices
        return settled

    def _hull_terms(self, energy_left: Floats, ends: Floats) -> _Terms:
        """In the hull, spending a slice's whole offer counts as spending the whole battery."""
        batteries = self._instance.batteries
        offered = energy_left - np.outer(ends, self._idle)
        usable = offered > _LEAST_OFFER * batteries
        weights = np.zeros(offered.shape)
        np.divide(batteries, offered, out=weights, where=usable)
        return _Terms(usable, weights, offered, final_offers=offered[-1])

    def _slope(self, hull: _SolvedSlices, terms: _Terms, lengths: Floats) -> float:
        """How much the hull's length falls for each time unit that is added to the trial.

        A node's row is the sum of x·w, with the weight w = E / O. One more time unit delays each
        slice's end by the fraction end / trial, and so takes p times that fraction from O. For each
        joule that O loses, w grows by w² / E. We value the growth of each row at its price.
        """
        trial = lengths.sum()
        ends = lengths.cumsum()
        spent = spending(self._instance, hull.slices)
        growth_by_slice = spent * terms.weights**2 * ends[:, None] / trial
        growth = growth_by_slice.sum(axis=0)
        loss_by_node = growth * self._idle * hull.prices / self._instance.batteries
        return float(loss_by_node.sum())

    def _solve_hull(self, slices: list[Slice], terms: _Terms) -> _SolvedSlices:
        programme = SiteProgramme(self._instance, len(slices))
        self._open_stages(programme, slices, terms)
        # The offers assume that the slices are equally long.
        for earlier, later in pairwise(range(len(slices))):
            programme.lp.equate(earlier, later)
        solution = self._lengthen(programme, slices, _HULL_TOLERANCE)
        return _SolvedSlices(_slices_of(solution, slices), solution.prices)

    # Polishing with the exact LP.

    def polish(self, slices: list[Slice]) -> list[Slice]:
        """Solve the exact LP for these slices' retirements, again and again while that gains.

        The result is feasible. It is an empty list if the exact LP finds nothing.
        """
        if not slices:  # The roll found nothing that could run.
            return []
        best: list[Slice] = []
        retirements = last_used(spending(self._instance, slices))
        with on_failure("keeping the slices so far"):
            for _ in range(_MAX_POLISHES):
                slices = without_empty(self._solve_exact(slices, retirements))
                if not slices:
                    break
                if length_of(slices) <= length_of(best) * (1 + _LEAST_GAIN):
                    break
                best = slices
                retirements = self._latest_retirements(slices)
        if not best:
            return []
        return stretched(self._instance, best)

    def _latest_retirements(self, slices: list[Slice]) -> Retirements:
        """Keep each node in service as long as it can afford, to give the next LP more choice."""
        spent = spending(self._instance, slices)
        offered = offers(self._instance.problem, lengths_of(slices) * _ROOM_TO_GROW)
        affordable = last_affordable(offered, spent.sum(axis=0))
        return np.maximum(last_used(spent), affordable)

    def _solve_exact(self, slices: list[Slice], retirements: Retirements) -> list[Slice]:
        """Solve the exact LP once. Each node pays for idling in every slice until it retires."""
        usable = in_service(retirements, len(slices))
        offered = offers(self._instance.problem, lengths_of(slices))
        own_offers = offers_at(offered, retirements)
        terms = _Terms(
            usable,
            weights=usable.astype(np.float64),
            offered=np.broadcast_to(own_offers, usable.shape),
            final_offers=offered[-1],
        )
        idling = Idling(usable * self._idle, _time_unit(slices))
        programme = SiteProgramme(self._instance, len(slices), idling=idling)
        self._open_stages(programme, slices, terms)
        solution = self._lengthen(programme, slices, _EXACT_TOLERANCE)
        return _slices_of(solution, slices)

    # The steps that the two programmes share.

    def _open_stages(self, programme: SiteProgramme, slices: list[Slice], terms: _Terms) -> None:
        """Give an empty programme a stage for each slice, which starts from the slice's paths."""
        if self._average_prices is not None:
            programme.pricer.average = self._average_prices
        time_unit = _time_unit(slices)
        costs = self._tie_break_costs(terms, length_of(slices))
        for stage, each in enumerate(slices):
            banned = ~terms.usable[stage]
            charges = Charges(weight=terms.weights[stage], cost=costs[stage])
            programme.open_charged(self._precision, time_unit, banned, charges, each.paths)

    def _tie_break_costs(self, terms: _Terms, total_length: float) -> Floats:
        """A row for each slice: the small cost in the objective of spending a joule at each node.

        The cost is for the part of the joule that would otherwise be left at the end. So a node
        that idling will soon empty is cheap to use.
        """
        batteries = self._instance.batteries
        value_of_a_joule = self._values * _TIE_BREAK * total_length / batteries.sum()
        left_at_the_end = np.maximum(terms.final_offers, 0)
        part_left = left_at_the_end / np.maximum(terms.offered, NEGLIGIBLE * batteries)
        return np.asarray(value_of_a_joule * np.clip(part_left, _LEAST_LOSS, 1))

    def _lengthen(
        self, programme: SiteProgramme, slices: list[Slice], tolerance: float
    ) -> Solution:
        """Make the stages as long as they can be together."""
        solution = programme.nearly_maximise(dict.fromkeys(range(len(slices)), 1.0), tolerance)
        self._average_prices = programme.pricer.average
        return solution


def _told_apart(network: Network) -> Floats:
    """The batteries, with equal ones made a little unequal.

    Of two equal nodes, one should work first and the other afterwards. The hull sees no gain in
    that, and may let both work throughout. The polish goes by the true batteries again.
    """
    by_battery = network.energy.argsort(kind="stable")
    in_order = network.energy[by_battery]
    equals_before = np.arange(len(network)) - in_order.searchsorted(in_order)
    energy = np.empty(len(network))
    energy[by_battery] = in_order * (1 - _UNEQUAL * equals_before / len(network))
    return energy


def _time_unit(slices: list[Slice]) -> float:
    """The programmes measure time in units of the mean slice."""
    return length_of(slices) / len(slices)


def _slices_of(solution: Solution, tried: list[Slice]) -> list[Slice]:
    """Read the new slices off a solution. A slice that comes out empty keeps its old paths."""
    lengths = solution.durations()
    lengths[lengths < NEGLIGIBLE * length_of(tried)] = 0
    plan = solution.plan(lengths)
    slices = []
    for stage, old in enumerate(tried):
        length = float(lengths[stage])
        if length:
            paths, shares = plan.of_stage(stage)
            slices.append(Slice(length, paths, shares))
        else:
            slices.append(replace(old, length=0))
    return slices
