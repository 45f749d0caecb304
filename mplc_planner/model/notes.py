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
    IDEAL_SCHEDULE = auto()  # The radio's costs leave out the upkeep of a mesh.
    CUT_OFF = auto()  # Some nodes have no route to a gateway.
    ACCURACY = auto()  # How well the nodes that report tell the values at the others.
    ENERGY = auto()  # Where the energy goes, and when batteries run out.
    CHANNEL = auto()  # How crowded the radio channel is.
    GAIN_FROM_TURNS = auto()  # What the nodes would gain by taking turns.
    MARGIN = auto()  # How to follow a rota when batteries are weaker than their labels.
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


# A string does not record its kind, so a problem's notes come back as `Kind.INPUT`. The exception
# is the one note that solving again would repeat. Every release begins it with these words.
IDEAL_SCHEDULE_OPENING = "tsch is an ideal schedule with no upkeep."


def notes_of(problem: Problem) -> list[Note]:
    """The problem's remarks, and then its warnings, as records."""
    notes = [remark(Kind.INPUT, text) for text in problem.notes if text not in problem.warnings]
    return notes + [_from_a_stored_warning(text) for text in problem.warnings]


def _from_a_stored_warning(stored: str) -> Note:
    if not stored.startswith(_WARNING_PREFIX):  # A program may supply warnings in its own style.
        return Note(Kind.INPUT, Severity.ADVICE, stored)
    text = stored.removeprefix(_WARNING_PREFIX)
    if text.startswith(IDEAL_SCHEDULE_OPENING):
        return warning(Kind.IDEAL_SCHEDULE, text)
    return warning(Kind.INPUT, text)


def with_notes(problem: Problem, notes: Iterable[Note]) -> Problem:
    """A copy of the problem, with these notes after those that it already has."""
    added = list(notes)
    return replace(
        problem,
        notes=(*problem.notes, *(str(note) for note in added)),
        warnings=(*problem.warnings, *(str(note) for note in added if note.beside_the_lifetime)),
    )
