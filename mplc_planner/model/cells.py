"""From the batteries on the label to the batteries that a node can draw on, and back.

A problem lists each battery's nominal energy N, which is what its label says. If the board can use
only a share u of that, and the cell loses a share s of it in each second, then every method works
with

    the energy  E = u·N,    and the idle drain  p + s·N,

where p is the node's own idle drain. A curve's problem holds those two figures.
"""

from dataclasses import replace

import numpy as np

from mplc_planner.model.problem import Problem

COULOMBS_IN_A_MILLIAMP_HOUR = 3.6


def with_usable_batteries(problem: Problem) -> Problem:
    """Count the usable share and the self-discharge. Applying this again changes nothing."""
    network = problem.network
    board = network.radio.hardware
    if not board or (board.usable == 1 and board.self_discharge == 0):
        return problem
    idle = network.energy * board.self_discharge
    if network.idle is not None:
        idle = idle + network.idle
    counted = replace(
        board, usable=1.0, self_discharge=0.0, counted=(board.usable, board.self_discharge)
    )
    usable = replace(
        network,
        energy=network.energy * board.usable,
        idle=idle,
        radio=replace(network.radio, hardware=counted),
    )
    return replace(problem, network=usable)


def with_nominal_batteries(problem: Problem) -> Problem:
    """Undo `with_usable_batteries`, so that advice can be given in the sizes on the labels."""
    network = problem.network
    board = network.radio.hardware
    if not board or board.counted is None or network.idle is None:
        return problem
    usable, self_discharge = board.counted
    energy = network.energy / usable
    uncounted = replace(board, usable=usable, self_discharge=self_discharge, counted=None)
    nominal = replace(
        network,
        energy=energy,
        idle=np.maximum(network.idle - energy * self_discharge, 0),
        radio=replace(network.radio, hardware=uncounted),
    )
    return replace(problem, network=nominal)


def usable_share(problem: Problem) -> float:
    """How much of one more joule in the problem's batteries a node could draw."""
    board = problem.network.radio.hardware
    return board.usable if board else 1.0
