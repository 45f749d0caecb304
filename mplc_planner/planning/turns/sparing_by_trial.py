"""In a small mesh, the `greedy` rule can save the nodes that the whole curve depends on.

A node that looks like any other during the first period may later be the last relay of a zone, or
the last candidate of a coarser zone. Shadow prices do not always show this, because they belong to
one level and one routing tree. So we simply try it out. We tell the rule to spare one more node,
run it through all the levels, and keep that node among the spared if the curve is finer.

This is the local search of `sparing`, with a simulation in place of the star's formula. It proves
nothing. The trials take no notice of how long a required life is, so a shorter life is offered the
same rules as a longer one.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from mplc_lib.progress import report
from mplc_planner.model.periods import Period
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.turns.choice import finer
from mplc_planner.planning.turns.free_curve import LevelSolver, free_curve
from mplc_planner.planning.turns.greedy import greedy_period

# Each node costs a trial, and a trial has a step for each death, so a larger mesh takes too long.
_MOST_NODES = 40


# Turns a rule into the solver that a caller needs, such as one that repairs its tree.
_Adapter = Callable[[LevelSolver], LevelSolver]


def rules_of_thumb(
    instance: SiteInstance, adapt: _Adapter = lambda rule: rule
) -> Iterator[LevelSolver]:
    """The plain rule, and then the rule with some nodes spared, if we find that this helps."""
    yield adapt(greedy_period)
    precisions = list(instance.candidates)
    would_never_end = any(map(instance.endless, precisions))
    if len(instance.batteries) > _MOST_NODES or would_never_end:
        return

    # We must not refuse a life that a user could reach just by starting lower.
    start_count = len(precisions) if instance.problem.last else 1
    for first in range(start_count):
        spared = _nodes_to_spare(instance, precisions[first:], adapt)
        if spared:
            yield adapt(partial(greedy_period, spared=spared))


def _nodes_to_spare(instance: SiteInstance, precisions: list[int], adapt: _Adapter) -> list[int]:
    def curve_sparing(nodes: list[int]) -> list[Period]:
        solver = adapt(partial(greedy_period, spared=nodes))
        return free_curve(solver, instance, precisions, life=math.inf, slack=0.0)

    report("which nodes to spare")
    spared: list[int] = []
    best = curve_sparing(spared)
    strongest_first = (-instance.batteries).argsort(kind="stable")
    for node in strongest_first.tolist():
        trial = curve_sparing([*spared, node])
        if finer(best, trial) is trial:
            best = trial
            spared.append(node)
    return spared
