"""Small problems in the paper's model, which several test modules share."""

from dataclasses import replace

import mplc_lib as mplc

# Sensing and sending cost 3 a packet, and so does relaying.
UNIT_RADIO = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(1.5, 2),))
RADIOS = [
    mplc.Radio.micaz(10),
    mplc.Radio.constant(),
    mplc.Radio.first_order(1e-9),
    mplc.Radio.micaz(5),
]
METHODS = ["exact", "paper-lp", "paper-heuristic", "lookahead"]


def small_problem(seed, nodes=16):
    field = mplc.Field((6, 5) if seed % 3 == 2 else 10)
    network = mplc.random_network(nodes, field, RADIOS[seed % len(RADIOS)], seed=seed)
    precision = 4 if len(field.size) == 1 else 2
    return mplc.Problem(network, mplc.grid_levels(field, precision, tolerance=0.6))


def unit_problem(positions, energy, levels, **options):
    """A line on the unit radio. `levels` maps a precision to its points and their radius."""
    network = mplc.Network(positions, energy, 0, UNIT_RADIO)
    levels = [mplc.Level(precision, *level) for precision, level in levels.items()]
    return mplc.Problem(network, levels, **{"rate": 1, **options})


def shared_battery(**options):
    """One node that can give 30 time units at precision 1, or 15 at precision 2."""
    return unit_problem([1], [90], {2: ([1, 1], 0.1), 1: ([1], 0.1)}, **options)


def with_network(problem, time_unit=1, **changes):
    return replace(problem, network=replace(problem.network, **changes), time_unit=time_unit)
