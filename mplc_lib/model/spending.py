"""What a plan costs each node, and when each battery will be empty."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import SINK, hop_costs, on_battery
from mplc_lib.model.periods import Period, Route
from mplc_lib.model.problem import Problem, idle_drain


def power_by_use(problem: Problem, routes: tuple[Route, ...]) -> dict[str, Floats]:
    """Joules that each node spends in one time unit on these routes, by what they are for."""
    network, radio = problem.network, problem.network.radio
    lengths = np.array([len(route.path) for route in routes], dtype=np.intp)
    nodes = np.array([network.index(node) for route in routes for node in route.path], np.intp)
    onward, senses = np.roll(nodes, -1), np.zeros(len(nodes), np.bool_)
    onward[lengths.cumsum() - 1], senses[lengths.cumsum() - lengths] = SINK, True
    send = hop_costs(network, nodes, onward)
    flow = problem.flow * np.repeat([route.share for route in routes], lengths)
    uses = {
        "sensing": radio.sense * senses,
        "sending": send * senses,
        "relaying": (radio.receive + send) * ~senses,
    }
    return {
        use: np.where(on_battery(network), np.bincount(nodes, cost * flow, len(network)), 0.0)
        for use, cost in uses.items()
    }


def power_draw(problem: Problem, routes: tuple[Route, ...]) -> Floats:
    return np.asarray(sum(power_by_use(problem, routes).values()), np.float64)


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
    left, when, now = energy.copy(), np.where(energy > 0, np.inf, 0), 0.0
    for period in periods:
        power = idle + power_draw(problem, period.routes)
        # The slack of a period leaves a trace in the batteries that end it.
        ends = np.isinf(when) & (left - power * period.duration < 1e-6 * energy)
        when[ends] = now + np.minimum(left / power, period.duration)[ends]
        left, now = left - power * period.duration, period.end
    return np.where(np.isinf(when), now + left / idle, when)


@np.errstate(divide="ignore")
def time_to_spare(problem: Problem, period: Period) -> float:
    """How much longer a first period could go on, on the same routes."""
    power = power_draw(problem, period.routes)
    lives = problem.network.energy[power > 0] / (power + idle_drain(problem))[power > 0]
    return float(lives.min(initial=np.inf)) - period.duration
