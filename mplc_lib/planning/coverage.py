"""Which levels a layout can serve at all, whatever its batteries hold."""

from mplc_lib.errors import expect
from mplc_lib.model.holes import Holes, level_holes
from mplc_lib.model.problem import Problem


def find_holes(problem: Problem) -> tuple[Holes, ...]:
    """The holes of each level that has any, highest precision first."""
    from mplc_lib.methods.graph import build_graph, connected

    expect(problem, Problem, "find_holes")
    network = problem.network
    reaches_sink = connected(build_graph(network))
    found = (
        level_holes(network, level, problem.candidates(level.precision), reaches_sink)
        for level in problem.levels
    )
    return tuple(holes for holes in found if holes)
