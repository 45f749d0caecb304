"""How much of the time a plan keeps each radio on the air. The programmes know only of energy."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.curve.rota import rota
from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import best_gateways, gateways_of, measured
from mplc_lib.model.network import Network
from mplc_lib.model.radio import EDGE
from mplc_lib.numerics import TRACE


@dataclass
class Airtime:
    """Peak shares of the time: each node's `sending`, and with receiving how `busy` it is.

    A gateway's load is by setting, such as a spreading factor. `settings` has who uses each.
    """

    sending: dict[str, float] = field(default_factory=dict)
    busy: dict[str, float] = field(default_factory=dict)
    gateways: dict[tuple[str, str], float] = field(default_factory=dict)
    settings: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))


def airtime(curve: Curve) -> Airtime | None:
    """None unless the radio is real hardware."""
    problem, network = curve.problem, curve.problem.network
    if not (board := network.radio.hardware) or not problem.time_unit or not curve.periods:
        return None
    places, best = gateways_of(network), best_gateways(network)[1]
    names, working = list(places), measured(network.links or ())
    found = Airtime()
    changes: dict[tuple[str, Any], list[tuple[float, float]]] = defaultdict(list)
    for turn in (
        t for turns in rota(problem, curve.periods) for t in turns if t.route.share >= TRACE
    ):
        path = turn.route.path
        for hop in pairwise([*path, names[best[network.index(path[-1])]]]):
            attempts, level = working[hop] if working else (1.0, _level_for(network, places, *hop))
            if working and level < 0:  # Over a measured link, the margin is not in question.
                level = board.airtime.index(board.airtime[-1])
            share = turn.load * attempts * board.airtime[level] * problem.rate / problem.time_unit
            setting = board.settings[level]
            found.settings[setting].add(hop[0])
            hears = (
                ("gateways", (hop[1], setting.split(" ")[0]))
                if hop[1] in places
                else ("busy", hop[1])
            )
            for key in ("sending", hop[0]), ("busy", hop[0]), hears:
                changes[key] += (turn.start, share), (turn.end, -share)
    for (table, who), steps in changes.items():
        getattr(found, table)[who] = _peak(steps, TRACE * curve.lifetime)
    return found


def _level_for(network: Network, gateways: dict[str, Floats], sender: str, receiver: str) -> int:
    """The first level that reaches. A preset's levels rise in cost with their reach."""
    there = gateways.get(receiver)
    there = network.positions[network.index(receiver)] if there is None else there
    apart = np.linalg.norm(network.positions[network.index(sender)] - there)
    levels = network.radio.power_levels
    return next((at for at, level in enumerate(levels) if apart <= level.reach * EDGE), -1)


def _peak(steps: list[tuple[float, float]], moment: float) -> float:
    """The highest sum that holds for more than a moment."""
    times, changes = np.array(sorted(steps)).T
    return float(changes.cumsum()[:-1][np.diff(times) > moment / 2].max(initial=0))


def refuse_impossible(curve: Curve) -> None:
    if not (found := airtime(curve)):
        return
    board = curve.problem.network.radio.hardware
    # A LoRaWAN gateway has several channels, so there a high load only means collisions.
    one_channel = (
        {}
        if board and board.preset == "lorawan"
        else {g: x for (g, _), x in found.gateways.items()}
    )
    who, share = max((found.busy | one_channel).items(), key=lambda item: item[1], default=("", 0))
    if share > 1:
        raise InputError(
            f"the plan would keep {who}'s radio busy for {share:.3g} s in every second, which is "
            "impossible: send less often, send smaller packets, or add a gateway nearer to the "
            "nodes"
        )
