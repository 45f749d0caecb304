"""The exact MIP for a period under idle drain: the yardstick of the library's search."""

import time
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import highspy
import numpy as np

import mplc_planner as mplc
from benchmarks.record import save_record
from mplc_planner.planning.idle import search

_NETWORKS, _SITES, _FIRST_SEED = 200, 30, 30_000
_OPTIONS = {"mip_rel_gap": 1e-5, "mip_feasibility_tolerance": 1e-9, "time_limit": 30.0}
_EASED = 1 - 1e-6
_LARGE_DRAINS = (16e-6, 160e-6, 3200e-6)  # A tenth of a sensor's power, as much, and twenty times.


def longest_period(
    problem: mplc.Problem, precision: int, earlier: Mapping[int, float]
) -> tuple[float, bool]:
    """The longest that the MIP finds, and whether it had the time to prove that.

    For one sink and links by distance. Times are in units of the longest idle life.
    """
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
    for option, value in _OPTIONS.items():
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
    finished = model.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
    if finished and model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise mplc.SolverError(f"the MIP ended with {model.getModelStatus()}")
    return float(model.val(length) * unit) if model.getSolution().value_valid else 0.0, finished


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


def star_site(seed: int) -> mplc.Problem:
    """A hundred LoRaWAN nodes in zones. With no relays, the MIP can cope with that many."""
    random = np.random.default_rng([seed, 3])
    x, y = random.uniform(0, 140, (2, 100))
    return mplc.read_problem(
        {"x": x, "y": y, "battery (mAh)": random.uniform(1250, 2500, 100)},
        zones=[16, 9, 4],
        voltage=3,
        sink=(70, 70),
        radio="lorawan",
        every=300 * 3 ** random.uniform(-1, 1),
        packet_size="50B",
    )


def shortfalls(seed: int, small_mip: bool = True, site: bool = False) -> list[dict[str, Any]]:
    """For each level: how far ours falls short of the MIP, as a part of the time to its end."""
    problem = (star_site if site else idle_problem)(seed)
    holes = {each.precision for each in mplc.find_holes(problem)}
    with nullcontext() if small_mip else patch.object(search, "MOST_NODES_FOR_A_MIP", 0):
        curve = mplc.solve(problem)
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    rows = []
    for precision in (level.precision for level in problem.levels if level.precision not in holes):
        earlier = {k: q for k, q in curve.durations.items() if k > precision}
        try:
            best, finished = longest_period(problem, precision, earlier)
        except mplc.SolverError:  # The earlier periods fit so tightly that rounding rejects them.
            eased = {k: q * _EASED for k, q in earlier.items()}
            best, finished = longest_period(problem, precision, eased)
        ours, start = curve.durations.get(precision, 0), sum(earlier.values())
        short = (best - ours) / (start + ours or 1)
        rows.append(
            {
                "seed": seed,
                "earlier": len(earlier),
                "possible": max(best, ours) > 1e-6 * start + 1,
                "short": short,
                # Rounding can also make the MIP miss a plan that we found and verified.
                "sure": finished and short > -1e-4,
            }
        )
    return rows


def summary(name: str, networks: int, **design: bool) -> dict[str, Any]:
    rows = mplc.sweep(shortfalls, [{"seed": _FIRST_SEED + n, **design} for n in range(networks)])
    later = rows[(rows["earlier"] > 0) & rows["possible"]]
    return {
        "design": name,
        "networks": networks,
        "periods": len(later),
        "mean": float(later["short"].clip(0).mean()),
        "worst": float(later["short"].max()),
        "above 5%": int((later["short"] > 0.05).sum()),
        "worst second": float(later[later["earlier"] == 1]["short"].max()),
        "first": float(rows[rows["earlier"] == 0]["short"].abs().max()),
        "unsure": int((~later["sure"]).sum()),
    }


def main() -> None:
    designs = [
        summary("16 nodes", _NETWORKS),
        summary("16 nodes, no final MIP", _NETWORKS, small_mip=False),
        summary("100 nodes, LoRaWAN", _SITES, site=True),
    ]
    record: dict[str, object] = {"designs": designs, "first_seed": _FIRST_SEED}
    mplc.solve(idle_problem(0))  # Load the compiled loops before the clock starts.
    field, began = mplc.Field((200, 200)), time.perf_counter()
    network = mplc.random_network(1000, field, mplc.Radio.micaz(), seed=0)
    for watts in _LARGE_DRAINS:
        idling = replace(network, idle=watts, gateways={"sink": (100, 100)})  # type: ignore[arg-type]
        mplc.solve(mplc.Problem(idling, mplc.grid_levels(field, 6, tolerance=0.5), time_unit=1))
    record["seconds"] = (time.perf_counter() - began) / len(_LARGE_DRAINS)
    print(record)
    save_record("idle", record)


if __name__ == "__main__":
    main()
