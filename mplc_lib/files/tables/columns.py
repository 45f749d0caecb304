"""Which column of a table holds what, and its values in metres and joules."""

import math
from collections.abc import Collection, Mapping
from itertools import compress
from typing import Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.tables.headings import METRES, SPELLINGS, role_of, split_heading
from mplc_lib.files.tables.numbers import decimal_evidence, is_number, read_angle, read_number
from mplc_lib.files.tables.table import Table
from mplc_lib.model.arrays import Flags, Floats

DECIMAL_MARKS = {"point": ".", "comma": ","}
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0"), False)
_TEXTS = ("id", "time", "sender", "receiver")
_LIMITS = {"latitude": 90, "longitude": 360}


class Columns:
    """A table's columns by role. `chosen` names some by heading or by number, from 1."""

    def __init__(
        self,
        table: Table,
        roles: Collection[str],
        chosen: Mapping[str, str | int],
        decimal: str | None,
    ) -> None:
        self.table = table
        self._count = len(table.rows[0][1])
        self._read = {"id"}
        for role in chosen:
            if role not in roles:
                raise InputError(f"--columns has no role {role!r}: choose from {', '.join(roles)}")
        self.at = {role: self._find(name) for role, name in chosen.items() if name != ""}
        if len(set(self.at.values())) < len(self.at):
            raise InputError("--columns gives one column two roles")
        rivals = (
            {"x", "y"}
            if "latitude" in chosen
            else {"latitude", "longitude"}
            if "x" in chosen
            else set()
        )
        if table.geometry and not chosen.keys() & {"x", "latitude"}:
            self.at |= table.geometry
            rivals = {"x", "y", "latitude", "longitude"}
        for role in roles:
            if role not in chosen and role not in rivals:
                self._recognise(role)
        self.mark = self._decimal_mark(decimal)

    def __contains__(self, role: str) -> bool:
        return role in self.at

    def _heading(self, at: int) -> str:
        return (self.table.headings and self.table.headings[at]) or f"column {at + 1}"

    def heading(self, role: str) -> str:
        return self._heading(self.at[role])

    def unit(self, role: str) -> str | None:
        return split_heading(self.heading(role))[1]

    def listing(self) -> str:
        return ", ".join(map(self._heading, range(self._count)))

    def _find(self, name: str | int) -> int:
        headings = [heading.casefold() for heading in self.table.headings or ()]
        text = str(name).strip().casefold()
        if headings.count(text) == 1:
            return headings.index(text)
        if text.isdecimal() and 1 <= int(text) <= self._count:
            return int(text) - 1
        raise InputError(
            f"{self.table.name} has no single column {name!r}: it has {self.listing()}"
        )

    def _recognise(self, role: str) -> None:
        headings = self.table.headings or []
        found = [
            at for at, h in enumerate(headings) if role_of(h) == role and at not in self.at.values()
        ]
        if role == "id":
            found = self._usable_ids(found)
        elif role in _LIMITS and len(found) > 1 and {"x", "y"} <= self.at.keys():
            found = []  # They would only have served as a check.
        elif len(found) > 1:
            rivals = " or ".join(repr(headings[at]) for at in found)
            raise InputError(
                f"{self.table.name}: {role} could be {rivals}: "
                f"choose by heading or number, as in --columns={role}={found[0] + 1}"
            )
        if found:
            self.at[role] = found[0]

    def _usable_ids(self, found: list[int]) -> list[int]:
        """The best spelt first. A column with gaps gives way, unless it is plainly the id."""
        headings, spellings = self.table.headings or [], SPELLINGS["id"].split()

        def rank(at: int) -> float:
            word = split_heading(headings[at])[0]
            last = split_heading(headings[at].rpartition(".")[2])[0]
            return spellings.index(word) if word in spellings else spellings.index(last) + 0.5

        def cells(at: int) -> list[Any]:
            return [row[at] for _, row in self.table.rows]

        found.sort(key=rank)
        if not found or None not in cells(found[0]) or "id" in headings[found[0]].lower():
            return found
        self.table.notes.append(f"has gaps in {headings[found[0]]!r}, so that is not the id")
        texts = [at for at in range(self._count) if not any(map(is_number, cells(at)))]
        whole = (at for at in [*found, *texts] if None not in cells(at))
        return [at for at in whole if len(set(map(str, cells(at)))) == len(self.table.rows)]

    def _decimal_mark(self, decimal: str | None) -> str:
        if decimal is not None:
            if decimal not in DECIMAL_MARKS:
                raise InputError(f"decimal must be point or comma, not {decimal!r}")
            return DECIMAL_MARKS[decimal]
        columns = [at for role, at in self.at.items() if role not in _TEXTS]
        cells = [cells[at] for _, cells in self.table.rows for at in columns]
        seen = decimal_evidence(cell for cell in cells if isinstance(cell, str))
        name = self.table.name
        if "." in seen and "," in seen:
            raise InputError(
                f"{name} mixes decimal marks, as in {seen['.']} and {seen[',']}: use one"
            )
        if "?," in seen and not seen.keys() & {".", ","}:
            raise InputError(
                f"{name}: the comma in {seen['?,']} could mark decimals or thousands: "
                "say which with --decimal=comma or --decimal=point"
            )
        if "," in seen:
            grouped = f", and points between thousands as in {seen['?.']}" if "?." in seen else ""
            self.table.notes.append(f"has decimal commas{grouped}")
        elif "?." in seen and "." not in seen and self.table.delimiter == ";":
            raise InputError(
                f"{name}: the point in {seen['?.']} could mark decimals or thousands: "
                "say which with --decimal=point or --decimal=comma"
            )
        elif "?," in seen:
            self.table.notes.append(f"has commas between thousands, as in {seen['?,']}")
        return "," if "," in seen else "."

    def numbers(self, role: str, *, negative: bool = True, optional: Flags | None = None) -> Floats:
        """An empty cell is NaN in the `optional` rows, and an error in the others."""
        self._read.add(role)
        values = []
        for row, (number, cells) in enumerate(self.table.rows):
            cell = cells[self.at[role]]
            if cell is None and optional is not None and optional[row]:
                values.append(math.nan)
                continue
            value: Any = read_number(cell, self.mark) if isinstance(cell, str) else cell
            if cell is None:
                fault = "is missing"
            elif not is_number(value) or not abs(value) < 1e100:
                fault = f"is not a number: {cell!r}"
            elif value < 0 and not negative:
                fault = f"is negative: {cell}"
            else:
                values.append(value)
                continue
            raise InputError(f"{self.table.place(number)}: {self.heading(role)} {fault}")
        return np.array(values, dtype=np.float64)

    def degrees(self, role: str) -> Floats:
        """North or east is positive, whichever way the heading or a cell counts."""
        self._read.add(role)
        sides, heading, unit = (
            "ns" if role == "latitude" else "ew",
            self.heading(role),
            self.unit(role),
        )
        if unit not in (None, "deg", *sides):
            raise InputError(
                f"{self.table.name}: {heading!r} must be in degrees, {' or '.join(sides).upper()}"
            )
        values = []
        for number, cells in self.table.rows:
            cell = cells[self.at[role]]
            plain: Any = read_number(cell, self.mark) if isinstance(cell, str) else cell
            angle = (
                (plain, "") if is_number(plain) and " " not in str(cell) else read_angle(str(cell))
            )
            if cell is None:
                fault = "is missing"
            elif angle is None or not abs(angle[0]) <= _LIMITS[role]:
                fault = f"is not {'in degrees' if angle else 'a number'}: {cell!r}"
            elif angle[1] not in sides:
                fault = f"is {cell!r}: latitude and longitude may be swapped"
            elif unit == sides[1] and angle[0] < 0:
                fault = (
                    f"is {cell!r}, so it is unclear which side is meant: drop the letter "
                    "or the sign"
                )
            else:
                values.append(-angle[0] if (angle[1] or unit) == sides[1] else angle[0])
                continue
            raise InputError(f"{self.table.place(number)}: {heading} {fault}")
        if unit == sides[1]:
            self.note(f"has {heading!r}, which was read as {'south' if unit == 's' else 'west'}")
        return np.array(values, dtype=np.float64)

    def note(self, text: str) -> None:
        if text not in self.table.notes:
            self.table.notes.append(text)

    def drop(self, *roles: str) -> None:
        self.at = {role: at for role, at in self.at.items() if role not in roles}

    def labels(self, name: str) -> list[str | None]:
        """Any column's cells as text, by its heading."""
        self.at[f"zones of {name}"] = self._find(name)
        return self.texts(f"zones of {name}")

    def flags(self, role: str, empty: bool) -> Flags:
        self._read.add(role)
        answers = []
        for number, cells in self.table.rows:
            cell = cells[self.at[role]]
            if (word := as_id(cell).casefold()) not in _ANSWERS and cell is not None:
                place = self.table.place(number)
                raise InputError(f"{place}: {self.heading(role)} must be yes or no, not {cell!r}")
            answers.append(_ANSWERS.get(word, empty))
        return np.array(answers)

    def texts(self, role: str) -> list[str | None]:
        self._read.add(role)
        cells = (cells[self.at[role]] for _, cells in self.table.rows)
        return [None if cell is None else as_id(cell) for cell in cells]

    def keep(self, rows: Flags) -> None:
        self.table.rows = list(compress(self.table.rows, rows))

    def metres(self, role: str, *, negative: bool = True) -> Floats:
        unit = self.unit(role) or "m"
        if unit not in METRES:
            raise InputError(
                f"{self.table.name}: the unit of {self.heading(role)!r} is not one of "
                f"{', '.join(METRES)}; for degrees, name the columns latitude and longitude"
            )
        if unit != "m":
            self.note(f"has {self.heading(role)!r}, which was converted to metres")
        elif not self.unit(role) and self.table.headings and not role_of(self.heading(role)):
            self.note(
                f"has {self.heading(role)!r}, which names no unit that we know, and was "
                "read as metres"
            )
        return self.numbers(role, negative=negative) * METRES[unit]

    def ids(self) -> list[str]:
        first_seen: dict[str, int] = {}
        for number, cells in self.table.rows:
            cell = cells[self.at["id"]]
            if cell is None:
                raise InputError(
                    f"{self.table.place(number)}: {self.heading('id')} is missing: fill it in, "
                    "or number the nodes by row with --columns=id="
                )
            node = as_id(cell)
            if node in first_seen:
                raise InputError(
                    f"{self.table.place(number)}: the id {node!r} is repeated from "
                    f"{self.table.row_word} {first_seen[node]} (--columns=id= numbers the "
                    "nodes by row)"
                )
            first_seen[node] = number
        if node.casefold().rstrip(":") in _SUMMARIES:
            raise InputError(
                f"{self.table.place(number)}: {node!r} looks like a summary, not a node: "
                "delete the row or rename it"
            )
        return list(first_seen)

    def describe(self) -> list[str]:
        """What was taken from the table, and what was left. Call it after reading."""
        name = self.table.name
        taken = {role: at for role, at in self.at.items() if role in self._read}
        used = ", ".join(
            role if self.heading(role) == role else f"{role} from {self.heading(role)!r}"
            for role in taken
        )
        unused = [repr(self._heading(at)) for at in range(self._count) if at not in taken.values()]
        ignored = f"; not used: {', '.join(unused)}" if unused else ""
        return [
            f"{name}: {len(self.table.rows):,} rows, with {used}{ignored}.",
            *(f"{name} {note}." for note in self.table.notes),
        ]


def as_id(cell: object) -> str:
    """A workbook or an array may hold the id 7 as 7.0."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
