"""How far a real site's life may lie from the plan's, where our measurements say that it may."""

from dataclasses import replace

import numpy as np

from mplc_lib.model.links import on_battery
from mplc_lib.model.spending import power_draw
from mplc_planner.curve.timeline import Timeline
from mplc_planner.planning.hardware.presets import HARDWARE, MDOT, at_voltage
from mplc_planner.planning.hardware.regions import preset_name


def life_range(timeline: Timeline) -> tuple[float, float] | None:
    """The shortest and the longest life to expect, in time units, or None if we have one figure."""
    board, life = timeline.problem.network.radio.hardware, timeline.lifetime
    if board and board.caution > 1:
        return life, life * board.caution
    if board and board.region and board.unmeasured and (part := _part_on_an_mdot(timeline)) < 1:
        return life * part, life
    return None


def _part_on_an_mdot(timeline: Timeline) -> float:
    """Every cost is a power times a time, so the same plan works with all its times cut to this."""
    problem = timeline.problem
    network, board = problem.network, problem.network.radio.hardware
    assert board
    preset = replace(HARDWARE[preset_name(board)], receive_delay=board.receive_delay)
    ours, measured = (
        at_voltage(each.radio(problem.packet_size), board.voltage)
        for each in (preset, replace(preset, **MDOT))
    )
    # The reaches stay, so that each node keeps its spreading factor.
    levels = zip(network.radio.power_levels, measured.power_levels, strict=False)
    dearer = tuple(replace(level, transmit=its.transmit) for level, its in levels)
    on_mdots = replace(network, radio=replace(network.radio, power_levels=dearer))

    ends = timeline.end_of_work
    more_asleep = ((measured.idle or 0) - (ours.idle or 0)) * (problem.time_unit or 0)
    needed = timeline.lost_to_idling(ends) + more_asleep * ends * on_battery(network)
    for period in timeline.periods:
        needed += period.duration * power_draw(replace(problem, network=on_mdots), period.routes)
    return float(np.min(network.energy[needed > 0] / needed[needed > 0], initial=1))
