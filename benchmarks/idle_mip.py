"""The exact MIP for a period under idle drain: the yardstick of the library's search."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

import mplc_lib as mplc
from benchmarks.record import save_record

_NETWORKS = 150


def longest_period(problem: mplc.Problem, precision: int, earlier: Mapping[int, float]) -> float:
    """For one sink and links by distance. Times are in units of the longest idle life."""
    network, radio, count = problem.network, problem.network.radio, len(problem.network)
    assert network.idle is not None and problem.time_unit
    idle = network.idle * problem.time_unit
    unit = float((network.energy / idle).max())
    places = np.vstack([network.positions, network.sink])
    send = radio.transmit(np.linalg.norm(network.positions[:, None] - places, axis=2))
    links = [
        (i, j) for i, j in np.argwhere(np.isfinite(send)) if j == count or send[i, j] < send[i, -1]
    ]
    links = [(i, j) for i, j in links if i != j]

    model: Any = highspy.Highs()
    model.silent()
    for option, value in {"mip_rel_gap": 1e-5, "mip_feasibility_tolerance": 1e-9}.items():
        model.setOptionValue(option, value)
    length = model.addVariable(ub=1)
    spent, lives, end = [[] for _ in range(count)], [], 0 * length  # type: ignore[var-annotated]
    for level, duration in {**{k: q / unit for k, q in earlier.items()}, precision: length}.items():
        balance, used = [0 * length for _ in range(count)], [0 * length for _ in range(count)]
        for nodes in problem.candidates(level):
            sensing = {node: model.addVariable() for node in nodes}
            model.addConstr(sum(sensing.values(), 0 * length) - duration == 0)
            for node, amount in sensing.items():
                balance[node], used[node] = (
                    balance[node] + amount,
                    used[node] + radio.sense * amount,
                )
        for i, j in links:
            amount = model.addVariable()
            balance[i], used[i] = balance[i] - amount, used[i] + send[i, j] * amount
            if j < count:
                balance[j], used[j] = balance[j] + amount, used[j] + radio.receive * amount
        end = end + duration
        for node in range(count):
            alive, part = (
                model.addBinary(),
                used[node] * (problem.flow * unit / network.energy[node]),
            )
            model.addConstr(balance[node] == 0)
            model.addConstr(part <= alive)
            spent[node].append(part)
            lives.append((node, alive, end))
    for node, alive, end in lives:
        rate = idle[node] * unit / network.energy[node]
        model.addConstr(sum(spent[node], rate * end) <= 1 + 2 * rate * (1 - alive))
    model.maximize(length)
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise mplc.SolverError(f"the MIP ended with {model.getModelStatus()}")
    return float(model.val(length) * unit)


def idle_problem(seed: int) -> mplc.Problem:
    """Sixteen nodes, idling on a twentieth of a sensor's power up to twenty times it."""
    random = np.random.default_rng([seed, 2])
    field = mplc.Field(10 if seed % 2 else (10, 10))
    radio = mplc.Radio.micaz(float(random.choice([7, 10, 20])))
    network = mplc.random_network(16, field, radio, seed=seed, energy=(1, 4))
    watts = 1000 * (radio.sense + float(radio.transmit(0))) * 20 ** random.uniform(-1, 1)
    network = replace(
        network, idle=watts * (random.uniform(0.5, 1.5, 16) if seed % 3 == 0 else np.ones(16))
    )
    top, tolerance = (5, 0.5) if seed % 2 else (3, 0.75)
    return mplc.Problem(network, mplc.grid_levels(field, top, tolerance=tolerance), time_unit=1)


def shortfalls(seed: int) -> list[dict[str, Any]]:
    """For each level: how far ours falls short of the MIP, as a part of the time to its end."""
    problem = idle_problem(seed)
    curve, holes = mplc.solve(problem), {each.precision for each in mplc.find_holes(problem)}
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    rows = []
    for precision in (level.precision for level in problem.levels if level.precision not in holes):
        earlier = {k: q for k, q in curve.durations.items() if k > precision}
        best, ours = longest_period(problem, precision, earlier), curve.durations.get(precision, 0)
        start = sum(earlier.values())
        short = (best - ours) / (start + ours or 1)
        rows.append(
            {
                "seed": seed,
                "later": bool(earlier),
                "possible": best > 1e-6 * start + 1,
                "short": short,
            }
        )
    return rows


def main() -> None:
    rows = mplc.sweep(shortfalls, [{"seed": 10_000 + seed} for seed in range(_NETWORKS)])
    later = rows[rows["later"] & rows["possible"]]["short"]
    record: dict[str, object] = {
        "networks": _NETWORKS,
        "first": float(rows[~rows["later"]]["short"].abs().max()),
        "periods": len(later),
        "mean": float(later.mean()),
        "worst": float(later.max()),
    }
    print(record)
    save_record("idle", record)


if __name__ == "__main__":
    main()
