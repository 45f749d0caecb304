"""Section V's heuristic: route on shortest paths, under weights that grow as batteries drain.

Each node i has a weight b_i, which starts at 1/E_i. The link from i to j has the length

    l_ij = e_ij·b_i + ξ·b_i + e_r·b_j,                                  (14)

where e_ij, ξ and e_r are the joules to send, sense and receive, and only a node that senses pays ξ.
The precision sets the points to be measured. Each point uses the candidate with the shortest path
to the sink. Every t_upd time units, each node that carries traffic raises its weight,

    b_i <- b_i·exp(δ·β_i),  with β_i = 1 - E_i^rem / E_i,               (15)

and the paths are found again. When some point has no path left, the precision drops, and E_i and
b_i start afresh from what the batteries then hold.

To step through it in a debugger, set NUMBA_DISABLE_JIT=1.
"""

import math
from typing import NamedTuple

import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.jit import inner, kernel
from mplc_lib.routing.log_weights import exponentiate
from mplc_lib.routing.tree_rule import (
    DEFAULT_UPDATE_INTERVAL,
    NO_ROUTE,
    OVER,
    RUNNING,
    Run,
    TreeRule,
    choose_routes,
    restart_timer_if_due,
    span_is_over,
    spend,
)
from mplc_lib.routing.trees import grow_tree

DEFAULT_DELTA = 0.1  # Section VI's δ.
# Section V does not say what follows a death between two updates. `solve` routes again at once.
AFTER_A_DEATH = ("route again", "wait for the update", "drop a level")
_ROUTE_AGAIN, _WAIT, _DROP = range(3)


class Weights(NamedTuple):
    """b is kept as its logarithm, since (15) soon takes it beyond any double."""

    log_b: Floats
    initial: Floats  # E_i, when this precision began.
    delta: float
    order: Ints  # Room for `exponentiate`.


@kernel
def route_and_drain(run: Run, weights: Weights, after_a_death: int, trees: int) -> int:
    """The heuristic at one precision, until a point has no route or the slice is over."""
    for _ in range(trees):
        exponentiate(run.weight, weights.log_b, weights.order, run.energy)
        grow_tree(run.tree, run.graph, run.weight, run.candidate)  # Reverse Dijkstra on (14).
        outcome = choose_routes(run)  # From each set S_k, the node with the shortest path.
        if outcome != RUNNING:
            return outcome
        spend(run, stop_at_a_death=after_a_death != _WAIT)
        on_time = restart_timer_if_due(run)  # Otherwise a node has died, or the span is over.
        if on_time:
            raise_weights(weights, run.energy, run.draw)
        if span_is_over(run):
            return OVER
        if after_a_death == _DROP and not on_time:
            return NO_ROUTE
    return RUNNING


@inner
def raise_weights(weights: Weights, remaining: Floats, draw: Floats) -> None:
    """Equation (15), for the nodes that carry traffic."""
    for node in range(len(remaining)):
        if draw[node] > 0:
            beta = 1 - remaining[node] / weights.initial[node]
            weights.log_b[node] += weights.delta * beta


class PaperRule(TreeRule):
    """The heuristic as a policy, which `routing.simulator.simulate` takes down the precisions."""

    _weights: Weights

    def __init__(
        self,
        instance: Instance,
        update_interval: float = DEFAULT_UPDATE_INTERVAL,
        delta: float = DEFAULT_DELTA,
        after_a_death: str = AFTER_A_DEATH[_ROUTE_AGAIN],
    ) -> None:
        super().__init__(instance, update_interval)
        self._delta, self._after_a_death = delta, AFTER_A_DEATH.index(after_a_death)

    def begin(self, precision: int, energy: Floats) -> None:
        """At each new precision, E_i is what is left, and b_i = 1/E_i."""
        super().begin(precision, energy)
        log_b = np.array([-math.log(joules or 1) for joules in energy.tolist()])
        self._weights = Weights(log_b, energy.copy(), self._delta, log_b.argsort().astype(np.int32))

    def follow(self, run: Run, trees: int) -> int:
        return route_and_drain(run, self._weights, self._after_a_death, trees)
