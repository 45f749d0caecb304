"""What the explorer takes from the library: its radios, its colours and its examples."""

from typing import Any

import numpy as np

import mplc_lib as mplc
from companion.trials import DEFAULT_DELTA, DEFAULT_UPDATE_INTERVAL
from mplc_lib import plots
from mplc_lib.palette import ALARM, FAINT, INK, SERIES
from mplc_lib.show.example import running_example

Scene = dict[str, Any]
_MOTES = {"mica2": "a MICA2", "micaz": "a MICAz"}


def radio_of(name: str, reach: float) -> mplc.Radio:
    if name in _MOTES:
        return mplc.read_radio(f"{name}-{reach:g}m")
    radio = running_example().network.radio
    levels = (
        mplc.PowerLevel(lv.reach / radio.reach * reach, lv.transmit) for lv in radio.power_levels
    )
    return mplc.Radio(radio.receive, radio.sense, tuple(levels))


def problem_of(scene: Scene) -> mplc.Problem:
    nodes, axes = scene["nodes"], len(scene["size"])
    network = mplc.Network(
        [(node["x"], node["y"])[:axes] for node in nodes],
        [node["energy"] for node in nodes],
        scene["sink"][:axes],
        radio_of(scene["radio"], scene["reach"]),
        [node["id"] for node in nodes],
    )
    levels = mplc.grid_levels(
        mplc.Field(scene["size"]),
        scene["precision"],
        min_precision=scene["lowest"],
        tolerance=scene["tolerance"],
    )
    return mplc.Problem(network, levels, rate=scene["rate"])


def _scene(network: mplc.Network, size: list[float], **settings: Any) -> Scene:
    """Four digits keep the address short."""
    table = np.column_stack([network.positions, np.zeros(len(network))])[:, :2]
    nodes = [
        {"id": node}
        | {k: float(f"{v:.4g}") for k, v in zip(("x", "y", "energy"), row, strict=True)}
        for node, *row in zip(network.ids, *table.T, network.energy, strict=True)
    ]
    usual = {"lowest": 1, "rate": 1000, "delta": DEFAULT_DELTA, "interval": DEFAULT_UPDATE_INTERVAL}
    return {"size": size, "sink": [0, 0], "nodes": nodes} | usual | settings


def random_scene(nodes: int, size: list[float], seed: int, **settings: Any) -> Scene:
    network = mplc.random_network(nodes, mplc.Field(size), mplc.Radio.mica2(), seed=seed)
    return _scene(network, size, **{"radio": "mica2"} | settings)


def presets() -> dict[str, dict[str, Any]]:
    """Each network was picked to show its lesson, and a test holds it to that."""
    six = {"radio": "six", "reach": 13, "precision": 2, "tolerance": 0.4, "rate": 1}
    line = {"reach": 30, "precision": 8, "lowest": 3, "tolerance": 0.1}
    return {
        "six": {
            "name": "The book's six nodes",
            "lesson": "The red ring says that D's battery ends the first period. Raise that "
            "battery to 100 J. Will the network live longer?",
            "selected": "D",
            "scene": _scene(running_example().network, [30, 30], **six, delta=0.5, interval=5),
        },
        "start": {
            "name": "Figure 3's trade-off",
            "lesson": "Lower the starting precision from 8 to 6. This line gives up its finest "
            "period, and lives much longer.",
            "scene": random_scene(80, [10], 81_754, **line),
        },
        "relays": {
            "name": "A relay bottleneck",
            "lesson": "The batteries with a shadow price are not the sensors' but those of the "
            "few nodes that reach the sink. Drag the sink into the field, or lengthen the reach.",
            "scene": random_scene(40, [30, 30], 6, reach=10, precision=2, tolerance=0.45),
        },
        "myopia": {
            "name": "Where the heuristic does badly",
            "lesson": "The heuristic spends nodes that the lower levels will need. No δ mends "
            "that. Play both plans on the map to see which batteries each one spares.",
            "scene": random_scene(30, [10], 65, reach=10, precision=5, lowest=2, tolerance=0.25),
        },
    }


def library() -> dict[str, Any]:
    """The `Library` of book/live/types.d.ts."""
    radios = {}
    for name, label in (_MOTES | {"six": "the six nodes' own"}).items():
        radio = radio_of(name, 1)
        radios[name] = {
            "label": label,
            "named": name in _MOTES,
            "sense": radio.sense,
            "receive": radio.receive,
            "levels": [[level.reach, level.transmit] for level in radio.power_levels],
        }
    colours = [plots.colour(precision) for precision in range(1, 11)]
    palette = {
        "ink": INK,
        "faint": FAINT,
        "alarm": ALARM,
        "optimum": SERIES[0],
        "heuristic": SERIES[1],
    }
    return {"radios": radios, "presets": presets(), "colours": colours, "palette": palette}
