"""The race's frozen networks and their optima, from the files that book/benchmark.md describes."""

from functools import cache
from pathlib import Path

import pandas as pd

from mplc_lib.errors import InputError
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import PathLoss, PowerLevel, Radio
from mplc_lib.show.places import DATA

BENCHMARK = DATA / "benchmark"


@cache
def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path)


def _rows(name: str, design: str) -> pd.DataFrame:
    """The rows of one of the benchmark's files that belong to a design."""
    rows = _read(BENCHMARK / f"{name}.csv")
    of_design = rows[rows["design"] == design]
    if of_design.empty:
        known = ", ".join(rows["design"].unique())
        raise InputError(f"the benchmark has no design {design!r}: it has {known}")
    return of_design


def _rows_of_network(name: str, design: str, number: int) -> pd.DataFrame:
    rows = _rows(name, design)
    of_network = rows[rows["network"] == number]
    if of_network.empty:
        raise InputError(
            f"the benchmark has no network {number!r}: "
            f"each design has networks 1 to {rows['network'].max()}"
        )
    return of_network


def benchmark_problem(design: str, number: int) -> Problem:
    """One network of the benchmark. The networks of each design are numbered from 1."""
    (settings,) = _rows("designs", design).to_dict("records")
    is_a_line = settings["height"] == 0
    axes = ["x"] if is_a_line else ["x", "y"]
    nodes = _rows_of_network("nodes", design, number)
    network = Network(
        positions=nodes[axes].to_numpy(),
        energy=nodes["energy"].to_numpy(),
        sink=[0.0] * len(axes),
        radio=_radio(design, receive=settings["receive"], sense=settings["sense"]),
        ids=nodes["id"],
    )
    levels = [
        Level(points["precision"].iloc[0], points[axes].to_numpy(), points["radius"].to_numpy())
        for _, points in _rows("points", design).groupby("precision")
    ]
    return Problem(network, levels, rate=settings["rate"])


def _radio(design: str, receive: float, sense: float) -> Radio:
    settings = _rows("radios", design).to_dict("records")
    if settings[0]["amplifier"] > 0:
        (only,) = settings
        loss = PathLoss(only["transmit"], only["amplifier"], exponent=2, reach=only["reach"])
        return Radio(receive, sense, path_loss=loss)
    levels = tuple(PowerLevel(setting["reach"], setting["transmit"]) for setting in settings)
    return Radio(receive, sense, power_levels=levels)


def benchmark_optimum(design: str, number: int) -> dict[int, float]:
    """The lengths of that network's optimal periods, by precision, with the highest first."""
    periods = _rows_of_network("optima", design, number)
    return dict(zip(periods["precision"].tolist(), periods["duration"].tolist(), strict=True))


def benchmark_seed(design: str, number: int) -> int:
    return int(_rows_of_network("optima", design, number)["seed"].iloc[0])
