"""A table's values by role: as numbers, as yes or no, or as text."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats
from mplc_planner.files.tables.headings import is_unit, split_heading, unit_name
from mplc_planner.files.tables.numbers import (
    TOO_LARGE,
    decimal_mark,
    is_number,
    read_number,
    split_unit,
)
from mplc_planner.files.tables.roles import Choices, assign_roles, find_column
from mplc_planner.files.tables.table import Table

_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0")
# The cells of these roles say nothing about the table's decimal mark.
_TEXT_ROLES = ("id", "time", "sender", "receiver", "spreading_factor")
# These roles are in metres, unless the heading states another unit.
_LENGTH_ROLES = ("x", "y", "z", "radius")


@dataclass
class Record:
    """The columns of a table that were `used`, by role, and any `remarks` for the user."""

    used: dict[str, int] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Columns:
    """A view of a table by the roles of its columns. A view never changes the table.

    Attributes:
        table: The table that is viewed.
        at: The column of each role, counting from 0.
        mark: The table's decimal mark.
        record: What has been read so far. The views that are made from this view share it.
    """

    table: Table
    at: dict[str, int]
    mark: str
    record: Record

    @classmethod
    def of(
        cls, table: Table, roles: Collection[str], chosen: Choices, decimal: str | None
    ) -> "Columns":
        """Find the columns of the `roles`, and the decimal mark that those columns use."""
        remarks: list[str] = []
        at = assign_roles(table, roles, chosen, remarks)
        numeric_columns = [column for role, column in at.items() if role not in _TEXT_ROLES]
        cells = (row.cells[column] for row in table.rows for column in numeric_columns)
        mark, remarks_on_mark = decimal_mark(cells, decimal, table.name, table.delimiter)
        return cls(table, at, mark, Record(remarks=remarks + remarks_on_mark))

    def without(self, *roles: str) -> "Columns":
        """A view in which these roles have no column."""
        remaining = {role: column for role, column in self.at.items() if role not in roles}
        return replace(self, at=remaining)

    def with_role(self, role: str, heading: str) -> "Columns":
        """A view in which the column under `heading` has this role."""
        column = find_column(self.table, heading)
        return replace(self, at=self.at | {role: column})

    def only(self, rows: Flags) -> "Columns":
        """A view of only the rows that are flagged."""
        kept = list(compress(self.table.rows, rows))
        shorter_table = replace(self.table, rows=kept)
        return replace(self, table=shorter_table)

    def __contains__(self, role: str) -> bool:
        return role in self.at

    def heading(self, role: str) -> str:
        return self.table.heading(self.at[role])

    def unit(self, role: str) -> str | None:
        _, unit = split_heading(self.heading(role))
        return unit

    def cells(self, role: str) -> Iterator[tuple[int, Any]]:
        """Each row's number in the source, and its raw cell. The column is recorded as used."""
        column = self.at[role]
        self.record.used[role] = column
        return ((row.number, row.cells[column]) for row in self.table.rows)

    def fault(self, number: int, role: str, words: str) -> InputError:
        """An error that names a cell by its row and heading, and goes on with `words`."""
        return InputError(f"{self.table.place(number)}: {self.heading(role)} {words}")

    def numbers(self, role: str, *, negative: bool = True, optional: Flags | None = None) -> Floats:
        """A column's numbers. An empty cell is NaN in the `optional` rows, and else an error."""
        unit = self.unit(role)
        if not unit:
            unit = "m" if role in _LENGTH_ROLES else None
        values = []
        for row, (number, cell) in enumerate(self.cells(role)):
            if cell is None:
                if optional is None or not optional[row]:
                    raise self.fault(number, role, "is missing")
                values.append(math.nan)
                continue
            value = cell
            if isinstance(cell, str):
                value = read_number(_without_unit(cell, unit), self.mark)
            # The comparison with the limit fails for NaN too.
            is_usable = is_number(value) and abs(value) < TOO_LARGE
            if not is_usable:
                raise self.fault(number, role, _why_no_number(cell))
            if value < 0 and not negative:
                raise self.fault(number, role, f"is negative: {cell}")
            values.append(value)
        return np.array(values, dtype=np.float64)

    def flags(self, role: str, empty: bool) -> Flags:
        """A column of yes and no. An empty cell gives the answer `empty`."""
        answers = []
        for number, cell in self.cells(role):
            if cell is None:
                answers.append(empty)
            elif says_yes(cell):
                answers.append(True)
            elif as_id(cell).casefold() in _NO:
                answers.append(False)
            else:
                raise self.fault(number, role, f"must be yes or no, not {cell!r}")
        return np.array(answers)

    def texts(self, role: str) -> list[str | None]:
        """A column's cells as texts, with None for an empty cell."""
        return [None if cell is None else as_id(cell) for _, cell in self.cells(role)]


def _without_unit(cell: str, unit: str | None) -> str:
    """Take the unit off a cell that repeats its column's unit, such as `1.5 m`."""
    number, own_unit = split_unit(cell)
    if unit_name(own_unit) == unit:
        return str(number)
    return cell


def _why_no_number(cell: object) -> str:
    fault = f"is not a number: {cell!r}"
    _, unit = split_unit(cell)
    if is_unit(unit):
        return f"{fault}. Give all its cells one unit, and put that unit in brackets in its heading"
    return fault


def says_yes(cell: object) -> bool:
    return as_id(cell).casefold() in _YES


def as_id(cell: object) -> str:
    """A cell as the text of an id. A workbook or an array may hold the id 7 as 7.0."""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    return str(cell)
