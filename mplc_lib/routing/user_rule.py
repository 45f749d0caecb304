"""Run a user's Python function as an online routing rule, on the simulator of Section V.

The function is called with a `RuleState` when a level starts, at every update, and whenever a node
dies. It answers with a weight b_i for each node, and every point is then routed on the link lengths
of equation (14). Or it answers with a path for each point, and those paths are used as they are.
Everything else is as in the paper's heuristic: the same batteries, clock and fall of precision.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Literal

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.extensions import RULE_PREFIX, Rule
from mplc_lib.model.links import SINK
from mplc_lib.model.periods import Skipped
from mplc_lib.model.problem import Problem
from mplc_lib.routing.instance import Instance
from mplc_lib.routing.jit import for_these_types, kernel, step
from mplc_lib.routing.rule_answers import Answer, AnswerReader, GivenPaths, GivenUp, GivenWeights
from mplc_lib.routing.simulator import simulate
from mplc_lib.routing.tree_rule import (
    DEFAULT_UPDATE_INTERVAL,
    NO_ROOM,
    NO_ROUTE,
    RUNNING,
    Run,
    TreeRule,
    choose_routes,
    restart_timer_if_due,
    spend,
    take_path,
)
from mplc_lib.routing.trees import grow_tree, point_costs

Event = Literal["start", "update", "death"]


@dataclass(slots=True)
class RuleState:
    """What a rule is told. Its fields are public, and book/api.md describes them.

    The arrays are made afresh for each call, so nothing that a rule does to them has any effect.
    """

    problem: Problem
    precision: int
    time: float
    energy: Floats
    initial_energy: Floats
    event: Event
    weights: Floats | None
    busy: Flags


def rule_name(rule: Rule) -> str:
    """A function's own name, also through `functools.partial`, or the name of an object's class."""
    if isinstance(rule, partial) and not hasattr(rule, "__name__"):
        return rule_name(rule.func)
    return str(getattr(rule, "__name__", type(rule).__name__))


def simulate_rule(
    instance: Instance, rule: Rule, update_interval: float = DEFAULT_UPDATE_INTERVAL
) -> Curve:
    policy = UserRule(instance, rule, update_interval)
    curve = simulate(instance, policy, RULE_PREFIX + rule_name(rule))
    # The simulator blames the batteries for any level that is too short.
    skipped = [policy.given_up.get(level.precision, level) for level in curve.skipped]
    return replace(curve, skipped=tuple(skipped))


class UserRule(TreeRule):
    """A function as a policy. `given_up` holds the levels at which it left a point with no path."""

    def __init__(self, instance: Instance, rule: Rule, update_interval: float) -> None:
        super().__init__(instance, update_interval)
        self.given_up: dict[int, Skipped] = {}
        self._rule = rule
        self._drain_on_weights: Callable[[Run, Floats], tuple[int, bool]] | None = None

    def begin(self, precision: int, energy: Floats) -> None:
        super().begin(precision, energy)
        self._initial_energy = energy.copy()
        self._reader = AnswerReader(self.instance, precision)
        self._event: Event = "start"
        self._weights: Floats | None = None
        self._busy = np.zeros(len(energy), np.bool_)
        self._live_nodes = -1
        # An answer is kept until it is used, so that a full pool does not cost the rule a call.
        self._unused: Answer | None = None

    def follow(self, run: Run, trees: int) -> int:
        # A rule may divide by an empty battery, or overflow, without NumPy's complaints.
        with np.errstate(all="ignore"):
            for _ in range(trees):
                if not self._can_be_served(run):
                    return NO_ROUTE
                if self._unused is None:
                    self._unused = self._ask(run)
                outcome, update_is_due = self._route_and_drain(run, self._unused)
                if outcome != RUNNING:
                    return outcome
                self._unused = None
                self._event = "update" if update_is_due else "death"
                self._busy = run.draw > 0
        return RUNNING

    def _can_be_served(self, run: Run) -> bool:
        """Whether every point still has some route. If not, the rule is spared the question."""
        live_nodes = int(np.count_nonzero(run.energy))
        if live_nodes == self._live_nodes:
            return True
        self._live_nodes = live_nodes
        any_live_node = np.where(run.energy > 0, 1.0, np.inf)
        return bool(np.isfinite(point_costs(run.graph, run.sets, any_live_node)).all())

    def _ask(self, run: Run) -> Answer:
        state = RuleState(
            problem=self.instance.problem,
            precision=self._precision,
            time=self._now(run),
            energy=run.energy.copy(),
            initial_energy=self._initial_energy.copy(),
            event=self._event,
            weights=self._weights,
            busy=self._busy,
        )
        try:
            returned = self._rule(state)
        except Exception as error:
            error.add_note(f"This was raised in {self._where(run)}.")
            if isinstance(error, AttributeError) and error.obj is state:
                names = ", ".join(field.name for field in fields(state))
                error.add_note(f"A rule's state has these fields: {names}.")
            raise
        try:
            answer = self._reader.read(returned, run.energy)
        except InputError as error:
            raise InputError(f"{self._where(run)}: {error}") from None
        self._weights = answer.as_returned if isinstance(answer, GivenWeights) else None
        return answer

    def _route_and_drain(self, run: Run, answer: Answer) -> tuple[int, bool]:
        if isinstance(answer, GivenUp):
            reason = f"the rule gave no path for point {answer.point}"
            self.given_up[self._precision] = Skipped(self._precision, reason)
            return NO_ROUTE, False
        if isinstance(answer, GivenPaths):
            return drain_on_paths(run, answer.first, answer.node, answer.transmit)
        if self._drain_on_weights is None:
            self._drain_on_weights = for_these_types(drain_on_weights, run, answer.usable)
        return self._drain_on_weights(run, answer.usable)

    def _now(self, run: Run) -> float:
        return float(run.gauge.now[0])

    def _where(self, run: Run) -> str:
        return (
            f"the rule {rule_name(self._rule)}, at time {self._now(run):,.7g} "
            f"and precision {self._precision}"
        )


@kernel
def drain_on_weights(run: Run, weights: Floats) -> tuple[int, bool]:
    """Route on (14) until the next event. Returns the outcome, and whether an update is due."""
    grow_tree(run.tree, run.graph, weights, run.candidate)
    for node in range(len(weights)):
        run.weight[node] = weights[node]
    outcome = choose_routes(run)
    if outcome != RUNNING:
        return outcome, False
    return RUNNING, _spend_until_the_next_event(run)


@kernel
def drain_on_paths(run: Run, first: Ints, node: Ints, transmit: Floats) -> tuple[int, bool]:
    """The same for given paths. Each in turn is laid out as the tree, to be recorded from there."""
    for each in range(len(run.draw)):
        run.draw[each] = 0.0
    for point in range(len(run.chosen)):
        end = first[point + 1]
        for at in range(first[point], end):
            run.tree.parent[node[at]] = node[at + 1] if at + 1 < end else SINK
            run.tree.transmit[node[at]] = transmit[at]
        if not take_path(run, point, node[first[point]]):
            return NO_ROOM, False
    return RUNNING, _spend_until_the_next_event(run)


@step
def _spend_until_the_next_event(run: Run) -> bool:
    """No node fails here except by running empty, so the run's span has no end to watch for."""
    spend(run, stop_at_a_death=True)
    return restart_timer_if_due(run)
