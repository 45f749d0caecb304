"""One level's longest period in turns, and a bound on it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Certificate, Period, long_enough
from mplc_lib.numerics import TRACE, on_failure
from mplc_lib.planning.idle.steady import (
    LEAST_SLACK,
    idle_programme,
    longest_life,
)
from mplc_lib.planning.required_life import (
    level_alone,
)
from mplc_lib.planning.turns.ceiling import ceiling
from mplc_lib.planning.turns.slicer import Slicer
from mplc_lib.planning.turns.slices import (
    Slice,
    length_of,
    routes_of_slices,
    scaled,
)
from mplc_lib.planning.turns.weakest_first import is_exact_case, weakest_first
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.remedies import at_any_scaling

_USUAL_GAIN = 1.15  # Over steady shares: only the first guess.


@dataclass(frozen=True)
class Longest:
    """A level's longest period from time 0, what `steady` shares would give, and ceiling prices."""

    period: Period
    steady: float
    prices: Floats


def longest_period(instance: Instance, precision: int) -> Longest | None:
    report(f"precision {precision}, in turns")
    nothing = np.zeros(len(instance.batteries))
    if instance.endless(precision):
        period = at_any_scaling(
            lambda full: level_alone(instance, precision, full),
            "rounding errors kept the solver from finding a plan for the nodes on mains power",
        )
        return Longest(period, period.duration, nothing) if period else None
    if is_exact_case(instance, precision):
        period = weakest_first(instance, precision)
        # Steady shares can do as well only if a shortest point has one node to use.
        team = np.array(period.certificate.prices if period.certificate else ()) > 0
        alone = any(team[nodes].sum() == 1 for nodes in instance.candidates[precision])
        return Longest(period, period.duration * alone, nothing)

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
    return Longest(period, steady.duration, slicer.prices)


def with_a_bound(instance: Instance, period: Period, found: Longest | None) -> Period:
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
