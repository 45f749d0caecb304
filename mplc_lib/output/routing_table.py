"""The routing table: where each node sends, and until when its battery lasts."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.model.curve import Curve
from mplc_lib.model.links import SINK, best_gateways, gateways_of
from mplc_lib.numerics import TRACE
from mplc_lib.planning.accounts import empty_times, link_traffic
from mplc_lib.wording import days

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["node", "precision", "start", "end", "points", "senses", "sends", "next_hop", "share"]


def node_frame(curve: Curve) -> "pd.DataFrame":
    import pandas as pd

    problem, periods = curve.problem, curve.periods
    network, names = problem.network, list(gateways_of(problem.network))
    gateway, empty = best_gateways(network)[1], empty_times(problem, periods)
    entries = defaultdict(list)
    for period in periods:
        routes = tuple(route for route in period.routes if route.share >= TRACE)
        traffic, sensed, sent = link_traffic(problem, routes), *np.zeros((2, len(network)))
        points = defaultdict(set)
        for route in routes:
            sensed[network.index(route.path[0])] += route.share * problem.rate
            points[network.index(route.path[0])].add(route.point)
        for (node, _), load in traffic.items():
            sent[node] += load * problem.rate
        for (node, onward), load in sorted(traffic.items(), key=lambda link: -link[1]):
            hop = names[gateway[node]] if onward == SINK else network.ids[onward]
            share = load * problem.rate / sent[node]
            serves = "; ".join(map(str, sorted(points[node]))) or None
            when = period.precision, period.start, period.end
            entries[node].append((*when, serves, sensed[node], sent[node], hop, share))
    unused = [(None, None, None, None, 0.0, 0.0, None, None)]
    rows = [
        (node, *entry, empty[row] if empty[row] < np.inf else None)
        for row, node in enumerate(network.ids)
        for entry in entries.get(row, unused)
    ]
    frame = pd.DataFrame(rows, columns=[*_COLUMNS, "empty_at"])
    frame = frame.astype({"precision": "Int64", "empty_at": float})
    if (one_unit := days(1, problem.time_unit)) is None:
        return frame
    times = {"start": "start_day", "end": "end_day", "empty_at": "empty_on_day"}
    return frame.assign(**{name: frame[name] * one_unit for name in times}).rename(columns=times)
