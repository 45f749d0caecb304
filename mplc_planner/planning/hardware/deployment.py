"""A problem as its hardware would really run it, whatever the planner had in mind."""

from dataclasses import replace

from mplc_planner.model.cells import with_usable_batteries
from mplc_planner.model.notes import Kind, remark, with_notes
from mplc_planner.model.problem import Problem
from mplc_planner.model.radio import GUESSED_TREE
from mplc_planner.planning.hardware.losses import with_repeats, without_poor_reporters
from mplc_planner.planning.hardware.presets import with_costs_times


def as_deployed(problem: Problem) -> Problem:
    """Applying this again changes nothing, so a curve's own problem can be solved again."""
    board = problem.network.radio.hardware
    if not board:
        return problem
    problem = with_usable_batteries(problem)
    problem = _without_barred_relays(problem)
    problem = without_poor_reporters(with_repeats(problem))
    if board.upkeep:
        problem = _on_its_tree(problem)
    return problem


def with_caution(problem: Problem, caution: float) -> Problem:
    """The problem with every cost and drain at this multiple of the board's own.

    Every time in its plan is then shorter by that factor, and its batteries stay as they are.
    """
    network, board = problem.network, problem.network.radio.hardware
    if not board or board.caution == caution:
        return problem
    scale = caution / board.caution
    counted = board.counted and (board.counted[0], board.counted[1] * scale)
    board = replace(
        board, caution=caution, counted=counted, self_discharge=board.self_discharge * scale
    )
    radio = with_costs_times(replace(network.radio, hardware=board), scale)
    idle = None if network.idle is None else network.idle * scale
    return replace(problem, network=replace(network, radio=radio, idle=idle))


def _without_barred_relays(problem: Problem) -> Problem:
    star = problem._as_run()
    if star is problem:
        return problem
    text = "LoRaWAN never relays, so the nodes that are marked as relays do not."
    return with_notes(star, [remark(Kind.INPUT, text)])


def _on_its_tree(problem: Problem) -> Problem:
    """A mesh that can have only one tree is put on it. Any other is left to `planning.repairs`."""
    from mplc_planner.planning.hardware import tree  # This loads the compiled loops.

    first_tree = tree.Trees(problem.network).among(problem.network.energy > 0)
    if not tree.was_given(problem.network, first_tree):
        problem = with_caution(problem, GUESSED_TREE)
    if tree.can_change(problem.network, first_tree):
        return problem
    return replace(problem, network=tree.on_tree(problem.network, first_tree))
