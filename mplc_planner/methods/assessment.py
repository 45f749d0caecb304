"""Everything that a report says about a problem, as numbers. The templates supply the words.

`assess` solves for the plan, and then for whatever a planner would ask next: what turns would gain,
what sending less often would gain, the coarser starts, the most zones that would last throughout,
and what better batteries would add. It asks in that order, so that the most useful answers come
first if time runs short.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from enum import Enum, auto

from mplc_lib.errors import InputError, SolverError
from mplc_lib.methods.coverage import Holes
from mplc_lib.model.periods import Skipped, long_enough
from mplc_lib.numerics import MAX_GAP
from mplc_lib.progress import report, status_line
from mplc_planner.curve import Curve
from mplc_planner.methods import Solver, solve
from mplc_planner.methods.allowance import Allowance, OutOfTimeError
from mplc_planner.methods.options import (
    WORTH_A_WORD,
    Option,
    Trade,
    coarser_starts,
    sending_less_often,
    worth_offering,
    zones_throughout,
)
from mplc_planner.methods.turns_gain import with_gain_from_turns
from mplc_planner.methods.upgrades import Limits, Upgrade, find_limits
from mplc_planner.model.problem import Problem
from mplc_planner.planning.assumptions import Assumptions, assumptions_of
from mplc_planner.planning.coverage import find_holes
from mplc_planner.verification import verify
from mplc_planner.verification.verdict import Verdict


class Part(Enum):
    """The parts of an assessment that need further solves, and so may be left out."""

    GAIN_FROM_TURNS = auto()
    LESS_OFTEN = auto()
    OTHER_STARTS = auto()
    ZONES_THROUGHOUT = auto()
    BETTER_BATTERIES = auto()


class Benefit(Enum):
    """What the plan does that a network with no plan would not."""

    NONE_ON_MAINS = auto()
    NONE = auto()
    LONGER_FIRST_LEVEL = auto()
    REQUIRED_LIFE = auto()
    COARSER_LEVELS = auto()


@dataclass(frozen=True)
class NoPlan:
    """What happens if every node simply reports all the time.

    Args:
        level_ends: When the plan's finest level loses its first point.
        first_death: When the first battery runs out, if that is noticeably sooner.
        benefit: What the plan adds.
        time_added: How much longer the plan keeps its finest level. It may be negative.
    """

    level_ends: float
    first_death: float | None
    benefit: Benefit
    time_added: float


@dataclass(frozen=True)
class UnusedLevel:
    """A level that the plan skips, although it would have been of use.

    Args:
        record: The curve's own record of the level.
        holes: The level's coverage holes, if it has any.
        finer_levels_end: When the finer levels end, if any of them runs.
    """

    record: Skipped
    holes: Holes | None
    finer_levels_end: float | None


@dataclass(frozen=True)
class Assessment:
    """All times are in time units.

    Args:
        curve: The plan that the report recommends.
        options: The other plans that are worth offering.
        no_plan: The comparison with having no plan. It is None if no level runs.
        unused_levels: The levels that the plan skips, except those that it does not need.
        limits: What limits the finest level, if that could be worked out.
        limits_error: The error that kept the limits from being worked out, if there was one.
        assumptions: The figures on which the plan rests.
        has_known_links: Whether the user gave links. The curve's own may be a tree that we guessed.
        verdict: The result of verifying the plan.
        other_verdicts: The same for each of the options.
        left_out: The parts that are missing or incomplete, because time ran out.
        solves: How many times a problem was solved for this assessment.
    """

    curve: Curve
    options: tuple[Option, ...]
    no_plan: NoPlan | None
    unused_levels: tuple[UnusedLevel, ...]
    limits: Limits | None
    limits_error: InputError | SolverError | None
    assumptions: Assumptions
    has_known_links: bool
    verdict: Verdict
    other_verdicts: tuple[Verdict, ...]
    left_out: tuple[Part, ...]
    solves: int

    @property
    def needs_a_plan(self) -> bool:
        without = (Benefit.NONE, Benefit.NONE_ON_MAINS)
        return self.no_plan is not None and self.no_plan.benefit not in without

    @property
    def longest_lifetime(self) -> float:
        lifetimes = [self.curve.lifetime, *(option.curve.lifetime for option in self.options)]
        if self.limits and self.limits.margin:
            lifetimes.append(self.limits.lasts)
        return max(lifetimes)


@status_line()
def assess(problem: Problem, solver: Solver, allowance: Allowance) -> Assessment:
    left_out: list[Part] = []
    found: list[Option] = []

    @contextmanager
    def if_there_is_time(part: Part) -> Iterator[None]:
        try:
            yield
        except OutOfTimeError:
            left_out.append(part)

    def collect(part: Part, options: Iterator[Option]) -> None:
        # An error in looking for an option must not cost the user the report.
        with if_there_is_time(part), suppress(InputError, SolverError):
            for option in options:
                found.append(option)

    curve = allowance.solve_the_plan(solver, problem)

    with if_there_is_time(Part.GAIN_FROM_TURNS):
        curve = with_gain_from_turns(curve, allowance.limited(solver, "the gain from turns"))

    limited = allowance.limited(solver, "sending less often")
    collect(Part.LESS_OFTEN, sending_less_often(problem, curve, limited))

    limited = allowance.limited(solver, "a coarser start")
    collect(Part.OTHER_STARTS, coarser_starts(problem, curve, limited))

    starts = [option.curve for option in found if option.trade is Trade.COARSER_START]
    limited = allowance.limited(solver, "a number of zones that lasts")
    collect(Part.ZONES_THROUGHOUT, zones_throughout(problem, curve, starts, limited))

    limits = None
    limits_error = None
    with if_there_is_time(Part.BETTER_BATTERIES):
        try:
            limits = _limits(curve, solver, allowance)
        except (InputError, SolverError) as error:  # Such as a level that mains would run for ever.
            limits_error = error
    if limits and not limits.complete:
        left_out.append(Part.BETTER_BATTERIES)

    report("checking the plans")
    options = worth_offering(found, curve)
    return Assessment(
        curve=curve,
        options=tuple(options),
        no_plan=_against_no_plan(curve) if curve.periods else None,
        unused_levels=tuple(_unused_levels(curve)),
        limits=limits,
        limits_error=limits_error,
        assumptions=assumptions_of(curve.problem),
        has_known_links=problem.network.links is not None,
        verdict=verify(curve),
        other_verdicts=tuple(verify(option.curve) for option in options),
        left_out=tuple(left_out),
        solves=allowance.solves,
    )


def _limits(curve: Curve, solver: Solver, allowance: Allowance) -> Limits | None:
    if not curve.periods:
        return None
    limits = find_limits(
        curve,
        solver=allowance.limited(solver, "better batteries"),
        exact=allowance.limited(solve, "the limiting batteries"),
    )
    useful = [each for each in limits.upgrades if not _is_simply_worse(each, limits)]
    return replace(limits, upgrades=tuple(useful))


def _is_simply_worse(upgrade: Upgrade, limits: Limits) -> bool:
    """Whether the change gains nothing, or no more than a cheaper change does."""
    # A small enlargement is listed only if it is enough, and may cost less than a few new cells.
    is_a_small_enlargement = upgrade.factor is not None and upgrade.factor < 2
    if upgrade is limits.best or is_a_small_enlargement:
        return False
    cheaper = [rival for rival in limits.upgrades if _is_cheaper(rival, upgrade)]
    best_gain = max((rival.gain for rival in cheaper), default=0)
    return upgrade.gain <= best_gain * (1 + MAX_GAP)


def _is_cheaper(one: Upgrade, other: Upgrade) -> bool:
    """Fewer batteries count as cheaper, and so do as many batteries of a smaller size."""
    if len(one.nodes) == len(other.nodes):
        return one.joules < other.joules
    return len(one.nodes) < len(other.nodes)


def _against_no_plan(curve: Curve) -> NoPlan:
    from mplc_planner.planning.unplanned import unplanned_life  # This loads the compiled loops.

    first = curve.periods[0]
    life = unplanned_life(curve.problem, first.precision)
    dies_sooner = life.first_death * WORTH_A_WORD < life.level_ends
    return NoPlan(
        level_ends=life.level_ends,
        first_death=life.first_death if dies_sooner else None,
        benefit=_benefit(curve, life.level_ends),
        time_added=first.duration - life.level_ends,
    )


def _benefit(curve: Curve, unplanned: float) -> Benefit:
    """`unplanned` is how long the finest level lasts with no plan."""
    planned = curve.periods[0].duration
    required_life = curve.problem.last
    if unplanned == math.inf:
        return Benefit.NONE_ON_MAINS
    if required_life and long_enough(unplanned, required_life):
        return Benefit.NONE
    if planned > unplanned * (1 if required_life else WORTH_A_WORD):
        return Benefit.LONGER_FIRST_LEVEL

    # The plan does not lengthen the finest level, so any benefit lies in the levels after it.
    if required_life and unplanned > planned * WORTH_A_WORD:
        return Benefit.REQUIRED_LIFE
    adds_life = curve.lifetime > unplanned * (1 if required_life else WORTH_A_WORD)
    return Benefit.COARSER_LEVELS if adds_life else Benefit.NONE


def _unused_levels(curve: Curve) -> Iterator[UnusedLevel]:
    if not curve.skipped:
        return
    holes = {each.precision: each for each in find_holes(curve.problem)}
    for record in curve.skipped:
        finer = [period for period in curve.periods if period.precision > record.precision]
        after_the_last_period = bool(finer) and len(finer) == len(curve.periods)
        if curve.problem.last and after_the_last_period:
            continue  # The finer levels last to the end, so nobody misses this one.
        yield UnusedLevel(
            record=record,
            holes=holes.get(record.precision),
            finer_levels_end=finer[-1].end if finer else None,
        )
