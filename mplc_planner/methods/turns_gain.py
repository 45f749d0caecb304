"""What a curve with steady shares would gain if its nodes took turns.

`solve` can say only that turns might help, because finding out means solving again. The command
line and the report do that, and put the figures in place of the hint.
"""

from dataclasses import replace

from mplc_lib.errors import InputError, SolverError
from mplc_lib.model.links import nobody_relays
from mplc_lib.wording import argument, span
from mplc_planner.curve import Curve
from mplc_planner.methods import Solver
from mplc_planner.model.notes import Kind, Note, Severity
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import Problem

_WORTH_A_WORD = 1.03  # Turns must make the first period this many times as long to be mentioned.
_MOST_NODES = 1_000  # A mesh of this size takes about ten seconds in turns.


def with_gain_from_turns(curve: Curve, solver: Solver) -> Curve:
    """The curve with a measured gain in place of the hint, or with neither if the gain is small."""
    findings = [note for note in curve._findings if note.kind is not Kind.GAIN_FROM_TURNS]
    has_the_hint = len(findings) < len(curve._findings)
    if not has_the_hint or not _is_quick_in_turns(curve.problem):
        return curve
    steady = curve.periods[0]
    in_turns = _first_period_in_turns(curve, solver)
    if in_turns and _is_much_better(in_turns, steady):
        findings.append(_advice(in_turns, steady, curve.problem.time_unit))
    return curve._with_findings(findings)


def _is_quick_in_turns(problem: Problem) -> bool:
    """A star in zones is quick at any size, since a formula gives its longest period."""
    if nobody_relays(problem.network) and problem.levels[0].zones and not problem.last:
        return True
    return len(problem.network) <= _MOST_NODES


def _first_period_in_turns(curve: Curve, solver: Solver) -> Period | None:
    problem = replace(curve.problem, turns=True, readings=None)
    if not problem.last:  # Then the lower levels cannot change the first period.
        lowest = curve.periods[0].precision
        levels = tuple(level for level in problem.levels if level.precision >= lowest)
        problem = replace(problem, levels=levels)
    try:
        periods = solver(problem).periods
    except (InputError, SolverError):  # Advice must never cost the user the answer.
        return None
    return periods[0] if periods else None


def _is_much_better(in_turns: Period, steady: Period) -> bool:
    if in_turns.precision != steady.precision:
        return in_turns.precision > steady.precision
    return in_turns.duration >= steady.duration * _WORTH_A_WORD


def _advice(in_turns: Period, steady: Period, time_unit: float | None) -> Note:
    text = (
        f"If the nodes take turns ({argument('turns', True)}), precision {in_turns.precision} "
        f"lasts {span(in_turns.duration, time_unit)}"
    )
    if in_turns.precision == steady.precision:
        text += f" instead of {span(steady.duration, time_unit)}."
    else:
        text += ". Without turns, it is skipped."
    return Note(Kind.GAIN_FROM_TURNS, Severity.ADVICE, text)
