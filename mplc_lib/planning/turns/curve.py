"""The curve when nodes take turns: each need only live until its own work is done.

Each level is made as long as we can find a way to, on the batteries that the levels before it
leave: exactly by `weakest_first` where that applies, and otherwise in `slices`. The first period
comes with a proof or a `ceiling`. With a required life, the curve is cut off there. If it falls
short, each level is sliced together with the lower ones, which must fill the rest.

None of this is proven best, so we also solve with steady shares wherever that might win.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InfeasibleError, SolverError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import HOLE, Certificate, Period, Skipped, long_enough, shortest_period
from mplc_lib.model.problem import idle_drain
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import MAX_GAP, TRACE, on_failure
from mplc_lib.planning.idle.retirement import idle_lives
from mplc_lib.planning.idle.steady import (
    LEAST_SLACK,
    NOT_FOUND,
    idle_programme,
    longest_life,
    solve_steady,
)
from mplc_lib.planning.minimum_energy import with_minimum_energy
from mplc_lib.planning.required_life import (
    REACHED,
    SPENT_ON_FINER,
    TOO_EXPENSIVE,
    explain_spending,
    level_alone,
    solve_to_last,
    too_long,
)
from mplc_lib.planning.turns.ceiling import ceiling
from mplc_lib.planning.turns.slices import (
    Slice,
    Slicer,
    length_of,
    routes_of_slices,
    scaled,
)
from mplc_lib.planning.turns.weakest_first import is_exact_case, weakest_first
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.remedies import at_any_scaling

_USUAL_GAIN = 1.15  # Over steady shares: only the first guess.
_FIRST_GUESS = 0.5  # The part of the life for the level at hand, where nothing better is known.


@dataclass(frozen=True)
class _Found:
    """A level's longest period from time 0, what `steady` shares would give, and ceiling prices."""

    period: Period
    steady: float
    prices: Floats


def solve_in_turns(instance: Instance, slack: float) -> Curve:
    last = instance.problem.last
    periods, first = _free_curve(instance, slack)
    if last and not _lasts(periods, last):
        rivals = [_shortened(instance), _steady(instance, slack)]
        periods = _finest(rivals) or _from_a_lower_start(instance, periods)
    elif first and periods[0].duration <= first.steady * (1 + MAX_GAP) and periods[0].end != last:
        periods = _finest([periods, _steady(instance, slack)])

    if periods:
        own = first if first and first.period.precision == periods[0].precision else None
        periods[0] = _with_a_bound(instance, periods[0], own)
    curve = Curve(instance.problem, "exact", tuple(periods), _skipped(instance, periods))
    return explain_spending(curve, lambda k: _lasts_alone(instance, k))


# One level.


def _longest(instance: Instance, precision: int) -> _Found | None:
    report(f"precision {precision}, in turns")
    nothing = np.zeros(len(instance.batteries))
    if instance.endless(precision):
        period = at_any_scaling(
            lambda full: level_alone(instance, precision, full),
            "rounding errors kept the solver from finding a plan for the nodes on mains power",
        )
        return _Found(period, period.duration, nothing) if period else None
    if is_exact_case(instance, precision):
        period = weakest_first(instance, precision)
        # Steady shares can do as well only if a shortest point has one node to use.
        team = np.array(period.certificate.prices if period.certificate else ()) > 0
        alone = any(team[nodes].sum() == 1 for nodes in instance.candidates[precision])
        return _Found(period, period.duration * alone, nothing)

    steady = at_any_scaling(
        lambda full: longest_life(idle_programme(instance, 1, full), [precision]),
        f"rounding errors kept the solver from finding how long precision {precision} can last",
    )
    if not steady.plan:
        return None
    slices, slicer = [Slice(precision, steady.duration, *steady.plan.of_stage(0))], Slicer(instance)
    with on_failure("keeping steady shares"):
        in_turns = slicer.polish(slicer.roll(scaled(slices, _USUAL_GAIN)), precision)
        slices = in_turns if length_of(in_turns) >= steady.duration * (1 - LEAST_SLACK) else slices
    period = Period(precision, 0.0, length_of(slices), routes_of_slices(instance, slices))
    return _Found(period, steady.duration, slicer.prices)


def _lasts_alone(instance: Instance, precision: int) -> bool:
    found = _longest(instance, precision)
    return bool(found and _lasts([found.period], instance.problem.last or 0))


def _after(instance: Instance, period: Period) -> Instance:
    """The lower levels on what the period leaves, with time starting again."""
    problem = instance.problem
    drain = idle_drain(problem) + power_draw(problem, period.routes)
    left = np.maximum(problem.network.energy - period.duration * drain, 0)
    # The period's own level stays in the list, which may not be empty.
    rest = replace(
        problem.starting_at(period.precision), last=problem.last and problem.last - period.duration
    )
    return Instance(rest.with_energy(left))


# The curve.


def _free_curve(
    instance: Instance, slack: float, top: float = math.inf
) -> tuple[list[Period], _Found | None]:
    """Each level from `top` down for as long as it can, but not beyond a required life."""
    periods: list[Period] = []
    first, last = None, instance.problem.last
    for precision in [k for k in instance.candidates if k <= top]:
        start = periods[-1].end if periods else 0.0
        if precision not in instance.candidates or not (found := _longest(instance, precision)):
            continue
        period, shortest = found.period, shortest_period(start)
        if last and long_enough(start + period.duration, last):
            periods.append(Period(precision, start, last - start, period.routes))
            return periods, first or found
        if long_enough(period.duration, shortest):
            duration = max(shortest, period.duration * (1 - slack))
            periods.append(Period(precision, start, duration, period.routes, slack=slack))
            first, instance = first or found, _after(instance, periods[-1])
    return periods, first


def _shortened(instance: Instance) -> list[Period]:
    """Each level for as long as the lower ones can still fill the required life, if they can."""
    last, periods, tail = instance.problem.last or 0.0, list[Period](), list[Slice]()
    for precision in list(instance.candidates):
        start, rest = last - (instance.problem.last or 0.0), instance.problem.last or 0.0
        if precision not in instance.candidates:
            continue
        if periods and (found := _longest(instance, precision)) and _lasts([found.period], rest):
            return [*periods, Period(precision, start, rest, found.period.routes)]
        tail = max(
            tail, _fill(instance, precision, tail), key=lambda s: (bool(s), length_of(s, precision))
        )
        own, lower = (
            [s for s in tail if (s.precision == precision) == mine] for mine in (True, False)
        )
        if own:
            duration = length_of(own) if lower else rest
            periods.append(Period(precision, start, duration, routes_of_slices(instance, own)))
            if not lower:
                return periods
            instance, tail = _after(instance, periods[-1]), lower
    return []


def _fill(instance: Instance, precision: int, known: list[Slice]) -> list[Slice]:
    """Slices from this level down that last the required life, with the most of this one."""
    rest, lower = instance.problem.last or 0.0, [k for k in instance.candidates if k < precision]
    alive = np.where(idle_lives(instance.problem) > rest, 1.0, np.inf)
    if not any(
        np.isfinite(point_costs(instance.graph, instance.sets(k), alive)).all() for k in lower
    ):
        return []
    report(f"precision {precision}, in turns with the lower ones")
    parts = [length_of(known, k) / rest if known else 1 / len(lower) for k in lower]
    guess = [Slice(precision, _FIRST_GUESS * rest)]
    guess += [
        Slice(k, (1 - _FIRST_GUESS) * part * rest) for k, part in zip(lower, parts, strict=True)
    ]
    slicer = Slicer(instance, rest * (1 + LEAST_SLACK))
    with on_failure("doing without this level's slices"):
        slices = slicer.polish(slicer.roll(guess), precision)
        if length_of(slices) >= rest:
            return scaled(slices, rest / length_of(slices))
    return []


def _steady(instance: Instance, slack: float) -> list[Period]:
    """A steady curve is one way to take turns. Its proofs do not hold for all the others."""
    report("a plan without turns, for comparison")
    with suppress(InfeasibleError, SolverError):
        curve = (
            solve_to_last(instance, slack)
            if instance.problem.last
            else with_minimum_energy(instance, solve_steady(instance, slack))
        )
        return [replace(period, certificate=None) for period in curve.periods]
    return []


def _finest(curves: list[list[Period]]) -> list[Period]:
    """The lexicographic best. Where two are equal but for their slack, the next level decides."""
    best, *others = curves
    for other in others:
        ours, theirs = ({p.precision: p.duration for p in each} for each in (best, other))
        for precision in sorted(ours | theirs, reverse=True):
            mine, its = ours.get(precision, 0), theirs.get(precision, 0)
            if not math.isclose(mine, its, rel_tol=TRACE):
                best = best if mine > its else other
                break
    return best


def _from_a_lower_start(instance: Instance, free: list[Period]) -> list[Period]:
    """The last resort for a required life. If it fails too, say how near we came."""
    last, longest = instance.problem.last or 0.0, free[-1].end if free else 0.0
    for top in list(instance.candidates)[1:]:
        periods = _free_curve(instance, 0.0, top)[0]
        if _lasts(periods, last):
            return periods
        longest = max(longest, periods[-1].end if periods else 0.0)
    raise at_any_scaling(
        lambda full: too_long(instance, full, longest),
        "rounding errors kept the solver from finding how long the network can last",
    )


def _lasts(periods: list[Period], last: float) -> bool:
    return bool(periods) and long_enough(periods[-1].end, last)


def _with_a_bound(instance: Instance, period: Period, found: _Found | None) -> Period:
    last = instance.problem.last or math.inf
    if long_enough(period.duration, last):
        return replace(period, certificate=Certificate((), last), slack=0.0)
    if is_exact_case(instance, period.precision) and not instance.endless(period.precision):
        proof = weakest_first(instance, period.precision).certificate
        assert proof
        if period.duration >= proof.bound * (1 - (period.slack or 0) - TRACE):
            return replace(period, certificate=proof)
        return replace(period, ceiling=Certificate((), min(proof.bound, last)))
    prices = found.prices if found else np.zeros(len(instance.batteries))
    return replace(period, ceiling=ceiling(instance, period, prices))


def _skipped(instance: Instance, periods: list[Period]) -> tuple[Skipped, ...]:
    running = [period.precision for period in periods]

    def reason(precision: int) -> str:
        if precision in instance.holes:
            return HOLE
        if not instance.problem.last:
            return NOT_FOUND
        return (
            REACHED
            if precision < running[-1]
            else SPENT_ON_FINER
            if precision < running[0]
            else TOO_EXPENSIVE
        )

    precisions = (level.precision for level in instance.problem.levels)
    return tuple(Skipped(k, reason(k)) for k in precisions if k not in running)
