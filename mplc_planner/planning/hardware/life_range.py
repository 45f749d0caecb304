"""How far a real site's life may lie from the plan's, where our measurements say that it may."""

from dataclasses import replace

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import on_battery
from mplc_lib.model.spending import power_draw
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.problem import idle_drain
from mplc_planner.planning.hardware.presets import HARDWARE, MDOT, at_voltage
from mplc_planner.planning.hardware.regions import preset_name


def life_range(timeline: Timeline) -> tuple[float, float] | None:
    """The shortest and the longest life to expect, in time units, or None if we have one figure."""
    board, life = timeline.problem.network.radio.hardware, timeline.lifetime
    if board and board.caution > 1:
        return life, life * board.caution
    if board and board.region and board.unmeasured and (low := _life_on_an_mdot(timeline)) < life:
        return low, life
    return None


def _life_on_an_mdot(timeline: Timeline) -> float:
    """Every cost is a power times a time, so the same plan works with all its times cut alike.

    A required life may have cut the last period short, so that period runs for as long as it can.
    """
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
    mdots = replace(network, radio=replace(network.radio, power_levels=dearer))
    on_mdots = replace(problem, network=mdots)

    more_asleep = ((measured.idle or 0) - (ours.idle or 0)) * (problem.time_unit or 0)
    idle = idle_drain(problem) + more_asleep * on_battery(network)
    *earlier, in_the_last = (
        period.duration * power_draw(on_mdots, period.routes) for period in timeline.periods
    )
    last, ends = timeline.periods[-1], timeline.end_of_work
    before_it = sum(earlier) + idle * np.minimum(ends, last.start)
    during_it = in_the_last + idle * np.maximum(ends - last.start, 0)

    def most(joules: Floats, needed: Floats) -> float:
        return float(np.min(joules[needed > 0] / needed[needed > 0], initial=np.inf))

    cut = min(most(network.energy, before_it + during_it), 1)
    stretched = most(network.energy - cut * before_it, during_it * (in_the_last > 0))
    return cut * last.start + stretched * last.duration
