"""What the long studies need from the methods beyond `solve`.

The studies import this module, so that they need not depend on the library's inner workings.
"""

from collections.abc import Mapping

from companion.trials.hindsight import hindsight_durations
from companion.trials.plan_following import PlanFollower
from mplc_lib.curve import Curve
from mplc_lib.model.problem import Problem
from mplc_lib.paper.heuristic import AFTER_A_DEATH, PaperRule
from mplc_lib.paper.heuristic import DEFAULT_DELTA as DEFAULT_DELTA
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.simulator import Policy, simulate
from mplc_lib.routing.tree_rule import DEFAULT_UPDATE_INTERVAL as DEFAULT_UPDATE_INTERVAL
from mplc_lib.solvers.lookahead import LookAheadRule, Tuning


def look_ahead_with(problem: Problem, constants: Mapping[str, float]) -> Curve:
    """The look-ahead rule, with some of its constants changed."""
    instance = Instance(problem)
    rule = LookAheadRule(instance, tuning=Tuning(**constants))
    return simulate(instance, rule, "lookahead")


def interpretations_of_section_v(problem: Problem) -> dict[str, Curve]:
    """The paper's heuristic under each interpretation of what follows a node's death."""
    instance = Instance(problem)
    curves = {}
    for interpretation in AFTER_A_DEATH:
        rule = PaperRule(instance, after_a_death=interpretation)
        curves[interpretation] = simulate(instance, rule, "paper-heuristic")
    return curves


def under_surprises(
    believed: Problem, actual: Problem, failures: Mapping[str, float], replan_interval: float
) -> tuple[dict[int, float], dict[str, Curve]]:
    """The optimum's durations with hindsight, and the curve that each policy achieves.

    The two policies that follow a plan make their first plan for `believed`. Every policy then runs
    on `actual`, in which each node in `failures` fails at the time given there.
    """
    instance = Instance(actual)
    policies: dict[str, Policy] = {
        "fixed plan": PlanFollower(believed),
        "replanning": PlanFollower(believed, replan_interval),
        "paper-heuristic": PaperRule(instance),
        "lookahead": LookAheadRule(instance),
    }
    curves = {name: simulate(instance, policy, name, failures) for name, policy in policies.items()}
    return hindsight_durations(instance, failures), curves
