"""How far the search under idle drain falls short of the exact MIP, and how long it takes."""

import time
from dataclasses import replace
from typing import Any

import mplc_planner as mplc
from benchmarks.record import save_record
from testbed.idle_mip import shortfalls
from testbed.sites import idle_problem

_NETWORKS, _SITES, _FIRST_SEED = 200, 30, 30_000
_LARGE_DRAINS = (16e-6, 160e-6, 3200e-6)  # A tenth of a sensor's power, as much, and twenty times.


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
