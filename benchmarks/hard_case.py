"""Time one large network: `hard_case.py KIND NODES SEED`."""

import json
import resource
import sys
import time

import mplc_lib as mplc
from testbed.large_networks import problem_of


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
