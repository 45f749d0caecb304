"""Sites on which turns can be worked out by hand."""

from dataclasses import replace

import mplc_planner as mplc


def at_one_place(batteries, *, idle=1, precisions=(1,), last=None):
    """Nodes that can all measure every point, and that send straight to the sink.

    A level has as many points as its precision. In a time unit a point makes 2 packets of 10 bits,
    and a bit costs 0.05 J to sense and 0.1 J to send. So each point costs 3 J in a time unit.
    """
    power_level = mplc.PowerLevel(reach=1, transmit=0.1)
    radio = mplc.Radio(receive=0, sense=0.05, power_levels=(power_level,), relays=False)
    network = mplc.Network(
        positions=[1] * len(batteries), energy=batteries, sink=0, radio=radio, idle=idle
    )
    levels = [mplc.Level(precision, points=[1] * precision, radius=0) for precision in precisions]
    return mplc.Problem(network, levels, rate=2, packet_size=10, time_unit=1, last=last, turns=True)


def in_zones(batteries, zones, *, last=None):
    """The same costs, for nodes whose ids are letters. `zones` has each level's zones as words."""
    problem = at_one_place(list(batteries.values()), last=last)
    network = replace(problem.network, ids=list(batteries))
    levels = [
        mplc.Level(precision, points=[1] * len(words), radius=0, zones=[list(w) for w in words])
        for precision, words in zones.items()
    ]
    return replace(problem, network=network, levels=levels)
