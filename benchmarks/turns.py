"""How good and how fast the curve in turns is: `python -m benchmarks.turns`."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

import mplc_planner as mplc
from benchmarks.record import save_record
from testbed.sites import SLOTTED_RADIO, mesh_site, orchard
from testbed.turns import compared

_FIRST_SEED = 41_000  # The method was tuned and debugged on lower seeds.
_STARS, _MESHES, _TINY = 50, 30, 30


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
    energy, radio = random.uniform(20e3, 30e3, nodes), mplc.read_radio(SLOTTED_RADIO, 400)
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
