"""Everything that a report says about a problem, as numbers. The templates supply the words.

`assess` solves for the plan, and then for whatever a planner would ask next: the other starts, what
turns would gain, what better batteries would add, and a level that would last throughout. It asks
in that order, so that the most useful answers come first if time runs short.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, SolverError
from mplc_lib.methods import Solver, solve
from mplc_lib.methods.allowance import Allowance, OutOfTimeError
from mplc_lib.methods.starts import lower_starts
from mplc_lib.methods.throughout import most_zones_throughout
from mplc_lib.methods.turns_gain import with_gain_from_turns
from mplc_lib.methods.upgrades import Limits, find_limits
from mplc_lib.model.periods import Skipped
from mplc_lib.model.problem import Problem
from mplc_lib.planning.assumptions import Assumptions, assumptions_of
from mplc_lib.planning.coverage import Holes, find_holes
from mplc_lib.progress import report, status_line
from mplc_lib.verification import Verdict, verify

_WORTH_A_WORD = 1.02  # One time must be this many times another to count as longer.


class Part(Enum):
    """The parts of an assessment that need further solves, and so may be left out."""

    OTHER_STARTS = auto()
    GAIN_FROM_TURNS = auto()
    BETTER_BATTERIES = auto()
    ZONES_THROUGHOUT = auto()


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
class Alternative:
    """The best other choice, which is offered beside the plan.

    Args:
        precision: The precision with which the alternative starts.
        lasts: How long the alternative lasts.
        throughout: Whether it keeps that precision to the end.
        regrouped: Whether it is a number of zones that the problem does not have.
    """

    precision: int
    lasts: float
    throughout: bool
    regrouped: bool = False


@dataclass(frozen=True)
class UnusedLevel:
    """A level that the plan skips.

    Args:
        record: The curve's own record of the level.
        holes: The level's coverage holes, if it has any.
        finer_levels_end: When the finer levels end, if any of them runs.
        is_needed: False if a finer level already lasts to the end of a required life.
    """

    record: Skipped
    holes: Holes | None
    finer_levels_end: float | None
    is_needed: bool


@dataclass(frozen=True)
class Assessment:
    """All times are in time units.

    Args:
        curve: The plan that the report recommends.
        other_starts: The distinct curves that begin at a lower precision, finest first.
        no_plan: The comparison with having no plan. It is None if no level runs.
        alternative: The best other choice, if there is one.
        unused_levels: The levels that the plan skips.
        limits: What limits the finest level, if that could be worked out.
        limits_error: The error that kept the limits from being worked out, if there was one.
        assumptions: The figures on which the plan rests.
        verdict: The result of verifying the plan.
        other_verdicts: The same for each of the other starts.
        left_out: The parts that are missing or incomplete, because time ran out.
        solves: How many times a problem was solved for this assessment.
    """

    curve: Curve
    other_starts: tuple[Curve, ...]
    no_plan: NoPlan | None
    alternative: Alternative | None
    unused_levels: tuple[UnusedLevel, ...]
    limits: Limits | None
    limits_error: InputError | SolverError | None
    assumptions: Assumptions
    verdict: Verdict
    other_verdicts: tuple[Verdict, ...]
    left_out: tuple[Part, ...]
    solves: int

    @property
    def longest_lifetime(self) -> float:
        return max(curve.lifetime for curve in (self.curve, *self.other_starts))


@status_line()
def assess(problem: Problem, solver: Solver, allowance: Allowance) -> Assessment:
    left_out: list[Part] = []

    @contextmanager
    def if_there_is_time(part: Part) -> Iterator[None]:
        try:
            yield
        except OutOfTimeError:
            left_out.append(part)

    curve = allowance.solve_the_plan(solver, problem)

    other_starts: list[Curve] = []
    with if_there_is_time(Part.OTHER_STARTS):
        for other in _other_starts(problem, curve, allowance.limited(solver, "a coarser start")):
            other_starts.append(other)

    with if_there_is_time(Part.GAIN_FROM_TURNS):
        curve = with_gain_from_turns(curve, allowance.limited(solver, "the gain from turns"))

    limits = None
    limits_error = None
    with if_there_is_time(Part.BETTER_BATTERIES):
        try:
            limits = _limits(curve, solver, allowance)
        except (InputError, SolverError) as error:  # Such as a level that mains would run for ever.
            limits_error = error
    if limits and not limits.complete:
        left_out.append(Part.BETTER_BATTERIES)

    alternative = _best_other_start(curve, other_starts)
    # This is only a hint, so an error in looking for it must not cost the user the report.
    with if_there_is_time(Part.ZONES_THROUGHOUT), suppress(InputError, SolverError):
        limited = allowance.limited(solver, "a number of zones that lasts")
        alternative = _zones_throughout(curve, other_starts, limited) or alternative

    report("checking the plans")
    return Assessment(
        curve=curve,
        other_starts=tuple(other_starts),
        no_plan=_against_no_plan(curve) if curve.periods else None,
        alternative=alternative,
        unused_levels=tuple(_unused_levels(curve)),
        limits=limits,
        limits_error=limits_error,
        assumptions=assumptions_of(curve.problem),
        verdict=verify(curve),
        other_verdicts=tuple(verify(other) for other in other_starts),
        left_out=tuple(left_out),
        solves=allowance.solves,
    )


def _other_starts(problem: Problem, curve: Curve, solver: Solver) -> Iterator[Curve]:
    """A start whose own level is skipped only repeats another curve, and is passed over."""
    seen = {period.precision for period in curve.periods[:1]}
    for _, other in lower_starts(problem, curve, solver):
        if other.periods and other.periods[0].precision not in seen:
            seen.add(other.periods[0].precision)
            yield other


def _limits(curve: Curve, solver: Solver, allowance: Allowance) -> Limits | None:
    if not curve.periods:
        return None
    return find_limits(
        curve,
        solver=allowance.limited(solver, "better batteries"),
        exact=allowance.limited(solve, "the limiting batteries"),
    )


def _best_other_start(curve: Curve, others: list[Curve]) -> Alternative | None:
    """The finest start that lives longer than the plan, or lives as long without a drop."""
    longest = max(each.lifetime for each in [curve, *others])
    nearly_as_long = longest / _WORTH_A_WORD
    plan_has_a_drop = len(curve.periods) > 1
    plan_ends_sooner = curve.lifetime < nearly_as_long
    for other in others:
        first = other.periods[0]
        if plan_has_a_drop and first.duration > nearly_as_long:
            return Alternative(first.precision, first.duration, throughout=True)
        if plan_ends_sooner and other.lifetime > nearly_as_long:
            return Alternative(first.precision, other.lifetime, throughout=False)
    return None


def _zones_throughout(curve: Curve, others: list[Curve], solver: Solver) -> Alternative | None:
    """More zones than any other start keeps throughout, if so many last the required life."""
    if len(curve.periods) <= 1:
        return None
    without_a_drop = [other.periods[0].precision for other in others if len(other.periods) == 1]
    known = max(without_a_drop, default=0)
    count = most_zones_throughout(curve, known, solver)
    if count == known:
        return None
    return Alternative(count, curve.lifetime, throughout=True, regrouped=True)


def _against_no_plan(curve: Curve) -> NoPlan:
    from mplc_lib.planning.unplanned import unplanned_life  # This loads the compiled loops.

    first = curve.periods[0]
    life = unplanned_life(curve.problem, first.precision)
    dies_sooner = life.first_death * _WORTH_A_WORD < life.level_ends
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
    if planned > unplanned * _WORTH_A_WORD:
        return Benefit.LONGER_FIRST_LEVEL

    # The plan does not lengthen the finest level, so any benefit lies in the levels after it.
    gives_way_early = unplanned > planned * _WORTH_A_WORD
    if required_life and gives_way_early:
        if unplanned < required_life:
            return Benefit.REQUIRED_LIFE
        return Benefit.NONE
    if len(curve.periods) > 1:
        return Benefit.COARSER_LEVELS
    return Benefit.NONE


def _unused_levels(curve: Curve) -> Iterator[UnusedLevel]:
    if not curve.skipped:
        return
    holes = {each.precision: each for each in find_holes(curve.problem)}
    for record in curve.skipped:
        finer = [period for period in curve.periods if period.precision > record.precision]
        after_the_last_period = len(finer) == len(curve.periods)
        yield UnusedLevel(
            record=record,
            holes=holes.get(record.precision),
            finer_levels_end=finer[-1].end if finer else None,
            is_needed=not (curve.problem.last and after_the_last_period),
        )
