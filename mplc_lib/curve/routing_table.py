"""The routing table: where each node sends and when, and until when its battery lasts."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.curve.rota import Turn, rota
from mplc_lib.model.links import best_gateways, gateways_of
from mplc_lib.numerics import TRACE
from mplc_lib.planning.accounts import empty_times
from mplc_lib.wording import days

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["node", "precision", "start", "end", "points", "senses", "sends", "next_hop", "share"]


class _Leg(NamedTuple):
    """A node's part in one turn."""

    turn: Turn
    senses: bool
    next_hop: str


class _Work(NamedTuple):
    """What a node does at one moment, in points' worth of traffic."""

    points: tuple[int, ...]
    senses: float
    sends: dict[str, float]


def node_frame(curve: Curve) -> "pd.DataFrame":
    import pandas as pd

    problem, network = curve.problem, curve.problem.network
    names, gateway = list(gateways_of(network)), best_gateways(network)[1]
    entries = defaultdict(list)
    for period, turns in zip(curve.periods, rota(problem, curve.periods), strict=True):
        legs = defaultdict(list)
        for turn in (turn for turn in turns if turn.route.share >= TRACE):
            path = turn.route.path
            for at, (node, hop) in enumerate(
                pairwise([*path, names[gateway[network.index(path[-1])]]])
            ):
                legs[node].append(_Leg(turn, at == 0, hop))
        for node, own in legs.items():
            for start, end, work in _stretches(own, TRACE * period.duration):
                points, sent = "; ".join(map(str, work.points)) or None, sum(work.sends.values())
                row = (
                    period.precision,
                    start,
                    end,
                    points,
                    work.senses * problem.rate,
                    sent * problem.rate,
                )
                for hop in sorted(work.sends, key=lambda hop: -work.sends[hop]):
                    entries[node].append((*row, hop, work.sends[hop] / sent))

    unused, empty = (
        [(None, None, None, None, 0.0, 0.0, None, None)],
        empty_times(problem, curve.periods),
    )
    rows = [
        (node, *entry, empty[row] if empty[row] < np.inf else None)
        for row, node in enumerate(network.ids)
        for entry in entries.get(node, unused)
    ]
    frame = pd.DataFrame(rows, columns=[*_COLUMNS, "empty_at"])
    frame = frame.astype({"precision": "Int64", "empty_at": float})
    if (one_unit := days(1, problem.time_unit)) is None:
        return frame
    times = {"start": "start_day", "end": "end_day", "empty_at": "empty_on_day"}
    return frame.assign(**{name: frame[name] * one_unit for name in times}).rename(columns=times)


def _stretches(legs: list[_Leg], moment: float) -> Iterator[tuple[float, float, _Work]]:
    """Each stretch in which a node's work stays the same. Less than a `moment` does not count."""
    changes = sorted({time for leg in legs for time in (leg.turn.start, leg.turn.end)})
    since, until, present = 0.0, 0.0, _work([])
    for start, end in pairwise(changes):
        if end - start < moment / 2:
            continue
        work = _work([leg for leg in legs if leg.turn.start <= start < leg.turn.end])
        if work != present:
            if present.sends:
                yield since, until, present
            since, present = start, work
        until = end
    if present.sends:
        yield since, until, present


def _work(legs: list[_Leg]) -> _Work:
    sends: dict[str, float] = defaultdict(float)
    for leg in legs:
        sends[leg.next_hop] += leg.turn.load
    sensing = [leg.turn for leg in legs if leg.senses]
    points = tuple(sorted({turn.route.point for turn in sensing}))
    return _Work(points, sum((turn.load for turn in sensing), 0.0), sends)
