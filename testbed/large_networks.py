"""Four kinds of field, each of which is hard for a different reason when it is large."""

import math

import mplc_lib as mplc
from mplc_lib.show.places import WIDE_FIELD_RADIO


def problem_of(kind: str, nodes: int, seed: int) -> mplc.Problem:
    root = math.sqrt(nodes)
    # The radio, the field's side, where the sink is along its diagonal, K_0, ε and the rate.
    radio, side, sink, precision, tolerance, rate = {
        "wide MICAz": ("micaz", 18 * root, 0.5, round(root / 5), 0.5, 10),
        "dense MICAz": ("micaz", 100, 0, 10, 0.3, 1000),
        "first-order": (WIDE_FIELD_RADIO, 200, 0.5, round(root / 5), 0.4, 1000),
        "constant": ("constant", 1, 0, 20, 0.3, 1000),
    }[kind]
    field = mplc.Field((side, side))
    drawn = mplc.random_network(nodes, field, mplc.read_radio(radio), seed=seed)
    network = mplc.Network(drawn.positions, drawn.energy, (sink * side,) * 2, drawn.radio)
    return mplc.Problem(network, mplc.grid_levels(field, precision, tolerance=tolerance), rate=rate)
