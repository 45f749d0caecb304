"""How to go on from measured batteries."""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from mplc_lib.errors import InputError, expect
from mplc_lib.methods import solve
from mplc_lib.model.curve import Curve
from mplc_lib.model.network import by_id_if_labelled
from mplc_lib.model.problem import Problem


def replan(
    problem: Problem,
    precision: int,
    energy: ArrayLike | Mapping[str, float],
    *,
    failed: Iterable[str] = (),
    method: str = "exact",
    **options: Any,
) -> Curve:
    """Solve again from the current `precision`, with measured batteries and no `failed` nodes.

    `energy` gives joules for every node in the network's order, or for every working node by id.
    Time starts again from zero. Options are `solve`'s.
    """
    expect(problem, Problem, "replan")
    dead = dict.fromkeys([failed] if isinstance(failed, str) else failed, 0.0)
    energy = by_id_if_labelled(energy)
    if isinstance(energy, Mapping):
        for node, joules in zip(problem.network.ids, problem.network.energy, strict=True):
            if joules > 0 and node not in energy and node not in dead:
                raise InputError(f"node {node} has no measured energy, and is not listed as failed")
    now = problem.starting_at(precision).with_energy(energy).with_energy(dead)
    return solve(now, method, **options)
