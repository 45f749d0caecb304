"""One level by itself: its longest period in turns, and a bound on how long that period can be.

There are three cases, from the easiest to the hardest:

- Nodes on mains power can serve the whole level. It then runs for all the time that is left.
- No node relays or serves two points. Then `weakest_first` finds the optimum, and proves it.
- Otherwise we find the longest steady period, and let the `slicer` improve on it. That proves
  nothing, so the bound is a `ceiling`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Certificate, long_enough
from mplc_lib.numerics import TRACE, on_failure
from mplc_lib.progress import report
from mplc_lib.solvers.scalings import at_any_scaling
from mplc_planner.curve import Curve
from mplc_planner.model.periods import Period
from mplc_planner.planning.idle.retirement import can_serve, idle_lives
from mplc_planner.planning.idle.steady import LEAST_SLACK, Longest, idle_programme, longest_life
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.minimum_energy import with_minimum_energy
from mplc_planner.planning.required_life import level_alone
from mplc_planner.planning.turns.ceiling import ceiling
from mplc_planner.planning.turns.slicer import Slicer
from mplc_planner.planning.turns.slices import Slice, length_of, routes_of_slices
from mplc_planner.planning.turns.weakest_first import is_exact_case, weakest_first

# Turns usually last about this many times as long as steady shares. It is only the first guess.
_USUAL_GAIN = 1.15
# We do not look for turns that could lengthen a steady period by less than this part.
_LEAST_GAIN = 4e-3


@dataclass(frozen=True)
class LongestPeriod:
    """The longest period that we found for one level, with two by-products of finding it.

    Args:
        period: The period, which starts at time 0.
        steady_duration: How long the level would last with steady shares. In the exact case we do
            not work that out, and give zero if steady shares are sure to do worse than turns.
        battery_prices: The prices from which to make a `ceiling`. They are zero unless the level
            was solved in slices.
    """

    period: Period
    steady_duration: float
    battery_prices: Floats


def longest_period(
    instance: SiteInstance, precision: int, time_left: float
) -> LongestPeriod | None:
    """Run one level for as long as we can find a way to. Returns None if the level cannot run.

    Args:
        time_left: What remains of the required life. A level on mains power could run for ever, so
            it runs for this long. Other levels take no notice of it.
    """
    if precision not in instance.candidates:
        return None
    report(f"precision {precision}, in turns")
    if instance.endless(precision):
        return _on_mains(instance, precision, time_left)
    if is_exact_case(instance, precision):
        return _exactly(instance, precision)
    return in_slices(instance, precision)


def period_in_turns(instance: SiteInstance, precision: int, time_left: float) -> Period | None:
    """The period of `longest_period`, without its by-products."""
    longest = longest_period(instance, precision, time_left)
    return longest.period if longest else None


def longest_steady_period(
    instance: SiteInstance, precision: int, time_left: float
) -> Period | None:
    """The same as `period_in_turns`, for nodes that keep steady shares."""
    if precision not in instance.candidates:
        return None
    if instance.endless(precision):
        return _on_mains(instance, precision, time_left).period
    steady = longest_steady(instance, precision)
    if steady.plan is None:
        return None
    duration = steady.duration * (1 - LEAST_SLACK)
    period = Period(precision, 0.0, duration, steady.plan.routes(0))
    curve = Curve(instance.problem, "exact", (period,), ())
    return with_minimum_energy(instance, curve).periods[0]


def longest_steady(instance: SiteInstance, precision: int) -> Longest:
    """The level's longest plan with steady shares, and the shadow prices that prove it."""
    return at_any_scaling(
        lambda full: longest_life(idle_programme(instance, 1, full), [precision]),
        f"rounding errors kept the solver from finding how long precision {precision} can last",
    )


def _on_mains(instance: SiteInstance, precision: int, time_left: float) -> LongestPeriod:
    period = at_any_scaling(
        lambda full: level_alone(instance, precision, time_left, full),
        "rounding errors kept the solver from finding a plan for the nodes on mains power",
    )
    assert period is not None  # A level on mains power lasts any life.
    no_prices = np.zeros(len(instance.batteries))
    return LongestPeriod(period, period.duration, no_prices)


def _exactly(instance: SiteInstance, precision: int) -> LongestPeriod:
    period = weakest_first(instance, precision)
    assert period.certificate is not None
    # Steady shares can do as well as turns only if one of the shortest-lived points has a single
    # node to use. The nodes of those points are the nodes that have a price.
    has_a_price = np.array(period.certificate.prices) > 0
    steady_duration = 0.0
    if any(has_a_price[nodes].sum() == 1 for nodes in instance.candidates[precision]):
        steady_duration = period.duration
    no_prices = np.zeros(len(instance.batteries))
    return LongestPeriod(period, steady_duration, no_prices)


def in_slices(
    instance: SiteInstance, precision: int, values: Floats | float = 1.0
) -> LongestPeriod | None:
    """Roll and polish, starting from the steady period. If that does worse, keep the steady one.

    Among equally long periods, the `values` of the nodes' joules decide which nodes are spared.
    """
    steady = longest_steady(instance, precision)
    if steady.plan is None:
        return None
    paths, shares = steady.plan.of_stage(0)
    slices = [Slice(steady.duration, paths, shares)]

    slicer = Slicer(instance, precision, values)
    # No turns can outlast the moment at which idling alone leaves a point without a route.
    survivors = idle_lives(instance.problem) > steady.duration * (1 + _LEAST_GAIN)
    if can_serve(instance, precision, survivors):
        with on_failure("keeping steady shares"):
            rolled = slicer.roll(guess=Slice(steady.duration * _USUAL_GAIN, paths, shares))
            polished = slicer.polish(rolled)
            if length_of(polished) >= steady.duration * (1 - LEAST_SLACK):
                slices = polished
    period = Period(precision, 0.0, length_of(slices), routes_of_slices(instance, slices))
    return LongestPeriod(period, steady.duration, slicer.battery_prices)


def with_a_bound(instance: SiteInstance, period: Period, battery_prices: Floats) -> Period:
    """Give a curve's first period a certificate if it is provably optimal, or else a ceiling."""
    life = instance.problem.last or math.inf
    if long_enough(period.duration, life):
        return replace(period, certificate=Certificate((), life), slack=0.0)
    if not is_exact_case(instance, period.precision) or instance.endless(period.precision):
        return replace(period, ceiling=ceiling(instance, period, battery_prices))

    proof = weakest_first(instance, period.precision).certificate
    assert proof is not None
    slack = period.slack or 0
    if period.duration >= proof.bound * (1 - slack - TRACE):
        return replace(period, certificate=proof)
    # The period was shortened for the sake of a required life, so the optimum is only a ceiling.
    return replace(period, ceiling=Certificate((), min(proof.bound, life)))
