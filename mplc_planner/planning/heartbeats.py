"""What it would cost to keep a waiting LoRaWAN node within reach of a command."""

import numpy as np

from mplc_lib.model.links import best_gateways, on_battery
from mplc_lib.wording import days
from mplc_planner.curve.timeline import Timeline


def heartbeat_cost(timeline: Timeline) -> float:
    """The largest part of any battery that goes on a daily packet while its node awaits a turn.

    The packet is as large as a reading, and goes straight to a gateway, as it does in LoRaWAN.
    """
    problem = timeline.problem
    network = problem.network
    days_waiting = np.zeros(len(network))
    for node, shifts in timeline.shifts.items():
        working = sum(shift.end - shift.start for shift in shifts)
        waiting = days(shifts[-1].end - working, problem.time_unit)
        days_waiting[network.index(node)] = waiting or 0

    pays = on_battery(network) & (days_waiting > 0)
    joules_per_bit, _ = best_gateways(network)
    joules = days_waiting[pays] * problem.packet_size * joules_per_bit[pays]
    return float((joules / network.energy[pays]).max(initial=0))
