"""What the shadow prices say about batteries: which ones bind, and where more energy should go."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect, number, whole_number
from mplc_lib.model.arrays import Floats
from mplc_lib.model.extensions import refuse_extensions
from mplc_lib.model.problem import Problem, idle_drain, takes_turns
from mplc_lib.numerics import TRACE
from mplc_lib.planning.coverage import find_holes
from mplc_lib.planning.utility import Utility, earned, solve_utility, utility_table
from mplc_lib.progress import status_line

if TYPE_CHECKING:
    import pandas as pd

_NOTHING = 1e-12  # Of a budget: what the solver's tolerance may leave at any node.


def _by_shadow_price(prices: tuple[float, ...], energy: Floats) -> list[int]:
    """The rows of the nodes that have a price, the highest first."""
    value = np.array(prices) * energy
    priced = np.flatnonzero(value > TRACE * value.sum()).tolist()
    return sorted(priced, key=lambda node: -prices[node])


def _offered(problem: Problem, until: float) -> Floats:
    if takes_turns(problem):
        return problem.network.energy
    return np.maximum(problem.network.energy - idle_drain(problem) * (problem.last or until), 0)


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
    """
    import pandas as pd

    expect(curve, Curve, "bottlenecks")
    network, rows = curve.problem.network, []
    if curve.periods and curve.method != "exact":
        raise InputError(
            "bottlenecks needs a curve from the method exact, but this one comes from "
            f"{curve.method}"
        )
    for period in curve.periods:
        if not (period.certificate and period.certificate.prices):
            continue
        prices = period.certificate.prices
        rows += [
            (period.precision, network.ids[node], network.energy[node], prices[node])
            for node in _by_shadow_price(prices, _offered(curve.problem, period.end))
        ]
    return pd.DataFrame(rows, columns=["precision", "id", "energy", "price"])


def rank_batteries(
    problem: Problem, utility: Utility | None = None, *, joules: float = 1.0, top: int = 10
) -> "pd.DataFrame":
    """Find the nodes at which extra energy would help the most.

    The function ranks the nodes by shadow price, which predicts what one more joule is worth. It
    then tests each prediction, by giving that node extra energy and solving again.

    Args:
        problem: The `Problem`. It must have no idle drain and no required life.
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
    import pandas as pd

    expect(problem, Problem, "rank_batteries")
    refuse_extensions(problem, "rank_batteries")
    joules, top = number("joules", joules), whole_number("top", top)
    values, network = _goal(problem, utility), problem.network
    curve = solve_utility(problem, values)
    assert curve.certificate is not None
    prices, before, rows = curve.certificate.prices, earned(curve, values), []
    for node in _by_shadow_price(prices, network.energy)[:top]:
        richer = problem.with_energy({network.ids[node]: network.energy[node] + joules})
        gain = earned(solve_utility(richer, values), values) - before
        rows.append((network.ids[node], network.energy[node], prices[node], max(gain, 0.0)))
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
        problem: The `Problem`. It must have no idle drain and no required life.
        budget: The joules to share out.
        utility: What a time unit at each precision is worth, as in `solve_utility`. The goal is
            then the total utility. By default, the goal is the time at the highest precision that
            has no coverage hole.

    Returns:
        A `Placement`, which says how much each node gets and how much the goal improves.
    """
    from mplc_lib.planning.utility_lp import best_extra_energy
    from mplc_lib.routing.instance import Instance

    expect(problem, Problem, "place_energy")
    refuse_extensions(problem, "place_energy")
    budget, values = number("budget", budget), _goal(problem, utility)
    with status_line():
        extra, promised = best_extra_energy(Instance(problem), values, budget)
    extra[extra < _NOTHING * budget] = 0
    richer = problem.with_energy(problem.network.energy + extra)
    before, after = (earned(solve_utility(p, values), values) for p in (problem, richer))
    ids = problem.network.ids
    by_id = {ids[n]: float(extra[n]) for n in np.argsort(-extra, kind="stable") if extra[n]}
    return Placement(by_id, before, after, float(promised), richer)


def _goal(problem: Problem, utility: Utility | None) -> dict[int, float]:
    whole = {lv.precision for lv in problem.levels} - {h.precision for h in find_holes(problem)}
    if whole:
        values = utility_table(problem, {max(whole): 1.0} if utility is None else utility)
        if any(values[precision] for precision in whole):
            return values
    raise InputError(
        "every precision with a utility above zero has a coverage hole, and extra energy cannot "
        "fill a hole"
    )
