"""The library's functions of a utility, for real hardware. None of them can handle idle drain."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from mplc_lib.methods.batteries import Placement, placement, ranking
from mplc_lib.methods.utility import Utility, utility_optimum
from mplc_lib.model.problem import Problem as PlainProblem
from mplc_planner.curve import Curve
from mplc_planner.model.additions import refuse_unsupported
from mplc_planner.model.cells import usable_share
from mplc_planner.model.problem import problem_for
from mplc_planner.planning.finishing import finished
from mplc_planner.planning.hardware.deployment import as_deployed

if TYPE_CHECKING:
    import pandas as pd


def solve_utility(
    problem: PlainProblem, utility: Utility, *, min_durations: Mapping[int, float] | None = None
) -> Curve:
    """As `mplc_lib.solve_utility`, but it allows for hardware and readings.

    The problem must have no required life and no idle drain. Every preset for real hardware has a
    drain of its own, which you can overrule with `idle=0` in `read_problem`.
    """
    deployed = as_deployed(problem_for("solve_utility", problem))
    refuse_unsupported(deployed, "solve_utility")
    curve, instance = utility_optimum(deployed, utility, min_durations)
    return finished(curve, instance, deployed.network)


def rank_batteries(
    problem: PlainProblem, utility: Utility | None = None, *, joules: float = 1.0, top: int = 10
) -> "pd.DataFrame":
    """As `mplc_lib.rank_batteries`, for any problem that the planner's `solve_utility` takes.

    If a board can use only a part of each battery, the joules are those on the battery's label.
    """
    problem = problem_for("rank_batteries", problem)
    refuse_unsupported(as_deployed(problem), "rank_batteries")
    return ranking(problem, utility, joules, top, solve_utility, usable_share(problem))


def place_energy(problem: PlainProblem, budget: float, utility: Utility | None = None) -> Placement:
    """As `mplc_lib.place_energy`, for any problem that the planner's `solve_utility` takes.

    If a board can use only a part of each battery, the joules are those on the battery's label.
    """
    problem = problem_for("place_energy", problem)
    usable = as_deployed(problem)
    refuse_unsupported(usable, "place_energy")
    return placement(problem, budget, utility, solve_utility, usable, usable_share(problem))
