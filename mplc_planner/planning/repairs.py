"""The curve of a mesh that repairs its routing tree, as RPL does when a parent dies.

On one tree, the mesh is an ordinary problem, and any method can find a level's longest period. We
follow that period until the first node on the tree is empty. Its children then need another parent,
and its own parent has less upkeep to pay. So the nodes that are left choose a new tree, and we
solve again. Each such *stretch* is a problem of its own, and the level goes on until no tree can
serve it. `turns.choice` puts the levels together.

Each stretch is planned as if its tree were the last, so nothing here is proven optimal. A bound on
one tree is no bound for the mesh either, and so we state none.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np

from mplc_lib.model.arrays import Ints
from mplc_lib.model.periods import Certificate, long_enough
from mplc_planner.curve import Curve
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.periods import Period, Stretch, period_of_stretches
from mplc_planner.model.upkeep import NO_ROUTE, named
from mplc_planner.planning.hardware.tree import Trees, on_tree
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.node_order import in_a_fixed_order, rows_in
from mplc_planner.planning.required_life import too_long_for_the_search
from mplc_planner.planning.turns.choice import finest_curve
from mplc_planner.planning.turns.free_curve import LevelSolver, skipped_levels
from mplc_planner.planning.turns.one_level import longest_steady_period
from mplc_planner.planning.turns.shortening import until
from mplc_planner.planning.turns.sparing_by_trial import rules_of_thumb
from mplc_planner.planning.unplanned import unplanned_life

# A node leaves the tree once it has no more than this part of its battery. Nodes that are about to
# die together then cost one repair, and not one each. `verify` allows for the same part.
_AS_GOOD_AS_EMPTY = 2e-3


def solve_with_repairs(
    given: SiteInstance, on_one_tree: Sequence[LevelSolver], method: str
) -> Curve:
    """Find the finest curve that any of these solvers gives, one tree after another.

    When nodes take turns, the exact method tries the rules of thumb too.
    """
    life = given.problem.last or math.inf
    # A routing rule must see the nodes in the user's order.
    instance = in_a_fixed_order(given) if method == "exact" else given
    trees = Trees(instance.problem.network)

    def with_repairs(solver: LevelSolver) -> LevelSolver:
        # The search for a required life asks for the same first period up to three times.
        return cache(_Repairs(instance, trees, solver).longest_period)

    solvers: Iterable[LevelSolver] = map(with_repairs, on_one_tree)
    if method == "exact" and instance.problem.turns:
        solvers = chain(solvers, rules_of_thumb(instance, with_repairs))
    periods, longest_life = [], life
    if method == "exact" and life < math.inf and instance.candidates:
        periods = _with_no_visits(instance, trees, life)
    if not periods:
        periods, longest_life = finest_curve(solvers, instance, slack=0.0)
    if life < math.inf and not periods:
        raise too_long_for_the_search(given, longest_life)

    rows = rows_in(instance, given)
    periods = [_with_parents_in(rows, period) for period in periods]
    if periods and long_enough(periods[0].duration, life):
        periods = [replace(periods[0], certificate=Certificate((), life), slack=0.0)]
    return Curve(given.problem, method, tuple(periods), skipped_levels(given, periods))


def _with_no_visits(instance: SiteInstance, trees: Trees, life: float) -> list[Period]:
    """The finest level for the whole life, with one node reporting for each point, if that works.

    We take the node that would report for longest if every node reported.
    """
    problem, precision = instance.problem, max(instance.candidates)
    reports_until = unplanned_life(problem, precision).reports_until
    rows = [nodes[reports_until[nodes].argmax()] for nodes in instance.candidates[precision]]
    level = replace(
        problem.level(precision), zones=tuple((problem.network.ids[row],) for row in rows)
    )
    fixed = SiteInstance(replace(problem, levels=(level,)))
    period = _Repairs(fixed, trees, longest_steady_period).longest_period(fixed, precision, life)
    if period is None or not long_enough(period.duration, life):
        return []
    return [replace(period, duration=life)]


def _with_parents_in(rows: Ints, period: Period) -> Period:
    stretches = []
    for stretch in period.stretches:
        parents = tuple(stretch.parents[row] for row in rows)
        stretches.append(replace(stretch, parents=parents))
    return replace(period, stretches=tuple(stretches))


class _Repairs:
    def __init__(self, instance: SiteInstance, trees: Trees, on_one_tree: LevelSolver) -> None:
        self._on_one_tree = on_one_tree
        self._trees = trees
        self._crumbs = _AS_GOOD_AS_EMPTY * instance.problem.network.energy

    def longest_period(
        self, instance: SiteInstance, precision: int, time_left: float
    ) -> Period | None:
        """Run a level on one tree after another, until it cannot go on or the time is over."""
        if precision not in instance.candidates:
            return None
        problem = replace(instance.problem, levels=(instance.problem.level(precision),))
        energy = problem.network.energy
        stretches: list[Stretch] = []
        elapsed = 0.0
        while not long_enough(elapsed, time_left):
            live = energy > self._crumbs
            tree = self._trees.among(live)
            network = on_tree(problem.network.with_energy(np.where(live, energy, 0)), tree)
            on_this_tree = replace(problem, network=network)
            longest = self._on_one_tree(SiteInstance(on_this_tree), precision, time_left - elapsed)
            if longest is None or longest.duration < 1:
                break

            timeline = Timeline(on_this_tree, [longest])
            members = tree != NO_ROUTE
            first_death = timeline.empty_at[members].min(initial=math.inf)
            duration = min(longest.duration, float(first_death), time_left - elapsed)
            followed = until(on_this_tree, longest, duration)
            stretches.append(Stretch(duration, followed.routes, named(problem.network, tree)))
            energy = timeline.remaining_energy(duration)
            elapsed += duration
            if (energy > self._crumbs)[members].all():  # A routing rule has given the level up.
                break
        if not stretches:
            return None
        return period_of_stretches(precision, stretches)
