"""How to go on from measured batteries."""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, expect
from mplc_lib.methods import solve
from mplc_lib.model.extensions import Rule, refuse_additions
from mplc_lib.model.network import by_id_if_labelled
from mplc_lib.model.problem import AnyProblem, Problem


def replan(
    problem: Problem,
    precision: int,
    energy: ArrayLike | Mapping[str, float],
    *,
    failed: Iterable[str] = (),
    method: str | Rule = "exact",
    **options: Any,
) -> Curve:
    """Make a new plan for a network that is already running, from its measured batteries.

    Args:
        problem: The `Problem` as it was at the start.
        precision: The precision at which the network is running. Higher levels are left out.
        energy: The joules that the nodes have left. Give one value for every node in the network's
            order, or a dict by id that covers every node that still works.
        failed: The ids of any nodes that have broken down. The new plan does not use them.
        method: The method or routing rule, as in `solve`.
        options: Any other keyword arguments of `solve`, such as `slack`.

    Returns:
        The `Curve` from now on. Its times start again from zero.
    """
    expect(problem, Problem, "replan")
    refuse_additions(problem, "replan")
    return solve(as_measured(problem, precision, energy, failed), method, **options)


def as_measured(
    problem: AnyProblem,
    precision: int,
    energy: ArrayLike | Mapping[str, float],
    failed: Iterable[str],
) -> AnyProblem:
    """The problem from this precision on, with these batteries and without the failed nodes."""
    if isinstance(failed, str):
        failed = [failed]
    dead = dict.fromkeys(failed, 0.0)
    energy = by_id_if_labelled(energy, problem.network.ids)
    if isinstance(energy, Mapping):
        for node, joules in zip(problem.network.ids, problem.network.energy, strict=True):
            if joules > 0 and node not in energy and node not in dead:
                raise InputError(f"node {node} has no measured energy, and is not listed as failed")
    return problem.starting_at(precision).with_energy(energy).with_energy(dead)
