"""A generated corridor of nodes, and readings for it."""

import numpy as np
import pandas as pd

import mplc_planner as mplc

SITE = {"energy": 1, "radio": "constant"}


def corridor(count=30):
    random = np.random.default_rng(count)
    places = random.uniform(0, [100, 4], (count, 2)).round()
    places[::2] = places[::2, ::-1]
    return pd.DataFrame(places, columns=["x", "y"]).assign(id=[f"m{n}" for n in range(count)])


def weather(times=400, noise=0.5, nodes=6):
    """All nodes read one value, each with its own offset and its own noise."""
    random = np.random.default_rng(0)
    values = 20 + np.arange(nodes) + 5 * np.sin(np.arange(times) / 9)[:, None]
    values += random.normal(0, noise, (times, nodes))
    return pd.DataFrame(values, columns=[f"m{n}" for n in range(nodes)])


def days(times=120, every="h", start="2025-10-24"):
    """Six nodes' daily cycle and slower weather, to two decimals, with the times as the index."""
    stamps = pd.date_range(start, periods=times, freq=every, name="time")
    hours = ((stamps - stamps[0]) / pd.Timedelta("1h")).to_numpy()[:, None]
    values = 9 + 4 * np.sin(hours * 2 * np.pi / 24) + np.sin(hours / 17) + np.arange(6) / 4
    values += np.random.default_rng(0).normal(0, 0.15, values.shape)
    return pd.DataFrame(values.round(2), stamps, [f"m{n}" for n in range(6)])


def read(log, ids=None, **options):
    """The problem of six nodes with these readings."""
    nodes = corridor(6)
    if ids is not None:
        nodes["id"] = ids
    return mplc.read_problem(nodes, zones=[1], readings=log, **SITE, **options)


def error(readings, zones=1, **options):
    problem = mplc.read_problem(corridor(6), zones=[zones], readings=readings, **SITE, **options)
    return mplc.solve(problem).periods[0].error
