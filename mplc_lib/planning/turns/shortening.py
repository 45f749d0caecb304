"""A required life that the free curve does not reach."""

import numpy as np

from mplc_lib.model.periods import Period
from mplc_lib.numerics import on_failure
from mplc_lib.planning.idle.retirement import idle_lives
from mplc_lib.planning.idle.steady import (
    LEAST_SLACK,
)
from mplc_lib.planning.required_life import (
    too_long,
)
from mplc_lib.planning.turns.free_curve import free_curve, instance_after, lasts
from mplc_lib.planning.turns.one_level import longest_period
from mplc_lib.planning.turns.slicer import Slicer
from mplc_lib.planning.turns.slices import (
    Slice,
    length_of,
    routes_of_slices,
    scaled,
)
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.trees import point_costs
from mplc_lib.solvers.remedies import at_any_scaling

_FIRST_GUESS = 0.5  # The part of the life for the level at hand, where nothing better is known.


def shortened_curve(instance: Instance) -> list[Period]:
    """Each level for as long as the lower ones can still fill the required life, if they can."""
    last, periods, tail = instance.problem.last or 0.0, list[Period](), list[Slice]()
    for precision in list(instance.candidates):
        start, rest = last - (instance.problem.last or 0.0), instance.problem.last or 0.0
        if precision not in instance.candidates:
            continue
        if (
            periods
            and (found := longest_period(instance, precision))
            and lasts([found.period], rest)
        ):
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
            instance, tail = instance_after(instance, periods[-1]), lower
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


def curve_from_a_lower_start(instance: Instance, free: list[Period]) -> list[Period]:
    """The last resort for a required life. If it fails too, say how near we came."""
    last, longest = instance.problem.last or 0.0, free[-1].end if free else 0.0
    for top in list(instance.candidates)[1:]:
        periods = free_curve(instance, 0.0, top)[0]
        if lasts(periods, last):
            return periods
        longest = max(longest, periods[-1].end if periods else 0.0)
    raise at_any_scaling(
        lambda full: too_long(instance, full, longest),
        "rounding errors kept the solver from finding how long the network can last",
    )
