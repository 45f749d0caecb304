"""A routing rule's timeline. Its batteries are on record, but the order of its routes is not."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mplc_lib.curve.batteries import History
from mplc_lib.model.arrays import Floats
from mplc_lib.model.periods import Turn, all_together
from mplc_planner.curve.timeline import Duty, Timeline, Work
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem, idle_drain


class SimulatedTimeline(Timeline):
    def __init__(self, problem: Problem, periods: Sequence[Period], history: History) -> None:
        super().__init__(problem, periods)
        self._history = history

    @cached_property
    def in_turns(self) -> bool:
        return False

    @cached_property
    def turns(self) -> list[list[Turn]]:
        """An order that the routes could have had, against which to check the airtime."""
        return Timeline(self.problem, self.periods).turns

    @cached_property
    def duties(self) -> dict[str, list[Duty]]:
        """Each node's average work in a period, up to its death."""
        duties = defaultdict(list)
        for period in self.periods:
            for node, duty in self._duties_in(period, all_together(period)):
                end = min(duty.end, float(self.empty_at[self.problem.network.index(node)]))
                if end <= duty.start:  # Only in an edited file, which `verify` refuses.
                    continue
                pace = period.duration / (end - duty.start)
                points, senses, sends = duty.work
                work = Work(points, senses * pace, {hop: sends[hop] * pace for hop in sends})
                duties[node].append(duty._replace(end=end, work=work))
        return dict(duties)

    def remaining_energy(self, time: float) -> Floats:
        left = self._history.remaining_energy(self.problem.network.energy, self.periods, time)
        return np.maximum(left - idle_drain(self.problem) * max(time - self.lifetime, 0), 0)

    @cached_property
    def empty_at(self) -> Floats:
        in_the_run = self._history.empty_at(self.problem.network.energy)
        with np.errstate(divide="ignore", invalid="ignore"):
            idles_for = self.remaining_energy(self.lifetime) / idle_drain(self.problem)
        return np.where(np.isinf(in_the_run), self.lifetime + idles_for, in_the_run)
