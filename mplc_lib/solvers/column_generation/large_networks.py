"""Three ways to speed up a large programme, none of which changes the optimum.

In a wide network, the traffic gathers near the sink, and hardly a battery further out binds. Yet
each node's row slows every pivot. So the first round starts from the optimal basis of a smaller LP,
which leaves out the rows of the quiet nodes.

Where most batteries bind, simplex needs dozens of rounds, each of more pivots than it has rows. Two
things shorten that.

- A warm start by multiplicative weights (Garg and Könemann 1998). They come within a few percent of
  the shadow prices with no LP at all, and the paths that they settle on are nearly all that the
  optimum needs.
- The barrier method with crossover, in place of the first long run of pivots. Later rounds only
  polish the last digits, which the barrier would throw away.
"""

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.numerics import log
from mplc_lib.progress import report
from mplc_lib.routing.graph import Graph
from mplc_lib.routing.paths import Paths, energy_spent, join, no_paths, unknown
from mplc_lib.routing.trees import sensing_costs
from mplc_lib.solvers.column_generation.highs import (
    finishes_within,
    run_barrier,
    start_without_rows,
)
from mplc_lib.solvers.column_generation.path_search import find_paths
from mplc_lib.solvers.column_generation.pricing import Pricer
from mplc_lib.solvers.column_generation.restricted_lp import RestrictedLP
from mplc_lib.solvers.stages import Stages

# These only affect speed.
_LARGE = 800  # Nodes. With fewer, simplex alone is quicker.
# A node counts as quiet if its load is below this part of the busiest node's load.
_QUIET_LOAD = 0.1
# The smaller LP is worth solving only if more than this part of all the nodes are quiet.
_LEAST_QUIET_SHARE = 0.9
_PATIENCE = 0.7  # Pivots for each row, after which a round counts as slow.
_ROOM = 1e-4  # The part of their durations that fixed stages lend the barrier, as an interior.
_TREES = 400  # Of the warm start. Higher: better prices, for more work.
_KEPT = 0.5  # The part of those trees, the last, whose paths are kept.
_FIRST_STEP, _LAST_STEP = 0.05, 0.005  # The weights' learning rate falls from one to the other.
_DETOUR = 1.3  # A link is left out if it costs this many times its sender's best,
_TREES_ON_ONE_PRUNING = 25  # for this many trees.


class LargeNetworkHelp:
    """For one maximisation of the stages `wanted`."""

    def __init__(self, lp: RestrictedLP, pricer: Pricer, wanted: list[int]) -> None:
        self._lp, self._pricer = lp, pricer
        self.large = self._may_use_barrier = len(lp.stages.instance.batteries) >= _LARGE
        # The warm start knows only the plain case: fixed stages, then one to maximise, and no bans.
        plain = [*lp.fixed, *wanted] == list(range(len(lp.stages))) and len(wanted) == 1
        self._may_warm_start = self.large and plain and not np.isinf(lp.stages.bans).any()
        # The loads take no account of charges, and a basis from an earlier solve is worth keeping.
        if self._may_warm_start and not lp.stages.charges and not lp.highs.getBasis().valid:
            self._start_from_busy_rows()

    def _start_from_busy_rows(self) -> None:
        """If nearly all nodes are quiet, take a first basis from an LP without their rows.

        A node's load is the part of its battery that it spends when each point splits one unit of
        flow evenly among its known paths.
        """
        paths = self._lp.paths
        batteries = self._lp.stages.instance.batteries
        paths_per_point = np.bincount(paths.point)
        even_split = 1 / paths_per_point[paths.point]
        load = energy_spent(paths, even_split, len(batteries)) / batteries
        quiet_nodes = np.flatnonzero(load < _QUIET_LOAD * load.max()).astype(np.int32)
        if len(quiet_nodes) > _LEAST_QUIET_SHARE * len(batteries):
            # The programme's first rows are the nodes', in the same order.
            start_without_rows(self._lp.highs, quiet_nodes)

    def help_if_slow(self) -> None:
        """Begin this round's simplex. If it is slow, leave a better basis for the rest of it."""
        lp = self._lp
        pivots = int(_PATIENCE * lp.highs.getNumRow())
        if not self._may_use_barrier or finishes_within(lp.highs, pivots):
            return
        self._may_use_barrier = False
        log.info("simplex is slow on %d paths: using the barrier method", len(lp.paths.point))
        fixed = dict(lp.fixed)
        if self._may_warm_start:
            flows = np.array(list(fixed.values())) * lp.stages.instance.problem.flow
            paths, self._pricer.average = warm_start(lp.stages, self._pricer.average, flows)
            lp.add_paths(paths)
        # Earlier stages at their longest leave no interior, so they give way for the moment.
        for stage, duration in fixed.items():
            lp.at_least(stage, duration * (1 - _ROOM))
        run_barrier(lp.highs)
        for stage, duration in fixed.items():
            lp.at_least(stage, duration)


def warm_start(stages: Stages, weight: Floats, flows: Floats) -> tuple[Paths, Floats]:
    """Paths and prices for the longest last stage, when each point of the others sends `flows`."""
    graph, energy = stages.instance.graph, stages.instance.batteries
    flows, paths, total = np.append(flows, np.inf), no_paths(), np.zeros(len(energy))
    # A weight of nearly nothing would need more trees than there are to grow to its true size.
    weight = weight + 1 / len(energy) / energy
    values = np.where(flows[stages.of_point] > 0, np.inf, 0)
    for tree, step in enumerate(np.geomspace(_FIRST_STEP, _LAST_STEP, _TREES)):
        weight = weight / (weight * energy).sum()
        if tree % _TREES_ON_ONE_PRUNING == 0:
            likely = _without_detours(graph, weight)
            report()
        best = find_paths(
            likely, stages.sets, energy, weight, values, weight[None], trees=1, hops=1
        )
        of_path = stages.of_point[best.point]
        costs = np.add.reduceat(best.joules * weight[best.node], best.first[:-1])
        costs = np.bincount(of_path, costs, len(flows))
        # Any weights bound the last stage, and we aim for the tightest bound so far.
        flows[-1] = np.clip((1 - (costs[:-1] * flows[:-1]).sum()) / costs[-1], 0, flows[-1])
        if tree >= _TREES * (1 - _KEPT):
            paths, total = join(paths, unknown(best, paths.key)), total + weight
        used_up = energy_spent(best, flows[of_path], len(energy)) / energy
        weight = weight * np.exp(np.minimum(step * used_up, 1))
    return paths, total / (total * energy).sum()


def _without_detours(graph: Graph, weight: Floats) -> Graph:
    """Only the links that are nearly their sender's best at these weights."""
    cost = sensing_costs(graph, weight, weight > 0) - graph.sense * weight
    onward = (cost + graph.receive * weight).repeat(np.diff(graph.first))
    keep = np.flatnonzero(
        onward + graph.transmit * weight[graph.sender] <= (_DETOUR * cost)[graph.sender]
    )
    first = keep.searchsorted(graph.first).astype(np.int32)
    return graph._replace(first=first, sender=graph.sender[keep], transmit=graph.transmit[keep])
