"""A required life that the free curve does not reach, so that the finer levels must give way.

`shortened_curve` goes down the levels. It slices each level together with all the lower levels, so
that the slices last the rest of the life and as much of that time as possible goes to the level at
hand. It keeps that level's slices as a period, and solves the lower levels again on the batteries
that are left.

That search can fail although a plan exists. The last resort is `curve_from_a_lower_start`, which
leaves the finest levels out altogether.
"""

from mplc_lib.model.periods import Period, long_enough
from mplc_lib.numerics import on_failure
from mplc_lib.planning.idle.retirement import can_serve, idle_lives
from mplc_lib.planning.idle.steady import LEAST_SLACK
from mplc_lib.planning.required_life import too_long_in_turns
from mplc_lib.planning.turns.free_curve import free_curve, instance_after
from mplc_lib.planning.turns.one_level import period_that_lasts
from mplc_lib.planning.turns.slicer import Slicer
from mplc_lib.planning.turns.slices import Slice, length_of, of_level, routes_of_slices, scaled
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.solvers.remedies import at_any_scaling

# We first guess that the level at hand gets this part of the time that is left.
_FIRST_GUESS = 0.5


def shortened_curve(instance: Instance, life: float) -> list[Period]:
    """Run each level for as long as the lower levels can still fill the required life.

    Returns no periods if we find no way to last that long.
    """
    periods: list[Period] = []
    remaining = instance
    time_left = life
    # The best slices that we know of for filling the time that is left.
    filling: list[Slice] = []
    for precision in instance.candidates:
        if precision not in remaining.candidates:
            continue
        start = life - time_left
        # A lower level that lasts by itself from the very start is left to the last resort, which
        # is `curve_from_a_lower_start`, unless the slices below find it.
        if periods:
            alone = period_that_lasts(remaining, precision, time_left)
            if alone is not None:
                return [*periods, Period(precision, start, time_left, alone.routes)]

        new_filling = _fill(remaining, precision, time_left, filling)
        filling = _better_filling(filling, new_filling, precision)
        own = of_level(filling, precision)
        if not own:
            continue
        routes = routes_of_slices(remaining, own)
        filling = [each for each in filling if each.precision != precision]
        if not filling:
            return [*periods, Period(precision, start, time_left, routes)]
        period = Period(precision, start, length_of(own), routes)
        periods.append(period)
        remaining = instance_after(remaining, period)
        time_left -= period.duration
    return []


def _fill(instance: Instance, precision: int, time_left: float, known: list[Slice]) -> list[Slice]:
    """Find slices from this level down that last the time left, with the most of this level.

    Returns no slices if we find none that last so long. The slices that are already `known` to fill
    the time, if there are any, only guide the first guess.
    """
    lower_levels = [lower for lower in instance.candidates if lower < precision]
    survivors = idle_lives(instance.problem) > time_left
    if not any(can_serve(instance, lower, survivors) for lower in lower_levels):
        return []

    report(f"precision {precision}, in turns with the lower ones")
    guess = _guess(precision, lower_levels, time_left, known)
    # We aim a little beyond the life, so that rounding does not leave the slices just short of it.
    slicer = Slicer(instance, precision, life=time_left * (1 + LEAST_SLACK))
    with on_failure("doing without this level's slices"):
        slices = slicer.polish(slicer.roll(guess))
        reached = length_of(slices)
        if reached >= time_left:
            return scaled(slices, time_left / reached)
    return []


def _guess(
    precision: int, lower_levels: list[int], time_left: float, known: list[Slice]
) -> list[Slice]:
    """A rough slice for each level. The lengths need not add up to the time that is left.

    A lower level gets half of its length in `known`. With nothing known, the lower levels share the
    other half of the time equally.
    """
    guess = [Slice(precision, _FIRST_GUESS * time_left)]
    for lower in lower_levels:
        part = 1 / len(lower_levels)
        if known:
            part = length_of(of_level(known, lower)) / time_left
        guess.append(Slice(lower, (1 - _FIRST_GUESS) * part * time_left))
    return guess


def _better_filling(old: list[Slice], new: list[Slice], precision: int) -> list[Slice]:
    """Of two ways to fill the time, the way with more of this level. An empty list is no way."""
    if not old:
        return new
    if length_of(of_level(new, precision)) > length_of(of_level(old, precision)):
        return new
    return old


def curve_from_a_lower_start(instance: Instance, life: float, longest_found: float) -> list[Period]:
    """Leave out one fine level after another, until the free curve of the rest lasts the life.

    If none does, raise an `InfeasibleError` that says how near we came.

    Args:
        longest_found: How long the free curve of all the levels lasts.
    """
    precisions = list(instance.candidates)
    for left_out in range(1, len(precisions)):
        curve = free_curve(instance, precisions[left_out:], life, slack=0.0)
        if long_enough(curve.end, life):
            return curve.periods
        longest_found = max(longest_found, curve.end)
    raise at_any_scaling(
        lambda full: too_long_in_turns(instance, longest_found, full),
        "rounding errors kept the solver from finding how long the network can last",
    )
