"""What each column of a table of readings holds, to judge by its heading and its first rows."""

from collections import Counter
from itertools import pairwise
from typing import Any

from mplc_planner.files.deployment.nodes import Ids
from mplc_planner.files.deployment.readings.names import ids_in
from mplc_planner.files.tables.columns import as_id
from mplc_planner.files.tables.headings import role_of, word_of
from mplc_planner.files.tables.numbers import is_number, split_unit
from mplc_planner.files.tables.table import SAMPLE_ROWS, Table
from mplc_planner.files.tables.times import time_columns

_ROW_NUMBER_HEADINGS = ("", "index", "record", "row", "unnamed0")
# A name that only contains an id counts for this much, so that a column of plain ids beats it.
_WEIGHT_OF_A_LONGER_NAME = 0.75


class Contents:
    """A survey of a table's columns.

    Attributes:
        samples: The filled cells at the top of each column.
        times: The columns that hold a time, or a part of one.
        numbers: The columns that hold numbers, other than those that merely count the rows.
    """

    def __init__(self, table: Table, ids: Ids) -> None:
        self._table = table
        self._ids = ids
        columns = range(table.width)
        rows = [row.cells for row in table.rows[:SAMPLE_ROWS]]
        self.samples = [[cells[at] for cells in rows if cells[at] is not None] for at in columns]
        self.times = {at for at in columns if time_columns(table, [at])}
        self.numbers = {
            at for at in columns if any(map(_is_value, self.samples[at])) and not self.is_index(at)
        }

    def is_headed_id(self, at: int) -> bool:
        return role_of(self._table.heading(at)) == "id"

    def is_index(self, at: int) -> bool:
        """Whether a column merely numbers the rows, as the index of a saved DataFrame does."""
        headings = self._table.headings
        if not headings or word_of(headings[at]) not in _ROW_NUMBER_HEADINGS:
            return False
        texts = [as_id(cell) for cell in self.samples[at]]
        return all(map(str.isdecimal, texts)) and len(set(texts)) == len(texts)

    def counts_up(self, at: int) -> bool:
        """Whether each cell is a whole number that is one more than the cell above it."""
        texts = [as_id(cell).removesuffix(".0") for cell in self.samples[at]]
        if not all(map(str.isdecimal, texts)):
            return False
        return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(texts))

    def is_constant(self, at: int) -> bool:
        return len(set(map(as_id, self.samples[at]))) == 1

    def has_plain_ids(self, at: int) -> bool:
        return any(map(self._ids.knows, self.samples[at]))

    def share_of_ids(self, at: int) -> float:
        """The share of a column's filled cells that name a node."""
        may_hold_names = at not in self.times and at not in self.numbers
        total = 0.0
        for text, count in Counter(map(as_id, self.samples[at])).items():
            if self._ids.knows(text):
                total += count
            elif may_hold_names and len(ids_in(text, self._ids)) == 1:
                total += _WEIGHT_OF_A_LONGER_NAME * count
        return total / max(1, len(self.samples[at]))

    def has_unit_in_cells(self, at: int) -> bool:
        """Whether most numbers of a column are followed by a unit, as in `6.5 °C`."""
        cells = self.samples[at]
        with_unit = sum(bool(split_unit(cell).unit) for cell in cells)
        return with_unit > sum(map(is_number, cells))

    def holds_labels(self, at: int) -> bool:
        """Whether a column's numbers only label the rows, as a counter or a serial number does."""
        return self.counts_up(at) or (self.is_headed_id(at) and self.is_constant(at))


def _is_value(cell: Any) -> bool:
    return is_number(split_unit(cell).number)
