"""What a curve under idle drain says of turns: what is known with them, or what they gain."""

from dataclasses import replace

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, SolverError
from mplc_lib.methods import solve
from mplc_lib.model.periods import Period
from mplc_lib.wording import argument, span

_WORTH_A_WORD = 1.03
# The most nodes for which we solve again in turns: about a second, or ten for the patient.
_MOST_NODES, _MOST_NODES_IF_PATIENT = 200, 1_000
_latest: list[tuple[Curve, Period | None]] = []  # A notebook asks for text and for HTML.


def what_is_known(curve: Curve) -> str:
    """Of a curve in turns."""
    first, unit = curve.periods[0], curve.problem.time_unit
    level = f"precision {first.precision}"
    if first.ceiling:
        known = (
            "Nodes take turns. The first period is not proven optimal, but no schedule of turns "
            f"can keep {level} running for more than {span(first.ceiling.bound, unit)}. That "
            "figure is an upper bound: the best schedule may fall short of it."
        )
    elif curve.problem.last and len(curve.periods) == 1:
        known = "In this plan the nodes take turns, working one after another."
    else:
        known = f"Nodes take turns, and no other schedule can keep {level} running for longer."
    if len(curve.periods) > 1:
        known += " The later periods are the best that a search found, and are not proven optimal."
    return known


def what_turns_gain(curve: Curve, patient: bool) -> list[str]:
    """Over a steady curve's first period, if that is more than a little."""
    problem, first, flag = curve.problem, curve.periods[0], argument("turns", True)
    top = problem.levels[0]
    if first.duration == problem.last and top.precision == first.precision:
        return []
    relays = problem.network.relays
    quick = relays is not None and not relays.any() and top.zones and not problem.last
    if not quick and len(problem.network) > (_MOST_NODES_IF_PATIENT if patient else _MOST_NODES):
        return [f"If the nodes take turns ({flag}), the highest precision may last much longer."]
    turns = _first_in_turns(curve)
    if not turns or (turns.precision, turns.duration) < (
        first.precision,
        first.duration * _WORTH_A_WORD,
    ):
        return []
    longer = span(turns.duration, problem.time_unit)
    advice = f"If the nodes take turns ({flag}), precision {turns.precision} lasts {longer}"
    if turns.precision == first.precision:
        return [f"{advice} instead of {span(first.duration, problem.time_unit)}."]
    return [f"{advice}. Without turns, it is skipped."]


def _first_in_turns(curve: Curve) -> Period | None:
    if not (_latest and _latest[0][0] is curve):
        problem, lowest = curve.problem, curve.periods[0].precision
        levels = tuple(lv for lv in problem.levels if problem.last or lv.precision >= lowest)
        try:
            periods = solve(replace(problem, levels=levels, turns=True, readings=None)).periods
        except (InputError, SolverError):  # Advice must never keep a result from printing.
            periods = ()
        _latest[:] = [(curve, periods[0] if periods else None)]
    return _latest[0][1]
