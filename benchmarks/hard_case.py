"""Time one large network: `hard_case.py KIND NODES SEED`."""

import json
import math
import resource
import sys
import time

import mplc_lib as mplc


def problem_of(kind: str, nodes: int, seed: int) -> mplc.Problem:
    root = math.sqrt(nodes)
    # The radio, the field's side, where the sink is along its diagonal, K_0, ε and the rate.
    radio, side, sink, precision, tolerance, rate = {
        "wide MICAz": ("micaz", 18 * root, 0.5, round(root / 5), 0.5, 10),
        "dense MICAz": ("micaz", 100, 0, 10, 0.3, 1000),
        "first-order": ("first-order", 200, 0.5, round(root / 5), 0.4, 1000),
        "constant": ("constant", 1, 0, 20, 0.3, 1000),
    }[kind]
    field = mplc.Field((side, side))
    drawn = mplc.random_network(nodes, field, mplc.read_radio(radio), seed=seed)
    network = mplc.Network(drawn.positions, drawn.energy, (sink * side,) * 2, drawn.radio)
    return mplc.Problem(network, mplc.grid_levels(field, precision, tolerance=tolerance), rate=rate)


def measure(kind: str, nodes: int, seed: int) -> dict[str, float]:
    mplc.verify(mplc.solve(problem_of(kind, 400, 0)))  # Compile before the clock starts.
    problem, began = problem_of(kind, nodes, seed), time.perf_counter()
    curve, solved = mplc.solve(problem), time.perf_counter()
    if not (verdict := mplc.verify(curve)):
        raise AssertionError(str(verdict))
    lengths = [len(route.path) for period in curve.periods for route in period.routes]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "solve": solved - began,
        "verify": time.perf_counter() - solved,
        "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10),
        "first period": curve.periods[0].duration,
        "periods": len(curve.periods),
        "hops": max(lengths),
        "plan": sum(lengths),
    }


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
