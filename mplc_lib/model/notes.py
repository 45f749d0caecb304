"""A note is one thing that the library has to say about a problem or about its answer.

Code chooses among notes by their kind and their severity, and never by their words. A `Problem`
keeps its notes as plain strings, because programs and saved files have always had them in that
form. `notes_of` and `with_notes` are the only ways from the strings to the records and back.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto

from mplc_lib.model.problem import Problem

_WARNING_PREFIX = "Warning: "


class Kind(Enum):
    """What a note is about."""

    INPUT = auto()  # How the user's files and arguments were understood.
    HARDWARE = auto()  # What the hardware does of its own accord.
    IDEAL_SCHEDULE = auto()  # The radio's costs leave out the upkeep of a mesh.
    CUT_OFF = auto()  # Some nodes have no route to a gateway.
    ACCURACY = auto()  # How well the nodes that report tell the values at the others.
    ENERGY = auto()  # Where the energy goes, and when batteries run out.
    CHANNEL = auto()  # How crowded the radio channel is.
    GAIN_FROM_TURNS = auto()  # What the nodes would gain by taking turns.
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


# A string does not record its kind. This is the only note that solving a problem a second time
# would repeat, so it is the only one to recognise. Every release has begun it with these words.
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
