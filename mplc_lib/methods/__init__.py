"""`solve`, the one door to every method. Beside it are the calls that solve again or several times.

No algorithm lives here. Each is imported only when it is chosen, so that `import mplc_lib` waits
for no compiler and no solver.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect, number
from mplc_lib.model.extensions import (
    FUNCTIONS,
    METHODS,
    OWN_RULE,
    RULE_PREFIX,
    Rule,
    describes_a_site,
    in_words,
    refuse_extensions,
)
from mplc_lib.model.periods import Period
from mplc_lib.model.problem import Problem, idle_drain, repairs_its_tree, takes_turns
from mplc_lib.numerics import DEFAULT_SLACK
from mplc_lib.progress import status_line
from mplc_planner.model.notes import Kind, warning, with_notes
from mplc_planner.planning.estimation import check_enough
from mplc_planner.planning.finishing import finished
from mplc_planner.planning.hardware.airtime import RadioTooBusyError
from mplc_planner.planning.hardware.deployment import as_deployed

if TYPE_CHECKING:
    from mplc_lib.routing.instance import Instance

# `solve` with its method and options already chosen.
Solver = Callable[[Problem], Curve]


def solve(
    problem: Problem,
    method: str | Rule = "exact",
    *,
    slack: float | None = None,
    solver: str | None = None,
    delta: float | None = None,
    update_interval: float | None = None,
) -> Curve:
    """Find a problem's precision-lifetime curve, and the routes that achieve it.

    The best curve keeps the highest precision for as long as possible, then the next highest, and
    so on. This example solves a random line of 100 nodes, and shows for how many time units each
    precision runs. Precision 8 is skipped, because one of its points has no node near enough.

    >>> from mplc_lib import Field, Problem, Radio, grid_levels, random_network, solve
    >>> field = Field(10)
    >>> network = random_network(100, field, Radio.micaz(reach=10), seed=0)
    >>> curve = solve(Problem(network, grid_levels(field, 8, min_precision=4, tolerance=0.1)))
    >>> {precision: round(duration) for precision, duration in curve.durations.items()}
    {7: 13315, 6: 29141, 5: 30468, 4: 13481}

    Args:
        problem: The `Problem` to solve.
        method: How to find the curve. `"exact"` finds the optimum and proves it. `"paper-lp"` finds
            the optimum far more slowly, with the paper's models (1)-(13). The other two names are
            routing rules, which choose routes while the network runs and may fall short of the
            optimum: `"paper-heuristic"` is from the paper's Section V, and `"lookahead"` is ours.
            You may also give a function, as a routing rule of your own.
        slack: For `"exact"` and `"paper-lp"`, the tiny fraction by which each period is shortened,
            so that rounding errors cannot make the later periods impossible to solve (default
            1e-9). If rounding errors still get in the way, the solver may raise this fraction or
            set it to zero. `Period.slack` reports the value that was used.
        solver: For `"paper-lp"`, either `"glpk"` or `"highs"`. The default is GLPK if it starts on
            your machine, and otherwise HiGHS.
        delta: For `"paper-heuristic"`, how fast a node's weight grows as its battery drains. This
            is δ in the paper's equation (15) (default 0.1).
        update_interval: For any routing rule, the number of time units between two regular updates
            of the routes. This is the paper's t_upd (default 15).

    Returns:
        The `Curve`.

    Raises:
        InputError: If an option does not apply to the method, or if the method cannot handle
            something in the problem. Only `"exact"` handles everything.
        InfeasibleError: If the network cannot reach the required life, `problem.last`.
        SolverError: If no answer passes the solver's own checks.
    """
    expect(problem, Problem, "solve")
    kind = _kind_of(method)
    given = {"slack": slack, "solver": solver, "delta": delta, "update_interval": update_interval}
    _refuse_foreign_options(kind, given)
    slack = _checked_slack(slack)
    rule_options = {}
    if delta is not None:
        rule_options["delta"] = number("delta", delta, zero=True)
    if update_interval is not None:
        rule_options["update_interval"] = number("update_interval", update_interval)

    deployed = as_deployed(problem)
    refuse_extensions(deployed, kind)
    check_enough(problem)

    with status_line():
        from mplc_lib.routing.instance import Instance

        instance = Instance(deployed)
        if repairs_its_tree(deployed):
            curve = _with_repairs(instance, method, rule_options)
        elif method == "exact":
            curve = _exact(instance, slack)
        elif method == "paper-lp":
            curve = _paper_lp(instance, slack, solver)
        else:
            curve = _online(instance, method, rule_options)
        try:
            return finished(curve, instance, problem.network)
        except RadioTooBusyError as too_busy:
            if method != "exact" or not takes_turns(deployed):
                raise
            return _steady_instead(problem, slack, too_busy)


def _steady_instead(problem: Problem, slack: float, too_busy: RadioTooBusyError) -> Curve:
    """In its turn a node takes all of a point's packets, which steady shares can spread out."""
    text = f"the nodes keep steady shares, and do not take turns. In turns, {too_busy}."
    steady = with_notes(replace(problem, turns=False), [warning(Kind.INPUT, text)])
    try:
        return solve(steady, slack=slack)
    except InputError:
        raise too_busy from None


def _refuse_foreign_options(kind: str, given: Mapping[str, object]) -> None:
    own_options = (METHODS | FUNCTIONS)[kind].options
    for name, value in given.items():
        if value is not None and name not in own_options:
            raise InputError(f"{name} does not apply to {in_words(kind)}")


def _checked_slack(slack: float | None) -> float:
    if slack is None:
        return DEFAULT_SLACK
    slack = number("slack", slack, zero=True)
    if slack >= 1:
        raise InputError(f"slack is a fraction of a period and must be below 1, not {slack:g}")
    return slack


def _kind_of(method: object) -> str:
    """The method's key in the table of what each method takes."""
    if callable(method):
        return OWN_RULE
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(
            f"unknown method {method!r}: choose from {', '.join(METHODS)}, "
            "or give a routing rule as a function"
        )
    return method


def _exact(instance: "Instance", slack: float) -> Curve:
    from mplc_lib.solvers.lexicographic import solve_lexicographic
    from mplc_planner.planning.idle.steady import solve_steady
    from mplc_planner.planning.minimum_energy import with_minimum_energy
    from mplc_planner.planning.required_life import explain_spending, lasts_alone, solve_to_last
    from mplc_planner.planning.turns.curve import solve_in_turns

    problem = instance.problem
    if takes_turns(problem):
        return solve_in_turns(instance, slack)
    if problem.last is not None:
        curve = solve_to_last(instance, slack)
        return explain_spending(curve, partial(lasts_alone, instance))
    if idle_drain(problem).any():
        curve = solve_steady(instance, slack)
    else:
        curve = solve_lexicographic(instance, slack)
    if describes_a_site(problem):
        curve = with_minimum_energy(instance, curve)
    return curve


def _with_repairs(instance: "Instance", method: str | Rule, options: dict[str, Any]) -> Curve:
    from mplc_lib.routing.user_rule import rule_name
    from mplc_planner.planning.repairs import solve_with_repairs
    from mplc_planner.planning.turns.free_curve import LevelSolver
    from mplc_planner.planning.turns.one_level import longest_steady_period, period_in_turns

    def by_the_rule(on_one_tree: "Instance", _precision: int, _time_left: float) -> Period | None:
        return next(iter(_online(on_one_tree, method, options).periods), None)

    if callable(method):
        return solve_with_repairs(instance, [by_the_rule], RULE_PREFIX + rule_name(method))
    if method != "exact":
        return solve_with_repairs(instance, [by_the_rule], method)
    solvers: list[LevelSolver] = [longest_steady_period]
    if instance.problem.turns:
        solvers = [period_in_turns, longest_steady_period]
    return solve_with_repairs(instance, solvers, "exact")


def _paper_lp(instance: "Instance", slack: float, solver: str | None) -> Curve:
    from mplc_lib.paper.procedure import solve_paper_lp
    from mplc_lib.solvers.column_generation.path_search import balance

    # The models are rescaled by a rough estimate of the first period's flow.
    typical_flow = 1.0
    if instance.candidates:
        finest_sets = instance.sets(max(instance.candidates))
        energy = instance.problem.network.energy
        never_zero = np.where(energy > 0, energy, 1)
        typical_flow, _ = balance(instance.graph, finest_sets, never_zero, 1 / never_zero)
    return solve_paper_lp(instance, slack, solver, typical_flow)


def _online(instance: "Instance", method: str | Rule, options: dict[str, Any]) -> Curve:
    from mplc_lib.paper.heuristic import PaperRule
    from mplc_lib.routing.simulator import simulate
    from mplc_lib.routing.user_rule import simulate_rule
    from mplc_lib.solvers.lookahead import LookAheadRule

    if callable(method):
        return simulate_rule(instance, method, **options)
    rule = LookAheadRule if method == "lookahead" else PaperRule
    return simulate(instance, rule(instance, **options), method)
