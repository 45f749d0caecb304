"""`solve`, the one door to every method. Beside it are the calls that solve again or several times.

No algorithm lives here. Each is imported only when it is chosen, so that `import mplc_lib` waits
for no compiler and no solver.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect, number
from mplc_lib.methods.coverage import explained
from mplc_lib.model.extensions import (
    FUNCTIONS,
    METHODS,
    OWN_RULE,
    Change,
    Rule,
    in_words,
    refuse_additions,
    refuse_extensions,
)
from mplc_lib.model.problem import Problem
from mplc_lib.numerics import DEFAULT_SLACK
from mplc_lib.progress import status_line

if TYPE_CHECKING:
    from mplc_lib.routing.instance import Instance


def solve(
    problem: Problem,
    method: str | Rule = "exact",
    *,
    slack: float | None = None,
    solver: str | None = None,
    change: Change | None = None,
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
            1e-9). If rounding errors still get in the way, the solver raises this fraction, for
            a fragile period to nearly 1%. `Period.slack` reports the value that was used.
        solver: For `"paper-lp"`, either `"glpk"` or `"highs"`. The default is GLPK if it starts on
            your machine, and otherwise HiGHS.
        change: For `"paper-lp"`, a function `change(model, problem)` that edits every TTP-LP and
            MP-IP before it is solved. The model is in the problem's own units.
        delta: For `"paper-heuristic"`, how fast a node's weight grows as its battery drains. This
            is δ in the paper's equation (15) (default 0.1).
        update_interval: For any routing rule, the number of time units between two regular updates
            of the routes. This is the paper's t_upd (default 15).

    Returns:
        The `Curve`.

    Raises:
        InputError: If an option does not apply to the method, or if the method cannot handle
            something in the problem. A problem with one of the planner's additions, such as idle
            drain, needs `mplc_planner.solve`.
        SolverError: If no answer passes the solver's own checks.
    """
    expect(problem, Problem, "solve")
    refuse_additions(problem, "solve")
    options = checked_options(method, slack, solver, change, delta, update_interval)
    refuse_extensions(problem, kind_of(method))
    with status_line():
        from mplc_lib.routing.instance import Instance

        instance = Instance(problem)
        return explained(run_method(instance, method, options), instance)


def checked_options(
    method: str | Rule,
    slack: float | None,
    solver: str | None,
    change: Change | None,
    delta: float | None,
    update_interval: float | None,
) -> dict[str, Any]:
    """The method's own options. Any other option that was given is refused."""
    kind = kind_of(method)
    own_options = (METHODS | FUNCTIONS)[kind].options
    given = {"slack": slack, "solver": solver, "delta": delta, "update_interval": update_interval}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name in options:
        if name not in own_options:
            raise InputError(f"{name} does not apply to {in_words(kind)}")
    if change is not None:
        if "change" not in own_options or not callable(change):
            fault = "needs the method paper-lp" if callable(change) else "must be a function"
            raise InputError(f"change {fault}")
        options["change"] = change
    if "slack" in own_options:
        options["slack"] = _checked_slack(slack)
    if delta is not None:
        options["delta"] = number("delta", delta, zero=True)
    if update_interval is not None:
        options["update_interval"] = number("update_interval", update_interval)
    return options


def run_method(instance: "Instance", method: str | Rule, options: dict[str, Any]) -> Curve:
    if method == "exact":
        from mplc_lib.solvers.lexicographic import solve_lexicographic

        return solve_lexicographic(instance, **options)
    if method == "paper-lp":
        return _paper_lp(instance, **options)
    return _online(instance, method, options)


def _checked_slack(slack: float | None) -> float:
    if slack is None:
        return DEFAULT_SLACK
    slack = number("slack", slack, zero=True)
    if slack >= 1:
        raise InputError(f"slack is a fraction of a period and must be below 1, not {slack:g}")
    return slack


def kind_of(method: object) -> str:
    """The method's key in the table of what each method takes."""
    if callable(method):
        return OWN_RULE
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(
            f"unknown method {method!r}: choose from {', '.join(METHODS)}, "
            "or give a routing rule as a function"
        )
    return method


def _paper_lp(
    instance: "Instance", slack: float, solver: str | None = None, change: Change | None = None
) -> Curve:
    from mplc_lib.paper.procedure import solve_paper_lp
    from mplc_lib.solvers.column_generation.path_search import balance

    # The models are rescaled by a rough estimate of the first period's flow.
    typical_flow = 1.0
    if instance.candidates:
        finest_sets = instance.sets(max(instance.candidates))
        energy = instance.problem.network.energy
        never_zero = np.where(energy > 0, energy, 1)
        typical_flow, _ = balance(instance.graph, finest_sets, never_zero, 1 / never_zero)
    return solve_paper_lp(instance, slack, solver, change, typical_flow)


def _online(instance: "Instance", method: str | Rule, options: dict[str, Any]) -> Curve:
    from mplc_lib.paper.heuristic import PaperRule
    from mplc_lib.routing.simulator import simulate
    from mplc_lib.routing.user_rule import simulate_rule
    from mplc_lib.solvers.lookahead import LookAheadRule

    if callable(method):
        return simulate_rule(instance, method, **options)
    rule = LookAheadRule if method == "lookahead" else PaperRule
    return simulate(instance, rule(instance, **options), method)
