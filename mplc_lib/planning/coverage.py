"""Which levels a layout can serve at all, whatever its batteries hold."""

from mplc_lib.errors import expect
from mplc_lib.model.holes import Holes, Survey
from mplc_lib.model.problem import Problem


def find_holes(problem: Problem) -> tuple[Holes, ...]:
    """The holes of each level that has any, highest precision first."""
    from mplc_lib.routing.graph import build_graph
    from mplc_lib.routing.trees import plain_costs

    expect(problem, Problem, "find_holes")
    survey = Survey(problem.network, plain_costs(build_graph(problem.network)) < float("inf"))
    found = (survey.holes(level, problem.candidates(level.precision)) for level in problem.levels)
    return tuple(holes for holes in found if holes)
