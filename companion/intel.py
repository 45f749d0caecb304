"""Grids against zones in the Intel Berkeley lab, from a reader's own copy of its data.

The data was collected by Peter Bodik, Wei Hong, Carlos Guestrin, Sam Madden, Mark Paskin and Romain
Thibaux in 2004. We store our result rows only.
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import mplc_planner as mplc
from mplc_lib.numerics import MAX_GAP
from mplc_lib.show.places import RESULTS

SIDES = (1, 2, 3, 4, 5, 6)
HARDWARE = ("6tisch", "802.15.4")
SITE: dict[str, Any] = {"energy": "2500mAh", "voltage": 3, "every": "30s", "packet_size": "50B"}
# The table in circulation has no header, and lacks two motes. Which two is our inference.
_COLUMNS_OF_THE_COPY = [str(mote) for mote in range(1, 55) if mote not in (5, 15)]


def temperatures(path: Path) -> Any:
    with path.open(encoding="utf-8", errors="replace") as file:
        first = file.readline().split()
    if len(first) == len(_COLUMNS_OF_THE_COPY) and "." in "".join(first):
        return pd.read_csv(path, sep=r"\s+", names=_COLUMNS_OF_THE_COPY)
    return path


def layouts(problem: mplc.Problem, side: int) -> Iterator[tuple[str, float, mplc.Level]]:
    """The grid at the least tolerance that leaves no hole, and as many zones."""
    field = mplc.Field.around(problem.network.positions)

    def grid(tolerance: float) -> mplc.Level:
        return mplc.grid_levels(field, side, min_precision=side, tolerance=tolerance)[0]

    holes = mplc.find_holes(replace(problem, levels=(grid(0),)))
    tolerance = max((each.tolerance or 0 for each in holes), default=0)
    yield "grid", tolerance, grid(tolerance)
    yield "zones", math.nan, mplc.zone_levels(problem.network, [side**2])[0]


def study(positions: Path, links: Path, readings: Any) -> pd.DataFrame:
    rows = []
    for hardware in HARDWARE:
        site = mplc.read_problem(
            positions,
            zones="1",
            links=links,
            gateway="0",
            readings=readings,
            radio=hardware,
            **SITE,
        )
        for side in SIDES:
            for layout, tolerance, level in layouts(site, side):
                problem = replace(site, levels=(level,))
                curve = mplc.solve(problem)
                if not (verdict := mplc.verify(curve)) or (verdict.gap or 0) > MAX_GAP:
                    raise mplc.SolverError(f"{layout} with {side**2} points: {verdict}")
                rows.append(
                    {
                        "hardware": hardware,
                        "layout": layout,
                        "points": side**2,
                        "tolerance": tolerance,
                        "fewest_candidates": min(map(len, problem.candidates(level.precision))),
                        "error": curve.periods[0].error if curve.periods else math.nan,
                        "days": curve.lifetime * (problem.time_unit or 0) / 86_400,
                    }
                )
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m companion.intel", description=__doc__)
    for name in ("positions", "links", "temperatures"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--output", type=Path, default=RESULTS / "intel_lab.csv")
    given = parser.parse_args()
    try:
        rows = study(given.positions, given.links, temperatures(given.temperatures))
    except (mplc.InputError, OSError) as error:
        parser.error(str(error))
    rows.to_csv(given.output, index=False, float_format="%.5g")
    print(rows.to_string(index=False))


if __name__ == "__main__":
    main()
