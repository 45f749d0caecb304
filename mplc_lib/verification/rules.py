"""The system model and its tolerances, written a second time."""

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.radio import Radio

ROUNDING = 1e-9
GAP = 1e-5


def shortest(start: float) -> float:
    return max(1, start / 1e6)


def within(distance: Floats, limit: Floats | float) -> Flags:
    return distance <= limit * (1 + ROUNDING)


def send_cost(radio: Radio, distance: Floats) -> Floats:
    cost = np.full(distance.shape, np.inf)
    if loss := radio.path_loss:
        near = within(distance, loss.reach)
        cost[near] = loss.electronics + loss.amplifier * distance[near] ** loss.exponent
    for level in sorted(radio.power_levels, key=lambda level: -level.transmit):
        cost[within(distance, level.reach)] = level.transmit
    return cost
