"""The explorer's data: every curve that it can show, solved when the book is built."""

import json
from collections import defaultdict
from typing import Any

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.model.curve import link_traffic, power_draw

METHODS = {"exact": "Optimum", "paper-heuristic": "Paper's heuristic", "lookahead": "Look-ahead"}
_FAINTEST_LINK = 0.01  # Of one point's traffic.


def _examples() -> dict[str, mplc.Problem]:
    """Chosen to look different from each other, not to be typical."""

    def example(
        size: Any, nodes: int, radio: mplc.Radio, seed: int, precision: int, **grid: Any
    ) -> mplc.Problem:
        field = mplc.Field(size)
        network = mplc.random_network(nodes, field, radio, seed=seed)
        return mplc.Problem(network, mplc.grid_levels(field, precision, **grid))

    micaz = mplc.Radio.micaz(reach=10)
    return {
        "Field with relays": example((10, 10), 110, micaz, 3, 4, tolerance=0.6),
        "Field with one power level": example(
            (1, 1), 120, mplc.Radio.constant(), 2, 3, tolerance=0.45
        ),
        "Line, as in Table II": example(10, 100, micaz, 0, 7, min_precision=4, tolerance=0.1),
    }


def _period(problem: mplc.Problem, period: mplc.Period) -> dict[str, Any]:
    network = problem.network
    traffic = link_traffic(problem, period.routes)
    used = period.duration * power_draw(problem, period.routes) / network.energy
    return {
        "precision": period.precision,
        "start": round(period.start),
        "end": round(period.end),
        "sensors": sorted(
            {network.index(r.path[0]) for r in period.routes if r.share >= _FAINTEST_LINK}
        ),
        "links": [
            [*link, round(load, 2)] for link, load in traffic.items() if load >= _FAINTEST_LINK
        ],
        "used": (1000 * used).round().astype(int).tolist(),
    }


def _network(name: str, problem: mplc.Problem) -> dict[str, Any]:
    starts: dict[int, dict[str, Any]] = defaultdict(dict)
    for method in METHODS:
        for start, curve in mplc.compare_starts(problem, method).curves.items():
            periods = [_period(problem, period) for period in curve.periods]
            starts[start][method] = {"score": round(curve.score), "periods": periods}
    return {
        "name": name,
        "positions": problem.network.positions.round(3).tolist(),
        "energy": problem.network.energy.round(2).tolist(),
        "sink": problem.network.sink.tolist(),
        "levels": {
            level.precision: {
                "points": level.points.round(3).tolist(),
                "radius": round(float(level.radius[0]), 3),
                "colour": plots.colour(level.precision),
            }
            for level in problem.levels
        },
        "starts": starts,
    }


def explorer_script() -> str:
    """A script, because a page opened from file:// may not fetch JSON."""
    data = {"methods": METHODS, "networks": [_network(*example) for example in _examples().items()]}
    return f"window.EXPLORER = {json.dumps(data, separators=(',', ':'))};\n"
