"""A limit on the time that a report spends on solving again.

A report solves its problem once for the plan, and then many times more for its options and its
advice. On a small network all of that takes seconds. On a large one in turns, it could take a
quarter of an hour. So the further solves share an allowance of time, and the report says which
parts it had to leave out.
"""

import time
from collections.abc import Callable

from mplc_lib.progress import step
from mplc_planner.curve import Curve
from mplc_planner.methods import Solver
from mplc_planner.model.problem import Problem

_SECONDS = 60.0
# Whoever has waited long for the plan itself will wait this many times as long for the whole.
_MULTIPLE_OF_THE_PLAN = 3


class OutOfTimeError(Exception):
    """Another solve would probably overrun the allowance."""


class Allowance:
    """Counts a report's solves, and refuses those for which there is no time."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.solves = 0
        self._clock = clock
        self._began = clock()
        self._allowed = _SECONDS
        self._slowest = 0.0  # The slowest solve so far is our guess at how long the next will take.

    def solve_the_plan(self, solver: Solver, problem: Problem) -> Curve:
        """This solve is never refused, and its time sets the allowance."""
        curve = self._solve(solver, problem, "the plan")
        self._allowed = max(_SECONDS, _MULTIPLE_OF_THE_PLAN * self._slowest)
        return curve

    def limited(self, solver: Solver, purpose: str) -> Solver:
        """The same solver, which shows its `purpose` as it works, and may run out of time."""

        def solve_if_there_is_time(problem: Problem) -> Curve:
            spent = self._clock() - self._began
            if spent + self._slowest > self._allowed:
                raise OutOfTimeError
            return self._solve(solver, problem, purpose)

        return solve_if_there_is_time

    def _solve(self, solver: Solver, problem: Problem, purpose: str) -> Curve:
        self.solves += 1
        began = self._clock()
        with step(f"solve {self.solves}, for {purpose}"):
            curve = solver(problem)
        self._slowest = max(self._slowest, self._clock() - began)
        return curve
