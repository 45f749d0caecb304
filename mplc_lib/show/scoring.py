"""How Tables I and II score one network.

The workers of a sweep import this module, so it needs nothing that draws or displays.
"""

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, SolverError
from mplc_lib.methods import solve
from mplc_lib.model.extensions import Rule
from mplc_lib.model.problem import Problem
from mplc_lib.sweeps import Row
from mplc_lib.verification import verify


def score_if_stopping(curve: Curve) -> float:
    """The score up to the first level that is missing from the curve."""
    score = 0.0
    precision = max(curve.durations, default=0)
    while precision in curve.durations:
        score += 2**precision * curve.durations[precision]
        precision -= 1
    return score


def ratios(curve: Curve, best: Curve, at_a_hole: str) -> dict[str, float]:
    """How a rule's curve compares with the optimum. `at_a_hole` is "stop" or "skip"."""
    stopping_ratio = score_if_stopping(curve) / best.score
    skipping_ratio = curve.score / best.score
    ratio_by_choice = {"stop": stopping_ratio, "skip": skipping_ratio}
    first = best.periods[0]
    time_at_first_precision = curve.durations.get(first.precision, 0)
    return {
        "ratio": ratio_by_choice[at_a_hole],
        "first_period_ratio": time_at_first_precision / first.duration,
        "stopping_ratio": stopping_ratio,
        "skipping_ratio": skipping_ratio,
    }


def compare(
    problem: Problem,
    optimum: str,
    delta: float,
    update_interval: float,
    at_a_hole: str,
    own_rule: Rule | None,
) -> Row:
    """The heuristic, and a reader's rule, against the optimum, as Table I's `race` shows."""
    best = solve(problem, optimum)
    if not verify(best):
        raise SolverError("the optimum failed its check")
    if not best.periods:
        raise InputError("the batteries cannot keep up any level")

    heuristic = solve(problem, "paper-heuristic", delta=delta, update_interval=update_interval)
    row = {
        "method": "paper-heuristic",
        "delta": delta,
        "update_interval": update_interval,
        "first_precision": best.periods[0].precision,
        "optimum_score": best.score,
        **ratios(heuristic, best, at_a_hole),
    }
    if own_rule:
        own = solve(problem, own_rule, update_interval=update_interval)
        if not verify(own):
            raise SolverError("your rule's curve failed its check")
        for name, value in ratios(own, best, at_a_hole).items():
            row[f"rule_{name}"] = value
    return row
