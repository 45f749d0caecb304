"""Nine nodes, 30 m apart, as GIS tools and network servers export them."""

import numpy as np

import mplc_planner as mplc
from mplc_lib.show.places import ROOT

AWKWARD = ROOT / "tests" / "awkward"


IDS = tuple(f"s{n}" for n in range(1, 10))


SQUARE = np.array([(x, y) for x in (0, 30, 60) for y in (0, 30, 60)], float)


def read(name, **options):
    return mplc.read_problem(AWKWARD / name, **{"precision": 1, "energy": 27000, **options})


def notes(problem):
    return "\n".join(problem.notes)


def write(tmp_path, heading, rows, name="nodes.csv"):
    lines = [heading, *(",".join(map(str, [i, *row])) for i, row in zip(IDS, rows, strict=True))]
    (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / name
