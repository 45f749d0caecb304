"""When each node should retire, by a dive: rounding a relaxation one node at a time.

A node that retires after stage s offers O_s = E - p·t_s. With x_s what it spends in that stage,

    the sum of x_s / O_s <= 1

is the convex hull of its choices (Balas 1979). It holds wherever the node retires, and is exact if
it works in one stage only. Most nodes do, so few are left to decide, however large the network is.
"""

import highspy
import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.numerics import NEGLIGIBLE, TRACE, NumericalFailure
from mplc_lib.planning.idle.known_paths import KnownPaths, longest_within
from mplc_lib.planning.idle.retirement import Retirements, in_service, last_affordable

# Unlike a time limit, these give the same answer on every machine.
_DECISIONS, _WORK = 60, 200_000_000  # Pivots times entries: a second or two.
_OPTIONS: dict[str, object] = {"presolve": "off", "solver": "simplex"}


def rounded_retirements(
    known: KnownPaths, length: float, held: Retirements | None
) -> Retirements | None:
    """The last stage of each node, for a new period of about this `length`.

    If the earlier retirements are `held`, a node can only keep its own or stay to the end. That
    leaves less to find, but never leads to a dead end. It fails if it is too much work.
    """
    dive = _Dive(known, length, held)
    spent = dive.solve()[1]
    for _ in range(_DECISIONS):
        if (excess := dive.excess(spent)).max() < TRACE:
            break
        node, tried = int(excess.argmax()), []
        choices = (
            np.flatnonzero(spent[:, node] > NEGLIGIBLE)
            if held is None
            else (held[node], len(known.ends))
        )
        for stage in map(int, choices):
            dive.retire(node, stage)
            tried.append((*dive.solve(), stage))
        longest, after, stage = max(tried, key=lambda each: each[0])
        if longest <= 0:
            break
        dive.retire(node, stage)
        spent = after
    if not spent[-1].any():
        return None
    affords = last_affordable(dive.offers, spent.sum(axis=0) - TRACE)
    return np.asarray(np.maximum(affords, 0 if held is None else held))


class _Dive:
    """The relaxation. Each node also has a row for all it spends, and one for each stage."""

    def __init__(self, known: KnownPaths, length: float, held: Retirements | None) -> None:
        from scipy import sparse

        self.offers = 1 - np.outer([*known.ends, 1 + length], known.idle)
        stages, count = self.offers.shape
        self._usable, shares = self.offers > NEGLIGIBLE, self.offers.copy()
        if held is not None:
            shares[:-1] = self.offers[np.maximum(held, 0), np.arange(count)]
            self._usable[:-1] &= in_service(held, stages - 1)
        weights = sparse.diags_array((self._usable / np.maximum(shares, NEGLIGIBLE)).ravel())
        sums = sparse.hstack([sparse.eye_array(count)] * stages)
        blocks = [
            (sums @ known.by_stage, np.full(count, np.inf)),
            (known.by_stage, np.where(self._usable, np.inf, 0).ravel()),
            (sums @ weights @ known.by_stage, np.ones(count)),
            (known.serving, known.served),
        ]
        matrices, limits = zip(*blocks, strict=True)
        self._lp = longest_within(known, sparse.vstack(matrices), np.concatenate(limits), _OPTIONS)
        self._pivots = _WORK // self._lp.getNumNz()

    def solve(self) -> tuple[float, Floats]:
        """A measure of the new period's length, and what each node spends in each stage."""
        self._lp.setOptionValue("simplex_iteration_limit", self._pivots)
        self._lp.run()
        self._pivots -= self._lp.getInfo().simplex_iteration_count
        if self._pivots <= 0:
            raise NumericalFailure("the dive has used up its pivots")
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return 0.0, np.zeros(self.offers.shape)
        rows = np.array(self._lp.getSolution().row_value)[self.offers.shape[1] :]
        return -self._lp.getObjectiveValue(), rows[: self.offers.size].reshape(self.offers.shape)

    def excess(self, spent: Floats) -> Floats:
        """What each node spends beyond its offer at the end of its last stage."""
        offer = np.where(spent > NEGLIGIBLE, self.offers, np.inf).min(axis=0)
        return np.asarray(spent.sum(axis=0) - offer)

    def retire(self, node: int, stage: int) -> None:
        stages, count = self.offers.shape
        works = self._usable[:, node] & (np.arange(stages) <= stage)
        rows = np.arange(stages + 1, dtype=np.int32) * count + node
        upper = np.r_[self.offers[stage, node], np.where(works, np.inf, 0)]
        self._lp.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), upper)
