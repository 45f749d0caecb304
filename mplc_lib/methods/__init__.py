"""`solve`: one door to every method."""

from mplc_lib.errors import InputError, expect, number
from mplc_lib.model.curve import Curve, with_errors
from mplc_lib.model.periods import DEFAULT_SLACK
from mplc_lib.model.problem import Problem, extensions, refuse_time_limits
from mplc_lib.progress import status_line

DEFAULT_DELTA = 0.1
DEFAULT_UPDATE_INTERVAL = 15.0
METHOD_OPTIONS = {
    "exact": ("slack",),
    "paper-lp": ("slack", "solver"),
    "paper-heuristic": ("delta", "update_interval"),
    "lookahead": ("update_interval",),
}


def solve(
    problem: Problem,
    method: str = "exact",
    *,
    slack: float | None = None,
    solver: str | None = None,
    delta: float | None = None,
    update_interval: float | None = None,
) -> Curve:
    """Find a precision-lifetime curve: the highest precision for as long as possible, and so on.

    >>> from mplc_lib import Field, Problem, Radio, grid_levels, random_network, solve
    >>> field = Field(10)
    >>> network = random_network(100, field, Radio.micaz(reach=10), seed=0)
    >>> curve = solve(Problem(network, grid_levels(field, 8, min_precision=4, tolerance=0.1)))
    >>> {precision: round(duration) for precision, duration in curve.durations.items()}
    {7: 13315, 6: 29141, 5: 30468, 4: 13481}

    Args:
        problem: The network, its levels and its traffic.
        method: `exact` finds the optimum and proves it. `paper-lp` finds it with models (1)-(13).
            `paper-heuristic` is the online rule of Section V, and `lookahead` improves on it.
        slack: The fraction of its longest length that a period gives up (default 1e-9). It is
            changed where rounding errors call for that, and each period reports its own.
        solver: `glpk` (default) or `highs`, for `paper-lp`.
        delta: δ in equation (15), for `paper-heuristic` (default 0.1).
        update_interval: t_upd, the time between an online rule's updates (default 15).
    """
    expect(problem, Problem, "solve")
    if method not in METHOD_OPTIONS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHOD_OPTIONS)}")
    given = {"slack": slack, "solver": solver, "delta": delta, "update_interval": update_interval}
    for name, value in given.items():
        if value is not None and name not in METHOD_OPTIONS[method]:
            raise InputError(f"{name} does not apply to the method {method}")
    slack = number("slack", DEFAULT_SLACK if slack is None else slack, zero=True)
    if slack >= 1:
        raise InputError(f"slack is a fraction of a period and must be below 1, not {slack:g}")
    delta = number("delta", DEFAULT_DELTA if delta is None else delta, zero=True)
    interval = number(
        "update_interval", DEFAULT_UPDATE_INTERVAL if update_interval is None else update_interval
    )

    if method == "paper-lp" and (used := extensions(problem)):
        raise InputError(f"the method paper-lp cannot take {used[0]}: the method exact can")
    if method != "exact":
        refuse_time_limits(problem, f"the method {method}", idle=False)

    with status_line() as status:
        # Imported here so that `import mplc_lib` waits for no compiler and no solver.
        from mplc_lib.routing.instance import Instance

        instance = Instance(problem, status)
        if method == "exact":
            from mplc_lib.methods.exact_choice import solve_exact

            return with_errors(solve_exact(instance, slack))
        if method == "paper-lp":
            from mplc_lib.paper.procedure import solve_paper_lp

            return with_errors(solve_paper_lp(instance, slack, solver or "glpk"))
        from mplc_lib.routing.simulator import simulate
        from mplc_lib.routing.tree_rule import TreeRule
        from mplc_lib.solvers.lookahead import Tuning

        tuning = Tuning() if method == "lookahead" else None
        return with_errors(simulate(instance, TreeRule(instance, interval, delta, tuning), method))
