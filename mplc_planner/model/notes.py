"""A note is one thing that the library has to say about a problem or about its answer.

Code chooses among notes by their kind and their severity. A `Problem`, however, keeps its notes as
plain strings, because programs and saved files have always had them in that form. `with_notes` and
`notes_of` are the only ways into those strings and back, and so the only code that looks at a
note's words.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto

from mplc_planner.model.problem import Problem

_WARNING_PREFIX = "Warning: "


class Kind(Enum):
    """What a note is about."""

    INPUT = auto()  # How the user's files, arguments and hardware were understood.
    RANGE = auto()  # Why the life is a range.
    CUT_OFF = auto()  # Some nodes have no route to a gateway.
    ACCURACY = auto()  # How well the nodes that report tell the values at the others.
    ENERGY = auto()  # Where the energy goes, and when batteries run out.
    CHANNEL = auto()  # How crowded the radio channel is.
    GAIN_FROM_TURNS = auto()  # What the nodes would gain by taking turns.
    ROTA = auto()  # How to follow a rota.
    PROOF = auto()  # How much of the curve is proven optimal.
    TRY_ZONES = auto()  # Zones would work where a grid has a hole.


class Severity(Enum):
    """How much attention a note asks for."""

    REMARK = auto()  # Background, for whoever reads on.
    ADVICE = auto()  # Shown beside the lifetime, because a better answer may be within reach.
    WARNING = auto()  # Shown beside the lifetime, because the answer may be wrong.


@dataclass(frozen=True)
class Note:
    """The `text` of a warning is written so that it can follow the word "Warning:"."""

    kind: Kind
    severity: Severity
    text: str

    @property
    def beside_the_lifetime(self) -> bool:
        return self.severity is not Severity.REMARK

    def __str__(self) -> str:
        if self.severity is Severity.WARNING:
            return _WARNING_PREFIX + self.text
        return self.text


def warning(kind: Kind, text: str) -> Note:
    return Note(kind, Severity.WARNING, text)


def remark(kind: Kind, text: str) -> Note:
    return Note(kind, Severity.REMARK, text)


def notes_of(problem: Problem) -> list[Note]:
    """The problem's remarks, and then its warnings, as records."""
    notes = [remark(Kind.INPUT, text) for text in problem.notes if text not in problem.warnings]
    return notes + [_from_a_stored_warning(text) for text in problem.warnings]


def _from_a_stored_warning(stored: str) -> Note:
    if not stored.startswith(_WARNING_PREFIX):  # A program may supply warnings in its own style.
        return Note(Kind.INPUT, Severity.ADVICE, stored)
    return warning(Kind.INPUT, stored.removeprefix(_WARNING_PREFIX))


def with_notes(problem: Problem, notes: Iterable[Note]) -> Problem:
    """A copy of the problem, with these notes after those that it already has."""
    added = list(notes)
    return replace(
        problem,
        notes=(*problem.notes, *(str(note) for note in added)),
        warnings=(*problem.warnings, *(str(note) for note in added if note.beside_the_lifetime)),
    )
