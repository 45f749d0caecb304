"""A table's values by role: as numbers, as yes or no, or as text."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.tables.headings import split_heading, unit_name
from mplc_lib.files.tables.numbers import decimal_mark, is_number, read_number
from mplc_lib.files.tables.roles import Choices, assign_roles, find_column
from mplc_lib.files.tables.table import Table
from mplc_lib.model.arrays import Flags, Floats

_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0"), False)
# Their cells say nothing of the decimal mark.
_TEXTS = ("id", "time", "sender", "receiver", "spreading_factor")
_LENGTHS = ("x", "y", "z", "radius")


@dataclass
class Record:
    """What reading a table came to: the columns that were `used`, by role, and any `remarks`."""

    used: dict[str, int] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Columns:
    """A view of a table, which it never changes. Views made from it share its `record`."""

    table: Table
    at: dict[str, int]
    mark: str
    record: Record

    @classmethod
    def of(
        cls, table: Table, roles: Collection[str], chosen: Choices, decimal: str | None
    ) -> "Columns":
        remarks: list[str] = []
        at = assign_roles(table, roles, chosen, remarks)
        cells = (row[at[role]] for _, row in table.rows for role in at if role not in _TEXTS)
        mark, on_the_mark = decimal_mark(cells, decimal, table.name, table.delimiter)
        return cls(table, at, mark, Record(remarks=remarks + on_the_mark))

    def without(self, *roles: str) -> "Columns":
        return replace(self, at={role: at for role, at in self.at.items() if role not in roles})

    def with_role(self, role: str, heading: str) -> "Columns":
        return replace(self, at=self.at | {role: find_column(self.table, heading)})

    def only(self, rows: Flags) -> "Columns":
        return replace(self, table=replace(self.table, rows=list(compress(self.table.rows, rows))))

    def __contains__(self, role: str) -> bool:
        return role in self.at

    def heading(self, role: str) -> str:
        return self.table.heading(self.at[role])

    def unit(self, role: str) -> str | None:
        return split_heading(self.heading(role))[1]

    def cells(self, role: str) -> Iterator[tuple[int, Any]]:
        """Each row's number in the source, and its raw cell."""
        at = self.record.used[role] = self.at[role]
        return ((number, cells[at]) for number, cells in self.table.rows)

    def fault(self, number: int, role: str, words: str) -> InputError:
        return InputError(f"{self.table.place(number)}: {self.heading(role)} {words}")

    def numbers(self, role: str, *, negative: bool = True, optional: Flags | None = None) -> Floats:
        """An empty cell is NaN in the `optional` rows, and an error in the others."""
        values, unit = [], self.unit(role) or ("m" if role in _LENGTHS else None)
        for row, (number, cell) in enumerate(self.cells(role)):
            value: Any = (
                read_number(_bare(cell, unit), self.mark) if isinstance(cell, str) else cell
            )
            if cell is None:
                if optional is None or not optional[row]:
                    raise self.fault(number, role, "is missing")
                value = math.nan
            elif not is_number(value) or not abs(value) < 1e100:
                raise self.fault(number, role, f"is not a number: {cell!r}")
            elif value < 0 and not negative:
                raise self.fault(number, role, f"is negative: {cell}")
            values.append(value)
        return np.array(values, dtype=np.float64)

    def flags(self, role: str, empty: bool) -> Flags:
        answers = []
        for number, cell in self.cells(role):
            if (word := as_id(cell).casefold()) not in _ANSWERS and cell is not None:
                raise self.fault(number, role, f"must be yes or no, not {cell!r}")
            answers.append(_ANSWERS.get(word, empty))
        return np.array(answers)

    def texts(self, role: str) -> list[str | None]:
        return [None if cell is None else as_id(cell) for _, cell in self.cells(role)]


def _bare(cell: str, unit: str | None) -> str:
    """A cell may repeat its column's unit, as in `1.5 m`."""
    parts = re.fullmatch(r"(.*\d) ?([^\d\s.,]+)", cell)
    return parts[1] if parts and unit_name(parts[2]) == unit else cell


def as_id(cell: object) -> str:
    """A workbook or an array may hold the id 7 as 7.0."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
