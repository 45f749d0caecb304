"""Where a plan's energy goes, and when each battery will be empty."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from mplc_lib.curve.rota import rota
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import SINK
from mplc_lib.model.periods import Period, Route
from mplc_lib.model.problem import Problem, idle_drain, takes_turns
from mplc_lib.model.spending import power_by_use, power_draw
from mplc_lib.numerics import TRACE


def link_traffic(problem: Problem, routes: tuple[Route, ...]) -> dict[tuple[int, int], float]:
    """How many points' traffic each link carries, by the rows of its ends."""
    traffic: dict[tuple[int, int], float] = defaultdict(float)
    for route in routes:
        for link in pairwise([*map(problem.network.index, route.path), SINK]):
            traffic[link] += route.share
    return traffic


def energy_by_use(problem: Problem, periods: Sequence[Period]) -> dict[str, float]:
    """The joules that all batteries lose over these periods."""
    uses: dict[str, float] = defaultdict(float)
    left = problem.network.energy.copy()
    for period in periods:
        for use, power in power_by_use(problem, period.routes).items():
            uses[use] += period.duration * power.sum()
            left -= period.duration * power
    idle = idle_drain(problem) * (periods[-1].end if periods else 0)
    return {"idle": float(np.minimum(idle, np.maximum(left, 0)).sum()), **uses}


@np.errstate(divide="ignore", invalid="ignore")
def empty_times(problem: Problem, periods: Sequence[Period]) -> Floats:
    """When each battery runs out, under the plan and idle after it; infinite for never."""
    energy, idle = problem.network.energy, idle_drain(problem)
    if takes_turns(problem):  # Then no node works after it could have been empty.
        left, done = energy - _spent(problem, periods), _end_of_work(problem, periods)
        return np.where(left - idle * done <= TRACE * energy, done, left / idle)
    left, when, now = energy.copy(), np.where(energy > 0, np.inf, 0), 0.0
    for period in periods:
        power = idle + power_draw(problem, period.routes)
        ends = np.isinf(when) & (left - power * period.duration < TRACE * energy)
        when[ends] = now + np.minimum(left / power, period.duration)[ends]
        left, now = left - power * period.duration, period.end
    return np.where(np.isinf(when), now + left / idle, when)


@np.errstate(divide="ignore", invalid="ignore")
def time_to_spare(problem: Problem, period: Period) -> float:
    """How much longer a first period could go on, on the same routes."""
    spent, done = _spent(problem, [period]), _end_of_work(problem, [period])
    stretch = (problem.network.energy / (spent + idle_drain(problem) * done))[spent > 0]
    return (float(stretch.min(initial=np.inf)) - 1) * period.duration


def _spent(problem: Problem, periods: Sequence[Period]) -> Floats:
    nothing = np.zeros(len(problem.network))
    return sum((p.duration * power_draw(problem, p.routes) for p in periods), nothing)


def _end_of_work(problem: Problem, periods: Sequence[Period]) -> Floats:
    done = np.zeros(len(problem.network))
    for turn in chain.from_iterable(rota(problem, periods)):
        rows = list(map(problem.network.index, turn.route.path))
        done[rows] = np.maximum(done[rows], turn.end)
    return done
