"""How good and how fast the curve in turns is: `python -m benchmarks.turns`."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import permutations
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial import KDTree

import mplc_planner as mplc
from benchmarks.idle_mip import star_site
from benchmarks.record import save_record
from mplc_lib.show.places import DATA
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.turns import one_level

_FIRST_SEED = 41_000  # The method was tuned and debugged on lower seeds.
_STARS, _MESHES, _TINY = 50, 30, 30
_SPACING = 16  # Metres between neighbours, on average: a third of the radio's reach.


def orchard(**options: Any) -> mplc.Problem:
    """The README's example."""
    site: dict[str, Any] = {"voltage": 3, "radio": "lorawan", "every": "5min", "packet_size": "50B"}
    return mplc.read_problem(
        DATA / "networks" / "orchard.xlsx", zones=[36, 16, 9, 4], **site | options
    )


def mesh_site(seed: int, nodes: int = 30, zones: tuple[int, ...] = (6, 3)) -> mplc.Problem:
    """TSCH round a central gateway, with half to full batteries and a reading every 3 to 30 s."""
    random, side = np.random.default_rng([seed, 9]), _SPACING * nodes**0.5
    x, y = random.uniform(0, side, (2, nodes))
    return mplc.read_problem(
        {"x": x, "y": y, "battery (mAh)": random.uniform(1250, 2500, nodes)},
        zones=zones,
        voltage=3,
        sink=(side / 2, side / 2),
        radio="tsch",
        every=10 * 3 ** random.uniform(-1, 1),
        packet_size="50B",
    )


def tiny_mesh(seed: int, nodes: int) -> mplc.Problem:
    """Two zones on a line, the further of which needs relays. Idling rivals the traffic."""
    random = np.random.default_rng([seed, 5])
    radio = mplc.Radio(1, 1, (mplc.PowerLevel(4, 1), mplc.PowerLevel(7, 3)))
    places = np.r_[random.uniform(1, 6, nodes - 2), random.uniform(7.1, 8, 2)]
    idle = 10 ** random.uniform(-0.5, 0.7) * random.uniform(0.5, 1.5, nodes)
    network = mplc.Network(places, random.uniform(500, 2000, nodes), 0, radio, idle=idle)
    return mplc.Problem(network, mplc.zone_levels(network, [2]), rate=1, time_unit=1)


def best_over_orders(problem: mplc.Problem, precision: int) -> float:
    """The true optimum in turns: an LP on arcs for each order in which the nodes may retire.

    Slice s ends when the order's s-th node retires. For one sink, and links by distance.
    """
    network, radio, count = problem.network, problem.network.radio, len(problem.network)
    places = np.vstack([network.positions, network.sink])
    send = radio.transmit(np.linalg.norm(network.positions[:, None] - places, axis=2))
    links = [(i, j) for i, j in np.argwhere(np.isfinite(send)) if i != j]
    sets = problem.candidates(precision)
    sensing = [(point, node) for point, nodes in enumerate(sets) for node in nodes]
    # One slice's columns: the time on each link, the time on each sensor, and its length.
    width = len(links) + len(sensing) + 1
    balance, served, spent = (np.zeros((rows, width)) for rows in (count + 1, len(sets), count + 1))
    for column, (i, j) in enumerate(links):
        balance[[i, j], column], spent[[i, j], column] = (-1, 1), (send[i, j], radio.receive)
    for column, (point, node) in enumerate(sensing, len(links)):
        balance[node, column], served[point, column], spent[node, column] = 1, 1, radio.sense
    served[:, -1] = -1
    equations = sparse.block_diag([np.vstack([balance[:-1], served])] * count)
    gains, best = np.tile(np.arange(width) == width - 1, count) * -1.0, 0.0
    for retires in permutations(range(count)):
        alive = np.arange(count)[:, None] <= retires
        rows = np.tile(spent[:-1] * problem.flow, count)
        rows[:, width - 1 :: width] = alive.T * idle_drain(problem)[:, None]
        closed = np.concatenate([balance[:-1][~nodes].any(axis=0) for nodes in alive])
        bounds = np.column_stack([np.zeros(len(closed)), np.where(closed, 0, np.inf)])
        answer = linprog(
            gains, rows, network.energy, equations, np.zeros(equations.shape[0]), bounds
        )
        best = max(best, -answer.fun)
    return best


def first_periods(problem: mplc.Problem) -> dict[str, float]:
    """The finest level's length by each method."""
    problem = replace(problem, levels=problem.levels[:1])
    curve = mplc.solve(replace(problem, turns=True))
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    interval = curve.lifetime / 2_000
    rules = (
        mplc.solve(problem, m, update_interval=interval) for m in ("paper-heuristic", "lookahead")
    )
    return {
        "turns": curve.lifetime,
        "steady": mplc.solve(problem).lifetime,
        "heuristic": max(each.lifetime for each in rules),
        "ceiling": curve.lifetime * (verdict.ceiling or 1),
    }


def compared(design: str, seed: int) -> dict[str, float]:
    """As parts of the design's yardstick."""
    if design == "stars":
        problem = star_site(seed)
        lengths = first_periods(problem)
        yardstick = lengths["turns"]
        with patch.object(one_level, "is_exact_case", return_value=False):
            sliced = mplc.solve(replace(problem, levels=problem.levels[:1], turns=True))
        lengths |= {"turns": sliced.lifetime, "ceiling": sliced.periods[0].ceiling.bound}  # type: ignore[union-attr]
    elif design == "tiny meshes":
        problem = tiny_mesh(seed, 5 + seed % 2)
        lengths, yardstick = first_periods(problem), best_over_orders(problem, 2)
    else:
        lengths = first_periods(mesh_site(seed))
        yardstick = lengths["turns"]
    return {name: length / yardstick for name, length in lengths.items()}


def wide_mesh(nodes: int, side: float, measured: bool) -> mplc.Problem:
    """TSCH with a corner gateway, over distances or over each node's 20 nearest links."""
    random = np.random.default_rng(0)
    places, ids = random.uniform(0, side, (nodes, 2)), [f"n{row}" for row in range(nodes)]
    links: list[tuple[str, str, float]] | None = None
    if measured:
        everyone, names = np.vstack([places, (0, 0)]), [*ids, "sink"]
        nearest = KDTree(everyone).query(everyone, 21)[1][:, 1:]
        links = [
            (names[i], names[j], random.uniform(0.6, 1))
            for i, row in enumerate(nearest)
            for j in row
        ]
    energy, radio = random.uniform(20e3, 30e3, nodes), mplc.read_radio("tsch", 400)
    network = mplc.Network(places, energy, (0, 0), radio, ids, links=links)
    return mplc.Problem(
        network, mplc.zone_levels(network, [16]), rate=1, packet_size=400, time_unit=600
    )


def seconds() -> dict[str, float]:
    cases: dict[str, Callable[[], mplc.Problem]] = {
        "the orchard, in turns": lambda: orchard(turns=True),
        "1,000 nodes at 16, 9 and 4 zones, in turns": lambda: replace(
            mesh_site(_FIRST_SEED, 1_000, (16, 9, 4)), turns=True
        ),
        "5,000 nodes with measured links, steady": lambda: wide_mesh(5_000, 700, measured=True),
        "20,000 nodes, steady": lambda: wide_mesh(20_000, 1_400, measured=False),
    }
    mplc.solve(replace(mesh_site(0), turns=True))  # Load the compiled loops first.
    times = {}
    for name, build in cases.items():
        problem, began = build(), time.perf_counter()
        curve = mplc.solve(problem)
        times[name] = time.perf_counter() - began
        if not (verdict := mplc.verify(curve)):
            raise AssertionError(f"{name}: {verdict}")
    return times


def main() -> None:
    times, designs = seconds(), []
    for design, count in {"stars": _STARS, "tiny meshes": _TINY, "meshes": _MESHES}.items():
        rows = mplc.sweep(
            compared, [{"design": design, "seed": _FIRST_SEED + n} for n in range(count)]
        )
        spread = {name: rows[name].agg(["mean", "min", "max"]).to_dict() for name in rows}
        beaten = int((rows["heuristic"] > rows["turns"] * (1 + 1e-6)).sum())
        designs.append({"design": design, "networks": count, "beaten": beaten, **spread})
    print(times, *designs, sep="\n")
    save_record("turns", {"first_seed": _FIRST_SEED, "designs": designs, "seconds": times})


if __name__ == "__main__":
    main()
