"""What was proven about a real site's curve, and on which terms."""

import math
from dataclasses import dataclass

from mplc_lib import verification as plain
from mplc_lib.verification import FEASIBLE, NO_PROOF, proven_to

IN_TURNS = "with nodes that take turns"
# What each `condition` of a verdict means for its proof.
_SCOPE_OF_PROOF = {
    "with steady shares": (
        "The proof covers only plans with steady shares, in which nodes do not take turns."
    ),
    IN_TURNS: "The proof covers every way in which the nodes could take turns.",
}


@dataclass(frozen=True)
class Verdict(plain.Verdict):
    """A `mplc_lib.Verdict`, with three further fields that matter only under idle drain.

    The curve counts as `optimal` only if nothing is `unproven` and there is no `ceiling`.

    Args:
        unproven: The precisions for which nothing is proven. With idle drain, the proof usually
            covers only the first period.
        condition: The kind of plan with which the proof compares the curve, such as
            `"with steady shares"` or `"with nodes that take turns"`. `Problem` explains both. For a
            curve with no proof, it says if the plan is feasible only in turns.
        ceiling: An upper bound on how long the first period could be if the nodes took turns in the
            best way, as a multiple of its present length. For example, 1.05 means at most 5%
            longer. It is None if the question does not arise, or if turns are proven to add
            nothing. It is infinite if turns might improve a curve with steady shares, because such
            a curve carries no bound for turns.
    """

    unproven: tuple[int, ...] = ()
    condition: str = ""
    ceiling: float | None = None

    @property
    def optimal(self) -> bool:
        return super().optimal and not self.unproven and self.ceiling is None

    def __str__(self) -> str:
        if self.faults:
            return super().__str__()
        if self.gap is None:
            return self._with_no_proof()
        sentences = [super().__str__()]
        if self.unproven:
            sentences = [f"{FEASIBLE}, and its first period is {proven_to(self.gap)}."]
        if self.condition in _SCOPE_OF_PROOF:
            sentences.append(_SCOPE_OF_PROOF[self.condition])
        if self.unproven:
            sentences.append("The rest of the curve is not proven optimal.")
        return " ".join(sentences)

    def _with_no_proof(self) -> str:
        feasible = f"{FEASIBLE} {self.condition}".rstrip()
        if not self.ceiling:
            return f"{feasible}. {NO_PROOF}"
        percent_longer = math.ceil(100 * (self.ceiling - 1))
        return (
            f"{feasible}. It is not proven optimal, but no schedule of turns can make its first "
            f"period more than {percent_longer}% longer. That figure is an upper bound: the "
            "possible gain may be smaller."
        )
