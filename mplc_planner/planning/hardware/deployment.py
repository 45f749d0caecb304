"""A problem as its hardware would really run it, whatever the planner had in mind."""

from dataclasses import replace

from mplc_lib.wording import argument
from mplc_planner.model.cells import with_usable_batteries
from mplc_planner.model.notes import IDEAL_SCHEDULE_OPENING, Kind, notes_of, warning, with_notes
from mplc_planner.model.problem import Problem

# The book's chapter on trust measures these, and a test holds them to its data.
TSCH_CAVEAT = (
    IDEAL_SCHEDULE_OPENING + " In simulation, RPL meshes with the same routing tree lived only "
    "19% to 60% as long as it predicts. Use {} to include the traffic that maintains the network."
)
_GUESS_OPENING = "the routing tree is our guess."
GUESS_CAVEAT = (
    _GUESS_OPENING + " In simulated RPL meshes, such a guess made the predicted "
    "lifetime anywhere from 6% too short to 101% too long. Give the real tree with {}."
)


def as_deployed(problem: Problem) -> Problem:
    """Applying this again changes nothing, so a curve's own problem can be solved again."""
    board = problem.network.radio.hardware
    if not board:
        return problem
    problem = with_usable_batteries(problem)
    problem = _without_barred_relays(problem)
    if board.preset == "tsch":
        problem = _with_ideal_schedule(problem)
    if board.upkeep:
        problem = _on_its_tree(problem)
    return problem


def _without_barred_relays(problem: Problem) -> Problem:
    star = problem._as_run()
    if star is problem:
        return problem
    text = "LoRaWAN never relays, so the nodes that are marked as relays do not."
    return with_notes(star, [warning(Kind.INPUT, text)])


def _with_ideal_schedule(problem: Problem) -> Problem:
    if any(note.kind is Kind.IDEAL_SCHEDULE for note in notes_of(problem)):
        return problem
    text = TSCH_CAVEAT.format(argument("radio", "6tisch"))
    return with_notes(problem, [warning(Kind.IDEAL_SCHEDULE, text)])


def _on_its_tree(problem: Problem) -> Problem:
    """A mesh that can have only one tree is put on it. Any other is left to `planning.repairs`."""
    from mplc_planner.planning.hardware import tree  # This loads the compiled loops.

    network = problem.network
    first_tree = tree.Trees(network).among(network.energy > 0)
    guess = warning(Kind.INPUT, GUESS_CAVEAT.format(argument("links")))
    already_warned = any(note.text.startswith(_GUESS_OPENING) for note in notes_of(problem))
    if not tree.was_given(network, first_tree) and not already_warned:
        problem = with_notes(problem, [guess])
    if tree.can_change(network, first_tree):
        return problem
    return replace(problem, network=tree.on_tree(network, first_tree))
