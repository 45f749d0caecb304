"""What the long studies ask of the methods beyond `solve`. They reach no further in than this."""

from collections.abc import Mapping

from mplc_lib.curve import Curve
from mplc_lib.model.problem import Problem
from mplc_lib.paper.heuristic import AFTER_A_DEATH, PaperRule
from mplc_lib.paper.heuristic import DEFAULT_DELTA as DEFAULT_DELTA
from mplc_lib.planning.hindsight import hindsight_durations
from mplc_lib.planning.plan_following import PlanFollower
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.simulator import Policy, simulate
from mplc_lib.routing.tree_rule import DEFAULT_UPDATE_INTERVAL as DEFAULT_UPDATE_INTERVAL
from mplc_lib.solvers.lookahead import LookAheadRule, Tuning


def look_ahead_with(problem: Problem, constants: Mapping[str, float]) -> Curve:
    """The look-ahead rule, with some of its constants changed."""
    instance = Instance(problem)
    return simulate(instance, LookAheadRule(instance, tuning=Tuning(**constants)), "lookahead")


def interpretations_of_section_v(problem: Problem) -> dict[str, Curve]:
    """The paper's heuristic with each of the things that may follow a node's death."""
    instance = Instance(problem)
    return {
        what: simulate(instance, PaperRule(instance, after_a_death=what), "paper-heuristic")
        for what in AFTER_A_DEATH
    }


def under_surprises(
    believed: Problem, actual: Problem, failures: Mapping[str, float], replan_interval: float
) -> tuple[dict[int, float], dict[str, Curve]]:
    """The optimum's durations with hindsight, and the curve that each policy achieves."""
    instance = Instance(actual)
    policies: dict[str, Policy] = {
        "fixed plan": PlanFollower(believed),
        "replanning": PlanFollower(believed, replan_interval),
        "paper-heuristic": PaperRule(instance),
        "lookahead": LookAheadRule(instance),
    }
    curves = {name: simulate(instance, policy, name, failures) for name, policy in policies.items()}
    return hindsight_durations(instance, failures), curves
