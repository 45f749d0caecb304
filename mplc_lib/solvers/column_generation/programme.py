"""The column generation loop: solve the restricted LP, price, add paths, and repeat."""

from collections.abc import Iterator, Mapping

import numpy as np

from mplc_lib.model.arrays import Flags
from mplc_lib.numerics import NEGLIGIBLE, NumericalFailure, log
from mplc_lib.progress import report
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.paths import select
from mplc_lib.solvers.column_generation.large_networks import LargeNetworkHelp
from mplc_lib.solvers.column_generation.pricing import Pricer
from mplc_lib.solvers.column_generation.restricted_lp import FULL, Idling, RestrictedLP
from mplc_lib.solvers.column_generation.solution import Solution
from mplc_lib.solvers.stages import Plan, Stages

# The objective is scaled to keep the largest dual near this many full batteries, for the reasons
# that `FULL` gives. It is scaled again when they are ten times smaller or a hundred larger.
_TARGET_DUAL = 100
_RESCALE_FACTORS = (10, 100)
_MAX_RESCALINGS = 8
MAX_ROUNDS = 2_000  # Dozens are usual. This only ends a cycle.
# With more known paths than this for each row, the worse half is dropped, to keep pivots cheap.
_PATHS_FOR_EACH_ROW, _PATHS_FOR_EACH_ROW_IF_LARGE = 5, 3


class PathProgramme:
    """The programme over all paths, for up to `most_stages` stages.

    Open a stage, maximise it, fix it, and open the next. Bounds and demands are set on `lp`.

    Args:
        budget: Joules to add wherever they help.
        full: A full battery in the programme's units. Another takes simplex through other bases.
        longest: A length that no stage can pass, whatever the batteries would allow.
    """

    _lp_type = RestrictedLP
    _pricer_type = Pricer

    def __init__(
        self,
        instance: Instance,
        most_stages: int,
        *,
        budget: float = 0,
        full: float = FULL,
        longest: float = np.inf,
        idling: Idling | None = None,
    ) -> None:
        self.instance = instance
        self.stages = Stages(instance)
        self.lp = self._lp_type(self.stages, most_stages, budget, full, idling)
        self.pricer = self._pricer_type(self.stages)
        self._longest = longest

    def open(self, precision: int, after: Plan | None = None, banned: Flags | None = None) -> int:
        """Add a stage and some first paths for it, which spare what the plan `after` drained."""
        stage = self.stages.open(precision, banned)
        paths, rough_duration = self.pricer.first_paths(precision, after)
        self.lp.add_stage(stage, max(self._least_time_unit(), min(rough_duration, self._longest)))
        self.lp.add_paths(paths)
        return stage

    def suggest(self, stage: int, plan: Plan) -> None:
        """Take the stage's paths from another programme's plan, if that numbered points alike."""
        if plan.stages.first_point[: stage + 2] == self.stages.first_point:
            self.lp.add_paths(select(plan.paths, plan.stages.of_point[plan.paths.point] == stage))

    def _least_time_unit(self) -> float:
        """One, unless even the largest battery is too small to sense and send for that long."""
        problem, largest = self.instance.problem, self.instance.batteries.max()
        radio = problem.network.radio
        return float(
            largest / max(largest, problem.flow * (radio.sense + float(radio.transmit(0))))
        )

    def fix(self, stage: int, duration: float) -> None:
        self.lp.at_least(stage, duration)

    def lengthen(self, stage: int) -> Iterator[Solution]:
        """Each round's solution on the way to the longest that this stage can be."""
        return self._rounds({stage: 1.0})

    def maximise(self, values: Mapping[int, float], paths_to_keep: int = 0) -> Solution:
        """The optimum, if a time unit of each of these stages earns its value.

        Up to `paths_to_keep` paths stay known, even those that the prices have no use for.
        """
        for solution in self._rounds(values, paths_to_keep):  # noqa: B007
            pass
        return solution

    def _rounds(self, values: Mapping[int, float], paths_to_keep: int = 0) -> Iterator[Solution]:
        objective = _Objective(self.lp, values)
        large_network = LargeNetworkHelp(self.lp, self.pricer, list(values))
        per_row = _PATHS_FOR_EACH_ROW_IF_LARGE if large_network.large else _PATHS_FOR_EACH_ROW
        most_paths = max(paths_to_keep, per_row * self.lp.highs.getNumRow())
        previous = np.inf
        for _ in range(MAX_ROUNDS):
            large_network.help_if_slow()
            try:
                solution = self.lp.solve()
            except NumericalFailure as failure:
                if previous == np.inf or not objective.ease(failure):
                    raise
                continue
            yield solution
            if objective.rescale(solution):
                continue
            new = self.pricer.improving_paths(solution, self.lp.paths)
            if not len(new.point):
                return
            # Only after progress, or a dropped path could come back for ever.
            if solution.value > previous * (1 + NEGLIGIBLE):
                self._drop_stale_paths(solution, most_paths)
            previous = solution.value
            self.lp.add_new_paths(new)
            report()
        raise NumericalFailure("improving paths keep turning up")

    def _drop_stale_paths(self, solution: Solution, most: int) -> None:
        if len(self.lp.paths.point) > most:
            loss = solution.path_losses()
            self.lp.keep_paths(loss <= max(NEGLIGIBLE, float(np.median(loss))))


class _Objective:
    """Keeps the objective at a scale at which HiGHS's tolerance suits the duals."""

    def __init__(self, lp: RestrictedLP, values: Mapping[int, float]) -> None:
        self._lp, self._gains, self._target = lp, lp.gains(values), _TARGET_DUAL * lp.full
        self._rescalings, self._eased = _MAX_RESCALINGS, False
        lp.maximise(self._gains, self._gains.max() / self._target)

    def rescale(self, solution: Solution) -> bool:
        """Whether the duals were so far from their target that the scale has changed."""
        fitting = max(self._gains.max(), solution.largest_dual) / self._target
        below, above = _RESCALE_FACTORS
        if not self._rescalings or self._lp.scale / below < fitting < self._lp.scale * above:
            return False
        self._rescalings -= 1
        self._lp.maximise(self._gains, fitting)
        return True

    def ease(self, failure: NumericalFailure) -> bool:
        """Where many batteries tie, the last digits are out of reach. Give them up, once."""
        if self._eased:
            return False
        log.info("%s: asking for fewer digits of the duals", failure)
        self._rescalings, self._eased = 0, True
        self._lp.maximise(self._gains, self._lp.scale * self._target)
        self._lp.highs.clearSolver()
        return True
