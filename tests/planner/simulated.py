"""The runs of the 6TiSCH simulator in data/simulated, as problems."""

import pandas as pd

import mplc_planner as mplc
from mplc_lib.show.places import DATA

RUNS = dict(list(pd.read_csv(DATA / "simulated" / "6tisch.csv").groupby("run")))
FITTED = ("lossy25-15s", "lossy25-60s")


def predicted(run, radio="6tisch", known=True):
    rows = RUNS[run]
    tree = rows.dropna().rename(columns={"id": "sender", "parent": "receiver"})
    links = tree[["sender", "receiver", "delivery"]] if known else None
    cells = {
        "energy": "2500mAh",
        "voltage": 3,
        "every": float(rows["every_s"].iloc[0]),
        "packet_size": "50B",
    }
    return mplc.solve(
        mplc.read_problem(
            rows[["id", "x", "y"]], gateway="n0", links=links, zones="all", radio=radio, **cells
        )
    )


def error(run, **options):
    """How much longer the predicted life is than the simulated one."""
    curve = predicted(run, **options)
    hours = curve.lifetime * curve.problem.time_unit / 3600
    return hours / (2500e3 / RUNS[run]["microamps"].max()) - 1
