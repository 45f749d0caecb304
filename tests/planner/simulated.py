"""The runs of the 6TiSCH simulator in data/simulated, as problems."""

import pandas as pd

import mplc_planner as mplc
from mplc_lib.show.places import DATA

RUNS = dict(list(pd.read_csv(DATA / "simulated" / "6tisch.csv").groupby("run")))
IDEAL_6TISCH = DATA / "simulated" / "ideal_cells.toml"
FITTED = ("lossy25-15s", "lossy25-60s")


def predicted(run, known=True):
    rows = RUNS[run]
    tree = rows.dropna().rename(columns={"id": "sender", "parent": "receiver"})
    links = tree[["sender", "receiver", "delivery"]] if known else None
    cells = {
        "radio": IDEAL_6TISCH,
        "energy": "2500mAh",
        "voltage": 3,
        "every": float(rows["every_s"].iloc[0]),
        "packet_size": "50B",
    }
    return mplc.solve(
        mplc.read_problem(rows[["id", "x", "y"]], gateway="n0", links=links, zones="all", **cells)
    )


def simulated_life(run):
    """In intervals between readings, as a curve counts time."""
    rows = RUNS[run]
    return 2500e3 / rows["microamps"].max() * 3600 / rows["every_s"].iloc[0]
