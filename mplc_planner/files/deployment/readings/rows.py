"""One table of readings, in any layout, as rows of node, time and value."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.wording import argument, some_of
from mplc_planner.files.deployment.nodes import Ids
from mplc_planner.files.deployment.readings import units
from mplc_planner.files.deployment.readings.layout import ROLES, IdColumn, ValueColumn, find_layout
from mplc_planner.files.deployment.readings.names import ids_in, nodes_in, without_unit
from mplc_planner.files.tables.columns import as_id
from mplc_planner.files.tables.dates import DateFormats
from mplc_planner.files.tables.numbers import decimal_mark, split_unit
from mplc_planner.files.tables.pieces import as_numbers, by_cell, distinct, read_in_pieces
from mplc_planner.files.tables.roles import Choices
from mplc_planner.files.tables.table import DATED, RAGGED
from mplc_planner.files.tables.times import Scale, clock_for

if TYPE_CHECKING:
    import pandas as pd

# This share of the rows counts as few. So many may repeat a time, as when the clocks go back.
FEW = 0.05
# A column that tells rows apart, such as a depth, has no more than this many different values.
_MOST_KINDS = 50
_STRANGER = -1  # This is the node number of an id that is not in the node file.


@dataclass(frozen=True)
class Options:
    """What every table is read with: the nodes' `ids` and `numbers`, and the user's choices."""

    ids: Ids
    numbers: dict[str, int]
    chosen: Choices
    unit: str | None
    decimal: str | None
    encoding: str | None


class Rows(NamedTuple):
    """Some readings of one node, which is given by its number. None lacks its time or value."""

    node: int
    times: Floats
    values: Floats


class Log:
    """A table of readings, which is read whole when this record of it is made.

    Attributes:
        table: The top of the table.
        layout: Which of its columns hold what.
        rows: All its readings.
        row_count: How many rows the table has, not counting those that the layout leaves out.
        timeless_count: How many rows were left out because they have no time.
        scales: The scale of each of the table's clocks.
        strangers: The ids that are not in the node file, in the order of the table.
        units: Each unit that the table states for its readings, and the heading where it does so.
        remarks: What the user should know about the table's numbers.
    """

    def __init__(self, source: Any, options: Options, formats: DateFormats) -> None:
        self._options = options
        wanted = _wanted_headings(options)
        self.table, pieces = read_in_pieces(source, wanted, options.encoding, ("readings", "data"))
        path = source if isinstance(source, Path) else None
        self.layout = find_layout(self.table, path, options.ids, options.chosen, options.unit)

        self.rows: list[Rows] = []
        self.row_count = 0
        self.timeless_count = 0
        self.scales: list[Scale] = []
        self.strangers: dict[str, None] = {}
        self.units: dict[str, str] = {}
        self._name_of_node: dict[str, str] = {}
        self._mark, self.remarks = decimal_mark(
            self._top_values(), options.decimal, self.table.name, self.table.delimiter
        )
        self._read(map(self._selected_rows, pieces), formats)

    @property
    def has_nodes(self) -> bool:
        """Whether any id in the table's rows is that of a node."""
        return bool(self._name_of_node)

    @property
    def quantity(self) -> str:
        """The letters of the heading of the values, unless it names a node, or nothing."""
        heading = self.table.heading(self.layout.channels[0].values)
        letters = re.sub(r"[\W\d_]", "", without_unit(heading).casefold())
        if ids_in(without_unit(heading), self._options.ids) or letters in ("value", "column"):
            return ""
        return letters

    def _top_values(self) -> Iterator[Any]:
        for channel in self.layout.channels:
            cells = (row.cells[channel.values] for row in self.table.rows)
            if channel.values in self.layout.with_unit_in_cells:
                cells = (split_unit(cell).number for cell in cells)
            yield from cells

    def _selected_rows(self, piece: "pd.DataFrame") -> "pd.DataFrame":
        """The rows below the header that have the cells which the layout asks for."""
        first_row, _ = self.table.rows[0]
        piece = piece.loc[first_row:]
        for at, wanted in self.layout.only.items():
            if IdColumn(at, has_longer_names=True) == self.layout.channels[0].owner:
                piece = piece[piece[at].astype(str).str.contains(wanted, case=False, regex=False)]
            else:
                piece = piece[by_cell(piece[at], Ids([wanted]).knows)]
        return piece

    def _read(self, pieces: Iterator["pd.DataFrame"], formats: DateFormats) -> None:
        filled_pieces = (piece for piece in pieces if len(piece))
        first = next(filled_pieces, None)
        if first is None:
            description = self.layout.describe(self.table)
            raise InputError(f"{self.table.name} has no rows with {description}")

        channels_by_times = defaultdict(list)
        for channel in self.layout.channels:
            channels_by_times[channel.times].append(channel)
        clocks = {each: clock_for(self.table, each, first, formats) for each in channels_by_times}
        self.scales = [clock.scale for clock in clocks.values()]

        for piece in chain([first], filled_pieces):
            self.row_count += len(piece)
            has_reading = np.zeros(len(piece), np.bool_)
            is_timeless = np.zeros(len(piece), np.bool_)
            for columns, channels in channels_by_times.items():
                times = clocks[columns].read(piece)
                if piece is first:
                    self._ask_about_repeats(piece, channels[0], times)
                for channel in channels:
                    is_reading = self._add_rows(piece, channel, times)
                    has_reading |= is_reading
                    is_timeless |= is_reading & ~np.isfinite(times)
            self.timeless_count += int(is_timeless.sum())
            for at in self.layout.unit_columns:
                _, cells = distinct(piece[at][has_reading])
                self._add_units(cells, at)

    def _add_rows(self, piece: "pd.DataFrame", channel: ValueColumn, times: Floats) -> Flags:
        """Add a channel's readings to `rows`, and flag the rows that have one, timed or not."""
        nodes = self._nodes(piece, channel.owner)
        values = self._values(piece, channel.values)
        is_reading = (nodes != _STRANGER) & np.isfinite(values)
        self._note_units(piece, channel.values, is_reading)

        kept = np.flatnonzero(is_reading & np.isfinite(times))
        by_node = kept[np.argsort(nodes[kept], kind="stable")]
        starts = np.flatnonzero(np.diff(nodes[by_node], prepend=_STRANGER))
        for places in np.split(by_node, starts)[1:]:
            self.rows.append(Rows(int(nodes[places[0]]), times[places], values[places]))
        return np.asarray(is_reading)

    def _values(self, piece: "pd.DataFrame", at: int) -> Floats:
        if at not in self.layout.with_unit_in_cells:
            return as_numbers(piece[at], self._mark)
        places, cells = distinct(piece[at])
        numbers = [split_unit(cell).number for cell in cells]
        return as_numbers(numbers, self._mark)[places]

    def _note_units(self, piece: "pd.DataFrame", at: int, is_reading: Flags) -> None:
        """Collect the units in one column of readings, in its heading, or else above the header."""
        if not is_reading.any():
            return
        heading = self.table.heading(at)
        stated = [units.unit_in_heading(heading)]
        if at in self.layout.with_unit_in_cells:
            _, cells = distinct(piece[at][is_reading])
            stated += [split_unit(cell).unit for cell in cells]
        if not any(stated) and not self.layout.unit_columns:
            stated = [units.unit_in_titles(self.table, heading)]
        self._add_units(stated, at)

    def _add_units(self, stated: list[Any], at: int) -> None:
        for unit in filter(None, stated):
            self.units.setdefault(str(unit), self.table.heading(at))

    def _nodes(self, piece: "pd.DataFrame", owner: str | IdColumn) -> Ints:
        """The number of each row's node, or `_STRANGER`."""
        if isinstance(owner, str):
            return np.full(len(piece), self._options.numbers[owner], np.int32)
        places, cells = distinct(piece[owner.at])
        numbers = [self._node_number(cell, owner) for cell in cells]
        return np.array(numbers, np.int32)[places]

    def _node_number(self, cell: Any, column: IdColumn) -> int:
        if cell is None:
            return _STRANGER
        ids = self._options.ids
        name = as_id(cell)
        nodes = set()
        if column.has_longer_names:
            nodes = nodes_in(name, ids)
        elif ids.knows(name):
            nodes = {ids.match(name)}
        if len(nodes) != 1:
            self.strangers[name] = None
            return _STRANGER

        (node,) = nodes
        first_name = self._name_of_node.setdefault(node, name)
        if column.has_longer_names and name != first_name:
            example = argument("readings_columns", {self.table.heading(column.at): "WORD"})
            raise InputError(
                f"{self.table.name} has two names for the node {node}, {first_name!r} and "
                f"{name!r}: give a word of the names to use, with {example}"
            )
        return self._options.numbers[node]

    def _ask_about_repeats(
        self, piece: "pd.DataFrame", channel: ValueColumn, times: Floats
    ) -> None:
        """Refuse rows with one node and time that are of different depths or quantities."""
        import pandas as pd

        rows = pd.DataFrame({"time": times, "node": self._nodes(piece, channel.owner)}, piece.index)
        rows = rows[rows["node"] != _STRANGER].dropna()
        repeats = rows.duplicated().sum()
        if repeats <= FEW * len(rows):
            return
        candidates = set(range(self.table.width)) - self.layout.used
        candidates.update(self.layout.unit_columns)
        for at in sorted(candidates):
            places, kinds = distinct(piece[at].loc[rows.index])
            if len(kinds) > _MOST_KINDS:
                continue
            repeats_within_kinds = rows.assign(kind=places).duplicated().sum()
            if repeats_within_kinds < FEW * repeats:
                heading = self.table.heading(at)
                raise InputError(
                    f"{self.table.name} has several rows for one node and time, which differ "
                    f"in {heading!r} ({some_of(kinds[:-1], 5)}): keep one kind, as in "
                    f"{argument('readings_columns', {heading: kinds[0]})}, or if it is part of "
                    f"the time, join it as in {argument('readings_columns', {'time': 'Date+Time'})}"
                )


def _wanted_headings(options: Options) -> list[str]:
    """The words by which the table's reader can recognise the log's header."""
    wanted = [*options.ids.known, DATED]
    for key, choice in options.chosen.items():
        # A role's choice is a heading. A filter's key is a heading, and its choice is a cell.
        name = choice if key in ROLES else key
        wanted += [part for part in str(name).split("+") if not part.isdecimal()]
    if "id" in options.chosen:
        wanted.append(RAGGED)  # This marker allows rows whose last cells are missing.
    return wanted
