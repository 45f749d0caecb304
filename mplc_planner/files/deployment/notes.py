"""The account that `read_problem` gives of its work.

The account says which columns were used, what was converted, what looks doubtful, and which
defaults were taken.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.wording import counted, some_of
from mplc_planner.files.tables.columns import Columns
from mplc_planner.files.tables.table import Table
from mplc_planner.model.notes import Kind, Note, Severity, remark, warning

_COLUMNS_NAMED = 40  # A note lists this many unused columns, and counts the rest.


class _Default(NamedTuple):
    """An argument's default `value`, and the `words` into which a note puts that value."""

    value: float | str
    words: str


_DEFAULTS = {
    "min_precision": _Default(1, "a lowest precision of {}"),
    "tolerance": _Default(0.3, "a tolerance of {} times the grid's spacing"),
    "rate": _Default(1000, "{} packets from each point per time unit"),
    "radio": _Default("micaz", "the radio {}"),
}


class Notes:
    """Collects what the steps of the reading have to tell the user.

    Attributes:
        said: Every note so far, in order.
        defaults: A phrase for each default that was taken.
    """

    def __init__(self) -> None:
        self.said: list[Note] = []
        self.defaults: list[str] = []

    def say(self, *texts: str) -> None:
        self.said += [remark(Kind.INPUT, text) for text in texts]

    def warn(self, text: str) -> None:
        """Tell of something that may make the answer wrong."""
        self.said.append(warning(Kind.INPUT, text))

    @property
    def warnings(self) -> list[str]:
        return [str(note) for note in self.said if note.severity is Severity.WARNING]

    def error(self, fault: str) -> InputError:
        """An error for a fault that a warning may explain. The user would not see it otherwise."""
        return InputError("\n".join([fault, *self.warnings]))

    def or_default(self, name: str, value: Any) -> Any:
        """Return `value`, or if it is None, note and return the default of the argument `name`."""
        if value is not None:
            return value
        default = _DEFAULTS[name]
        self.defaults.append(default.words.format(default.value))
        return default.value

    def in_order(self, nodes: Columns) -> list[str]:
        """The whole account: the node file first, then what was said, and the defaults last."""
        notes = [*describe(nodes), *map(str, self.said)]
        if self.defaults:
            notes.append(f"Defaults used: {'; '.join(self.defaults)}.")
        return notes


def describe(columns: Columns) -> list[str]:
    """Say which columns of a table were used and which were not. Call this after reading them."""
    table = columns.table
    used = columns.record.used
    # The table's own roles keep their order. Roles that were added later, as for zones, follow.
    all_roles = columns.at | used
    taken = {role: at for role, at in all_roles.items() if role in used}
    roles = roles_in_words(table, taken)
    return account(table, len(table.rows), roles, taken.values(), columns.record.remarks)


def roles_in_words(table: Table, columns: dict[str, int]) -> str:
    """List the roles, each with its column's heading where that differs: `x, y from 'North'`."""
    phrases = []
    for role, at in columns.items():
        heading = table.heading(at)
        if heading == role:
            phrases.append(role)
        else:
            phrases.append(f"{role} from {heading!r}")
    return ", ".join(phrases)


def account(
    table: Table, rows: int, roles: str, used: Iterable[int], remarks: list[str]
) -> list[str]:
    """A summary of how a table was read, followed by one note for each distinct remark."""
    summary = f"{table.name}: {counted(rows, 'row')}, with {roles}."
    unused = sorted(set(range(table.width)) - set(used))
    if unused:
        headings = [repr(table.heading(at)) for at in unused]
        summary += f" Columns not used: {some_of(headings, _COLUMNS_NAMED)}."
    distinct_remarks = dict.fromkeys([*table.notes, *remarks])
    return [summary, *(f"{table.name} {each}." for each in distinct_remarks)]


def as_point(values: ArrayLike) -> str:
    """Write a place to the nearest millimetre, as in `(1.5, 20)`."""
    coordinates = [f"{round(value, 3):.10g}" for value in np.atleast_1d(values)]
    return f"({', '.join(coordinates)})"
