"""What becomes of a plan if its batteries hold less than their labels say.

Every cost in the model is a power times a time. So if every battery holds 90% of its label, the
same plan still works with every one of its times cut to 90%. A plan that has time to spare can then
be stretched again by that much. None of this needs a solver.
"""

from typing import NamedTuple

import numpy as np

from mplc_lib.model.links import best_gateways, on_battery
from mplc_lib.numerics import TRACE
from mplc_lib.wording import days
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.cells import usable_share, with_nominal_batteries
from mplc_planner.planning.accounts import time_to_spare

WEAKER_BY = 0.1


class Margin(NamedTuple):
    """The plan on batteries that are all weaker by the part `WEAKER_BY`.

    Attributes:
        lasts: How long the plan then lasts, in time units. It is never more than the plan's life.
        dates_hold: Whether the plan has so much to spare that none of its times need change.
        usable: The board's setting `usable` with which a new plan would allow for such batteries.
    """

    lasts: float
    dates_hold: bool
    usable: float


def margin_of(timeline: Timeline) -> Margin:
    strength = 1 - WEAKER_BY
    stretched = timeline.lifetime + max(time_to_spare(timeline), 0)
    lasts = min(strength * stretched, timeline.lifetime)
    return Margin(
        lasts=lasts,
        dates_hold=lasts >= timeline.lifetime * (1 - TRACE),
        usable=strength * usable_share(with_nominal_batteries(timeline.problem)),
    )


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
