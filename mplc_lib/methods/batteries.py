"""What the shadow prices say about batteries: which ones bind, and where more energy should go."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect, number, whole_number
from mplc_lib.methods.coverage import find_holes
from mplc_lib.methods.utility import Utility, earned, solve_utility, utility_table
from mplc_lib.model.arrays import Floats
from mplc_lib.model.extensions import refuse_additions
from mplc_lib.model.periods import Period
from mplc_lib.model.problem import Problem
from mplc_lib.numerics import TRACE
from mplc_lib.progress import status_line

if TYPE_CHECKING:
    import pandas as pd

_NOTHING = 1e-12  # The part of a budget that the solver's tolerance may leave at any node.
UtilitySolver = Callable[[Problem, Utility], Curve]


def _by_shadow_price(prices: tuple[float, ...], energy: Floats) -> list[int]:
    """The rows of the nodes whose energy is worth more than a trace, the highest price first."""
    worth = np.array(prices) * energy
    priced = np.flatnonzero(worth > TRACE * worth.sum()).tolist()
    return sorted(priced, key=lambda node: -prices[node])


def limiting_nodes(problem: Problem, period: Period) -> list[int]:
    """The rows of the nodes that have a shadow price in the period's proof, the highest first."""
    if not period.certificate or not period.certificate.prices:
        return []
    return _by_shadow_price(period.certificate.prices, problem._offered(period))


def bottlenecks(curve: Curve) -> "pd.DataFrame":
    """List the nodes whose batteries limit each period of a curve.

    Only a period that has its own proof is listed. Under idle drain, for example, the periods after
    the first usually have none.

    Args:
        curve: A `Curve` from the method `"exact"`.

    Returns:
        A DataFrame with a row for each limiting node of each period. Its columns are the period's
        `precision`, the node's `id`, its initial `energy` in joules, and its shadow `price`. The
        price is the most time units that one more joule at this node could add to the period, while
        the earlier periods keep their durations. Within a period, the highest price comes first.
        If a board can use only a part of each battery, these joules are the usable ones.
    """
    import pandas as pd

    expect(curve, Curve, "bottlenecks")
    if curve.periods and curve.method != "exact":
        raise InputError(
            "bottlenecks needs a curve from the method exact, but this one comes from "
            f"{curve.method}"
        )
    network = curve.problem.network
    rows = []
    for period in curve.periods:
        if not period.certificate:
            continue
        for node in limiting_nodes(curve.problem, period):
            price = period.certificate.prices[node]
            rows.append((period.precision, network.ids[node], network.energy[node], price))
    return pd.DataFrame(rows, columns=["precision", "id", "energy", "price"])


def rank_batteries(
    problem: Problem, utility: Utility | None = None, *, joules: float = 1.0, top: int = 10
) -> "pd.DataFrame":
    """Find the nodes at which extra energy would help the most.

    The function ranks the nodes by shadow price, which predicts what one more joule is worth. It
    then tests each prediction, by giving that node extra energy and solving again.

    Args:
        problem: The `Problem`.
        utility: What a time unit at each precision is worth, as in `solve_utility`. The goal is
            then the total utility. By default, the goal is the time at the highest precision that
            has no coverage hole.
        joules: How much extra energy each test gives to its node.
        top: The largest number of nodes to list.

    Returns:
        A DataFrame with a row for each node, highest price first. Its columns are the node's `id`,
        its `energy` in joules, its `price` and its `gain`. The price is the most that one joule
        could add to the goal, and the gain is what the extra `joules` really added. The gain is
        less than `price * joules` if another battery becomes the limit before the extra energy is
        used up.
    """
    expect(problem, Problem, "rank_batteries")
    refuse_additions(problem, "rank_batteries")
    return ranking(problem, utility, joules, top, solve_utility, share=1.0)


def ranking(
    problem: Problem,
    utility: Utility | None,
    joules: float,
    top: int,
    solver: UtilitySolver,
    share: float,
) -> "pd.DataFrame":
    """`rank_batteries` with this `solver`, for nodes that can use only a `share` of each joule."""
    import pandas as pd

    joules = number("joules", joules)
    top = whole_number("top", top)
    values = _goal(problem, utility)
    curve = solver(problem, values)
    assert curve.certificate is not None
    before = earned(curve, values)

    network = problem.network
    rows = []
    for node in _by_shadow_price(curve.certificate.prices, network.energy)[:top]:
        # The certificate prices a usable joule, but a planner buys the joules on the label.
        price = curve.certificate.prices[node] * share
        richer = problem.with_energy({network.ids[node]: network.energy[node] + joules})
        gain = earned(solver(richer, values), values) - before
        rows.append((network.ids[node], network.energy[node], price, max(gain, 0.0)))
    return pd.DataFrame(rows, columns=["id", "energy", "price", "gain"])


@dataclass(frozen=True)
class Placement:
    """How `place_energy` shared out the extra energy, and what that gains.

    The goal is measured in time units, or in utility if you gave one.

    Args:
        extra: A dict from a node's id to the extra joules that the node gets.
        before: The value of the goal without the extra energy.
        after: The value of the goal with the extra energy, found by solving `problem` afresh.
        promised: The value that was predicted by the linear programme which placed the energy. As a
            check, it should agree with `after`.
        problem: The `Problem` with the extra energy in its batteries.
    """

    extra: dict[str, float]
    before: float
    after: float
    promised: float
    problem: Problem = field(repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame of each chosen node's `id` and `extra` joules, the largest first."""
        import pandas as pd

        return pd.DataFrame(list(self.extra.items()), columns=["id", "extra"])


def place_energy(problem: Problem, budget: float, utility: Utility | None = None) -> Placement:
    """Share a budget of extra energy among the live nodes, so that it does the most good.

    Args:
        problem: The `Problem`.
        budget: The joules to share out.
        utility: What a time unit at each precision is worth, as in `solve_utility`. The goal is
            then the total utility. By default, the goal is the time at the highest precision that
            has no coverage hole.

    Returns:
        A `Placement`, which says how much each node gets and how much the goal improves.
    """
    expect(problem, Problem, "place_energy")
    refuse_additions(problem, "place_energy")
    return placement(problem, budget, utility, solve_utility, usable=problem, share=1.0)


def placement(
    problem: Problem,
    budget: float,
    utility: Utility | None,
    solver: UtilitySolver,
    usable: Problem,
    share: float,
) -> Placement:
    """`place_energy` with this `solver`, for nodes that can use only a `share` of each joule.

    The problem `usable` has that share of the batteries.
    """
    from mplc_lib.routing.instance import Instance
    from mplc_lib.solvers.utility_lp import best_extra_energy

    budget = number("budget", budget)
    values = _goal(problem, utility)
    with status_line():
        usable_extra, promised = best_extra_energy(Instance(usable), values, budget * share)
    extra = usable_extra / share
    extra[extra < _NOTHING * budget] = 0

    richer = problem.with_energy(problem.network.energy + extra)
    before = earned(solver(problem, values), values)
    after = earned(solver(richer, values), values)
    largest_first = np.argsort(-extra, kind="stable")
    by_id = {problem.network.ids[node]: float(extra[node]) for node in largest_first if extra[node]}
    return Placement(by_id, before, after, float(promised), richer)


def _goal(problem: Problem, utility: Utility | None) -> dict[int, float]:
    """What a time unit is worth at each precision. By default, only the highest that can run."""
    with_holes = {holes.precision for holes in find_holes(problem)}
    can_run = {level.precision for level in problem.levels} - with_holes
    if can_run:
        if utility is None:
            utility = {max(can_run): 1.0}
        values = utility_table(problem, utility)
        if any(values[precision] for precision in can_run):
            return values
    raise InputError(
        "every precision with a utility above zero has a coverage hole, and extra energy cannot "
        "fill a hole"
    )
