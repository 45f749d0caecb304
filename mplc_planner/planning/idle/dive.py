"""When each node should retire, by a dive: rounding a relaxation one node at a time.

A node that retires after stage s offers O_s = E - p·t_s. If x_s is what the node spends in stage s,

    the sum of x_s / O_s <= 1

is the convex hull of its choices (Balas 1979). This row holds wherever the node retires, and it is
exact if the node works in one stage only. Most nodes do, so few are left to decide, however large
the network is.

The dive solves the relaxation, and picks the node that most overspends its true offer. It tries
each retirement of that node, keeps the best, and repeats until no node overspends. Times and
energies are in the units of `KnownPaths`.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.numerics import NEGLIGIBLE, TRACE, NumericalFailure
from mplc_planner.planning.idle.known_paths import KnownPaths, longest_within
from mplc_planner.planning.idle.retirement import (
    Retirements,
    in_service,
    last_affordable,
    offers_at,
)

# Unlike a time limit, these two limits give the same answer on every machine.
_MAX_DECISIONS = 60
_MAX_WORK = 200_000_000  # Pivots times the matrix's entries. This much takes a second or two.
_OPTIONS: dict[str, object] = {"presolve": "off", "solver": "simplex"}


def free_dive(known: KnownPaths, length: float) -> Retirements | None:
    """Choose every node's retirement afresh, for a new period of about this `length`.

    Returns None if the dive finds no way to run the new period. Raises `NumericalFailure` if the
    dive is too much work.
    """
    offered = _offers(known, length)
    relaxation = _Relaxation(known, offered, usable=offered > NEGLIGIBLE, divisors=offered)

    def stages_of_work(node: int, spent: Floats) -> list[int]:
        return [int(stage) for stage in np.flatnonzero(spent[:, node] > NEGLIGIBLE)]

    first_stage = np.zeros(len(known.idle), np.intp)
    return _dive(relaxation, stages_of_work, earliest=first_stage)


def held_dive(known: KnownPaths, length: float, held: Retirements) -> Retirements | None:
    """Like `free_dive`, but each node either keeps its `held` retirement or stays to the end.

    That leaves less to find, but never leads to a dead end.
    """
    offered = _offers(known, length)
    new_stage = len(known.ends)
    usable = offered > NEGLIGIBLE
    usable[:new_stage] &= in_service(held, new_stage)
    # Whatever a node spends in the earlier stages counts against the offer at its held retirement.
    divisors = offered.copy()
    divisors[:new_stage] = offers_at(offered, np.maximum(held, 0))
    relaxation = _Relaxation(known, offered, usable, divisors)

    def keep_or_stay(node: int, spent: Floats) -> list[int]:
        return [int(held[node]), new_stage]

    return _dive(relaxation, keep_or_stay, earliest=held)


def _offers(known: KnownPaths, length: float) -> Floats:
    """A row for each stage: the part of its battery that each node offers at the stage's end."""
    ends = [*known.ends, 1 + length]
    return 1 - np.outer(ends, known.idle)


def _dive(
    relaxation: "_Relaxation", choices: Callable[[int, Floats], list[int]], earliest: Retirements
) -> Retirements | None:
    """Settle the retirements of the nodes that overspend, the worst first.

    Args:
        choices: Gives the retirements to try for a node, from what all nodes spend in each stage.
        earliest: No node is given an earlier retirement than this.
    """
    spent = relaxation.solve().spent
    for _ in range(_MAX_DECISIONS):
        overspending = relaxation.overspending(spent)
        if overspending.max() < TRACE:
            break
        node = int(overspending.argmax())
        optima = {}
        for stage in choices(node, spent):
            relaxation.retire(node, stage)
            optima[stage] = relaxation.solve()
        best_stage, best = max(optima.items(), key=lambda choice: choice[1].value)
        if best.value <= 0:
            break
        relaxation.retire(node, best_stage)
        spent = best.spent

    if not spent[-1].any():
        return None
    affordable = last_affordable(relaxation.offered, spent.sum(axis=0) - TRACE)
    return np.asarray(np.maximum(affordable, earliest))


class _Optimum(NamedTuple):
    """A `value` that grows with the new period's length, and each node's spending in each stage."""

    value: float
    spent: Floats


class _Relaxation:
    """The LP with the module's row for each node.

    Each node also has a row for all that it spends, and a row for what it spends in each stage.
    These rows come first, and `retire` works by tightening them.

    Args:
        offered: A row for each stage: what each node offers at the stage's end.
        usable: A row for each stage: whether each node may take part.
        divisors: A row for each stage: the O_s by which the module's row divides the spending.
    """

    def __init__(self, known: KnownPaths, offered: Floats, usable: Flags, divisors: Floats) -> None:
        from scipy import sparse

        self.offered = offered
        self._usable = usable
        stage_count, node_count = offered.shape
        add_up_stages = sparse.hstack([sparse.eye_array(node_count)] * stage_count)
        weights = usable / np.maximum(divisors, NEGLIGIBLE)
        total_rows = add_up_stages @ known.spending
        hull_rows = add_up_stages @ sparse.diags_array(weights.ravel()) @ known.spending

        total_limits = np.full(node_count, np.inf)
        stage_limits = np.where(usable, np.inf, 0).ravel()
        hull_limits = np.ones(node_count)
        matrix = sparse.vstack([total_rows, known.spending, hull_rows, known.serving])
        upper = np.concatenate([total_limits, stage_limits, hull_limits, known.serving_limits])
        self._lp = longest_within(known, matrix, upper, _OPTIONS)
        self._pivots_left = _MAX_WORK // self._lp.getNumNz()

    def solve(self) -> _Optimum:
        """Solve the LP as it stands. If it has no optimum, the value and the spending are zero."""
        self._lp.setOptionValue("simplex_iteration_limit", self._pivots_left)
        self._lp.run()
        self._pivots_left -= self._lp.getInfo().simplex_iteration_count
        if self._pivots_left <= 0:
            raise NumericalFailure("the dive has used up its pivots")
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return _Optimum(0.0, np.zeros(self.offered.shape))

        node_count = self.offered.shape[1]
        rows = np.array(self._lp.getSolution().row_value)
        stage_rows = rows[node_count : node_count + self.offered.size]
        return _Optimum(-self._lp.getObjectiveValue(), stage_rows.reshape(self.offered.shape))

    def overspending(self, spent: Floats) -> Floats:
        """What each node spends beyond its offer at the end of the last stage in which it works."""
        offers_while_working = np.where(spent > NEGLIGIBLE, self.offered, np.inf)
        true_offers = offers_while_working.min(axis=0)
        return np.asarray(spent.sum(axis=0) - true_offers)

    def retire(self, node: int, stage: int) -> None:
        """Hold the node to its offer at this stage's end, and keep it out of the later stages."""
        stage_count, node_count = self.offered.shape
        may_work = self._usable[:, node] & (np.arange(stage_count) <= stage)
        total_limit = self.offered[stage, node]
        stage_limits = np.where(may_work, np.inf, 0)
        upper = np.concatenate([[total_limit], stage_limits])
        rows = np.arange(stage_count + 1, dtype=np.int32) * node_count + node
        self._lp.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), upper)
