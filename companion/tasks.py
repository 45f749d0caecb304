"""What an experiment does with one network. Plain arguments let any worker run it."""

from typing import Any

import numpy as np

import mplc_lib as mplc
from companion.trials import look_ahead_with, under_surprises
from mplc_lib.files.radio_file import radio_from_dict
from mplc_lib.show.scoring import score_if_stopping

Data = dict[str, Any]


def draw(design: Data, nodes: int, seed: int, precision: int) -> mplc.Problem:
    """One of Section VI's random networks, with its grids."""
    field = mplc.Field(design["field"])
    network = mplc.random_network(nodes, field, radio_from_dict(design["radio"]), seed=seed)
    levels = mplc.grid_levels(
        field, precision, min_precision=design["min_precision"], tolerance=design["tolerance"]
    )
    return mplc.Problem(network, levels, rate=design["rate"])


def levels_of(curve: mplc.Curve) -> str:
    return " ".join(map(str, curve.durations))


def _verified(curve: mplc.Curve) -> mplc.Curve:
    if not (verdict := mplc.verify(curve)):
        raise mplc.SolverError(str(verdict))
    return curve


def proven_optimum(problem: mplc.Problem) -> mplc.Curve:
    optimum = _verified(mplc.solve(problem))
    if not optimum.periods:
        raise mplc.InputError("the batteries cannot keep up any level for one time unit")
    return optimum


def two_starts(
    design: Data, nodes: int, seed: int, redraws: int, precision: int, lower: int
) -> Data:
    """Figure 3 for one network."""
    problem = draw(design, nodes, seed, precision)
    high, low = proven_optimum(problem), _verified(mplc.solve(problem.starting_at(lower)))
    return {
        "nodes": nodes,
        "precision": precision,
        "lower_precision": lower,
        "seed": seed,
        "redraws": redraws,
        "levels": levels_of(high),
        "lower_levels": levels_of(low),
        "lifetime": high.lifetime,
        "lower_lifetime": low.lifetime,
    }


def race(
    design: Data,
    nodes: int,
    seed: int,
    redraws: int,
    precision: int,
    rules: list[Data],
    at_a_hole: str = "skip",
) -> list[Data]:
    """Online rules against the optimum, as the paper compares them.

    A rule holds `solve`'s options, or a `tuning`.
    """
    problem = draw(design, nodes, seed, precision)
    optimum = proven_optimum(problem)
    first, rows = optimum.periods[0], []
    for rule in rules:
        if "tuning" in rule:
            tuning, labels = rule["tuning"], {"variant": rule["variant"]}
            papers = tuning is None
            curve = (
                mplc.solve(problem, "paper-heuristic")
                if papers
                else look_ahead_with(problem, tuning)
            )
        else:
            curve, labels = mplc.solve(problem, **rule), rule
        rows.append(
            {
                "nodes": nodes,
                "precision": precision,
                "seed": seed,
                "redraws": redraws,
                **design.get("labels", {}),
                **labels,
                "first_precision": first.precision,
                "optimum_score": optimum.score,
                "ratio": (score_if_stopping(curve) if at_a_hole == "stop" else curve.score)
                / optimum.score,
                "first_period_ratio": curve.durations.get(first.precision, 0) / first.duration,
            }
        )
    return rows


def best_score(problem: mplc.Problem) -> float:
    """The highest score of any curve. The lexicographic optimum's can be lower."""
    return _verified(mplc.solve_utility(problem, lambda precision: 2**precision)).score


def race_for_the_score(
    design: Data, nodes: int, seed: int, precision: int, **rest: Any
) -> list[Data]:
    """`race`, with each rule's `share` of the best score, which none can pass."""
    best = best_score(draw(design, nodes, seed, precision))
    return [
        row | {"best_score": best, "share": row["ratio"] * row["optimum_score"] / best}
        for row in race(design, nodes, seed, precision=precision, **rest)
    ]


def stress(
    design: Data,
    nodes: int,
    seed: int,
    redraws: int,
    precision: int,
    battery_error: float,
    failure_rate: float,
    replan_interval: float,
) -> list[Data]:
    """Four policies on a network whose batteries and failures are not what the planner believed."""
    believed = draw(design, nodes, seed, precision)
    random = np.random.default_rng([seed, 1])
    factors = 1 + battery_error * random.uniform(-1, 1, nodes)
    fails = random.random(nodes) < failure_rate
    times = random.uniform(0, proven_optimum(believed).lifetime, nodes)
    failures = {believed.network.ids[node]: float(times[node]) for node in np.flatnonzero(fails)}
    actual = believed.with_energy(believed.network.energy * factors)
    hindsight, curves = under_surprises(believed, actual, failures, replan_interval)
    best = sum(2**k * duration for k, duration in hindsight.items())
    first = max(hindsight)
    return [
        {
            "nodes": nodes,
            "precision": precision,
            "seed": seed,
            "redraws": redraws,
            "battery_error": battery_error,
            "failure_rate": failure_rate,
            "policy": name,
            "hindsight_score": best,
            "ratio": curve.score / best,
            "first_period_ratio": curve.durations.get(first, 0) / hindsight[first],
        }
        for name, curve in curves.items()
    ]
