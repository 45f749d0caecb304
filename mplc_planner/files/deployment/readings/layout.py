"""Which columns of a table hold the times, the nodes and the values.

Every layout comes down to a list of *channels*. A channel is one column of values, together with
the columns of its times and with its owner. A *wide* table has a channel for each node, and the
headings name the owners. A *long* table has one channel, and a column of ids names the owner of
each row. A single logger's file has one channel too, whose owner is named above the header or in
the file's name. Loggers that were pasted side by side are several such tables in one.
"""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.wording import argument, some_of
from mplc_planner.files.deployment.nodes import Ids
from mplc_planner.files.deployment.readings import names, units
from mplc_planner.files.deployment.readings.contents import Contents
from mplc_planner.files.deployment.unused import Column
from mplc_planner.files.tables.columns import as_id
from mplc_planner.files.tables.numbers import is_date
from mplc_planner.files.tables.roles import Choices, find_column
from mplc_planner.files.tables.table import SAMPLE_ROWS, Cells, Table
from mplc_planner.files.tables.times import time_columns

ROLES = ("id", "time", "value")


class IdColumn(NamedTuple):
    """The column `at` names each row's node, by its id or else by a longer name that holds it."""

    at: int
    has_longer_names: bool


class ValueColumn(NamedTuple):
    """A column of `values`, the columns of its `times` (if any), and its node or column of ids."""

    times: tuple[int, ...]
    values: int
    owner: str | IdColumn

    @property
    def columns(self) -> list[int]:
        if isinstance(self.owner, IdColumn):
            return [*self.times, self.values, self.owner.at]
        return [*self.times, self.values]


@dataclass(frozen=True)
class Layout:
    """How to read one table.

    Attributes:
        channels: The columns of values, with their times and owners.
        only: A row counts only if it has these cells in these columns.
        ignored: The columns that the user has told us to ignore.
        unit_columns: The columns that give the unit of the values.
        with_unit_in_cells: The columns of values whose numbers are followed by a unit.
    """

    channels: list[ValueColumn]
    only: dict[int, str]
    ignored: set[int]
    unit_columns: list[int]
    with_unit_in_cells: set[int]

    @property
    def used(self) -> set[int]:
        of_channels = [at for channel in self.channels for at in channel.columns]
        return {*of_channels, *self.only, *self.unit_columns}

    def describe(self, table: Table) -> str:
        times, values, owner = self.channels[0]
        time_count = len({channel.times for channel in self.channels})
        parts = []
        if time_count > 1:
            parts.append(f"{time_count:,} loggers side by side, each with its own times")
        elif times:
            parts.append("time from " + " and ".join(repr(table.heading(at)) for at in times))
        else:
            parts.append("no times")

        if isinstance(owner, IdColumn):
            parts.append(f"id from {table.heading(owner.at)!r}")
        if isinstance(owner, str) and len(self.channels) > 1:
            parts.append(f"a column for each of {len(self.channels):,} nodes")
        else:
            parts.append(f"value from {table.heading(values)!r}")
        if self.unit_columns:
            parts.append(f"unit from {table.heading(self.unit_columns[0])!r}")
        for at, cell in self.only.items():
            parts.append(f"only {table.heading(at)} {cell}")
        return ", ".join(parts)


def find_layout(
    table: Table, path: Path | None, ids: Ids, chosen: Choices, unit: str | None
) -> Layout:
    """`path` is the table's file, if it has one. `chosen` and `unit` are the user's choices."""
    if table.headings is None and not chosen.keys() & {"id", "value"}:
        _supply_header(table, ids, has_times="time" in chosen)
    in_name = names.nodes_in_file_name(path, ids) if path else set()
    return _LayoutSearch(table, ids, chosen, unit).layout(in_name)


def _supply_header(table: Table, ids: Ids, has_times: bool) -> None:
    """Give headings to a table in which the table's reader found none."""
    _, first_cells = table.rows[0]
    texts = ["" if cell is None else as_id(cell) for cell in first_cells]
    named = [text for text in texts if ids.knows(text) and "." not in text]
    are_distinct = len(set(named)) == len(named)
    if are_distinct and len(named) > max(1, len(texts) // 2):
        # A header of ids that are numbers looks like a row of data.
        table.headings = texts
        table.rows = table.rows[1:]
    elif len(texts) == 2 and is_date(texts[0]):
        table.headings = ["time", "value"]
    elif len(texts) == len(ids.known) and not has_times:
        table.headings = list(ids.known)
        table.notes.append("has no header, so its columns were taken in the order of the nodes")
    else:
        example = argument("readings_columns", {"time": 1, "id": 2, "value": 3})
        raise InputError(
            f"{table.name} has no header, and its {len(texts)} columns are not one for each of the "
            f"{len(ids.known)} nodes: give it a header of node ids, or number its columns, as in "
            f"{example}"
        )


class _LayoutSearch:
    """The search for one table's layout.

    We first list every channel that the table may have, and then keep one for each owner.
    """

    def __init__(self, table: Table, ids: Ids, chosen: Choices, unit: str | None) -> None:
        self._table = table
        self._ids = ids
        self._contents = Contents(table, ids)
        self._chosen = chosen
        self._unit = unit

        # The user's choice of values is a column, or else a word that several headings may have.
        self._chosen_values: list[int] = []
        if "value" in chosen:
            with suppress(InputError):
                self._chosen_values = [find_column(table, chosen["value"])]

        # A choice that is no role, such as {"depth": 10}, selects rows. An empty one says that we
        # should ignore the column.
        filters = {
            find_column(table, key): str(cell) for key, cell in chosen.items() if key not in ROLES
        }
        self._only = {at: cell for at, cell in filters.items() if cell}
        self._ignored = filters.keys() - self._only.keys()
        self._columns = [at for at in range(table.width) if at not in self._ignored]

    def layout(self, in_name: set[str]) -> Layout:
        """`in_name` are the nodes that the name of the table's file mentions."""
        candidates = self._side_by_side()
        if not candidates:
            candidates = self._candidates(self._columns, self._table.titles, in_name)
        if not candidates:
            raise self._unknown_layout(in_name)

        channels = self._one_for_each_owner(candidates)
        value_columns = [channel.values for channel in channels]
        return Layout(
            channels,
            self._only,
            self._ignored,
            self._unit_columns(channels),
            with_unit_in_cells=set(filter(self._contents.has_unit_in_cells, value_columns)),
        )

    # The channels

    def _candidates(
        self, columns: list[int], titles: list[Cells], in_name: set[str]
    ) -> list[ValueColumn]:
        """The channels that `columns` may hold, as a wide table, a long one or one logger's."""
        times = self._time_columns(columns)
        others = [at for at in columns if at not in times]
        owners = self._owners(others)
        in_headings = set(owners.values())
        if len(in_headings) > 1:
            return [ValueColumn(times, at, node) for at, node in owners.items()]

        part = replace(self._table, titles=titles)
        nodes = names.nodes_of_logger(part, in_headings, in_name, self._ids)
        unowned = [at for at in others if at not in owners]
        owner: str | IdColumn | None = self._id_column(unowned, is_named=bool(nodes))
        if owner is None and len(nodes) == 1:
            owner = nodes.pop()
        if owner is None or not times:
            return []
        # A logger's name usually heads its readings, but some loggers put it above the row numbers.
        under_its_name = [at for at in owners if not self._contents.counts_up(at)]
        if owner in in_headings and under_its_name and "value" not in self._chosen:
            others = under_its_name
        return [ValueColumn(times, at, owner) for at in self._value_columns(others, owner)]

    def _side_by_side(self) -> list[ValueColumn]:
        """The channels of several owners that have times of their own, and are named in one way."""
        by_way = defaultdict(list)
        for block in self._blocks():
            titles = [cells[block[0] : block[-1] + 1] for cells in self._table.titles]
            for channel in self._candidates(block, titles, in_name=set()):
                way = "by a heading or a title"
                if isinstance(channel.owner, IdColumn):
                    way = re.sub(r"[\W\d_]", "", self._table.heading(channel.owner.at))
                by_way[way].append(channel)
        for channels in by_way.values():
            times, _, owners = zip(*channels, strict=True)
            if len(set(times)) > 1 and len(set(owners)) > 1:
                return channels
        return []

    def _blocks(self) -> list[list[int]]:
        """The columns, cut into a block for each run of columns of times, if there are several."""
        columns = self._columns
        is_time = [at in self._contents.times for at in columns]
        changes = list(enumerate(pairwise([False, *is_time, False])))
        starts = [place for place, change in changes if change == (False, True)]
        ends = [place for place, change in changes if change == (True, False)]
        if len(starts) < 2 or self._chosen.keys() & {"id", "time"}:
            return []

        # If the first logger's id or values come before its times, then so do those of the others.
        lead = 0
        for place, at in enumerate(columns[: starts[0]]):
            if self._owners([at]) or self._score_as_ids(at, is_named=True) >= 0.5:
                lead = max(lead, starts[0] - place)
        cuts = [start - lead for start in starts[1:]]
        if lead and is_time[-1]:
            cuts = ends[:-1]
        blocks = [columns[start:end] for start, end in pairwise([0, *cuts, len(columns)])]
        return [block for block in blocks if block]

    def _one_for_each_owner(self, candidates: list[ValueColumn]) -> list[ValueColumn]:
        """Where an owner has several columns, the user's word and unit choose among them."""
        heading = self._table.heading
        word = str(self._chosen.get("value", ""))
        channels = [
            each for each in candidates if word.casefold() in heading(each.values).casefold()
        ]
        if [each.values for each in candidates] == self._chosen_values:
            channels = candidates
        if not channels:
            headings = [heading(each.values) for each in candidates]
            raise InputError(
                f"{self._table.name} has no column {word!r}, and no heading with that word, among "
                f"its values: {some_of(headings, 8)}"
            )
        channels = list(filter(self._is_in_chosen_unit, channels)) or channels

        counts = Counter(each.owner for each in channels)
        owner, count = counts.most_common(1)[0]
        if count > 1:
            headings = [heading(each.values) for each in channels if each.owner == owner]
            example = names.without_unit(headings[0]) if len(counts) == 1 else "WORD"
            raise InputError(
                f"{self._table.name} has values in {some_of(headings, 8)}: pick one by its heading "
                f"or a word of it, as in {argument('readings_columns', {'value': example})}"
            )
        return channels

    def _unknown_layout(self, in_name: set[str]) -> InputError:
        table = self._table
        in_headings = set(self._owners(self._columns).values())
        nodes = names.nodes_of_logger(table, in_headings, in_name, self._ids)
        roles = argument("readings_columns", dict.fromkeys(ROLES, "HEADING"))
        advice = "it needs a time and a value, and one node's id in its name"
        if len(nodes) > 1:
            advice = f"its name and contents must name one node, not {some_of(sorted(nodes), 3)}"
        return InputError(
            f"{table.name} needs either a column for each node id, or three columns with a time, "
            f"an id and a value, but it has {some_of(table.headings or (), 12)}. Say which is "
            f"which with {roles}. If it is one logger's file, {advice}. The nodes are called "
            f"{some_of(list(self._ids.known), 5)}, and {argument('columns', {'id': 'HEADING'})} "
            "takes their ids from another column"
        )

    # The times

    def _time_columns(self, columns: list[int]) -> tuple[int, ...]:
        if "time" not in self._chosen:
            return tuple(time_columns(self._table, columns))
        name = self._chosen["time"]
        if name == "":
            return ()
        # A plus joins columns, as in `Date+Time`, but a heading may hold a plus too: `GMT+01:00`.
        try:
            return (find_column(self._table, name),)
        except InputError:
            return tuple(find_column(self._table, part) for part in str(name).split("+"))

    # The owners

    def _owners(self, columns: list[int]) -> dict[int, str]:
        """The node of each column whose heading is an id, or else holds an id as a word."""
        headings = self._table.headings
        if not headings or "id" in self._chosen:
            return {}
        exact = {}
        by_word = {}
        for at in columns:
            nodes = names.nodes_in(headings[at], self._ids)
            if len(nodes) != 1 or at in self._only:
                continue
            (node,) = nodes
            if names.ids_in(headings[at], self._ids, word_patterns=()):
                exact[at] = node
            if at in self._contents.numbers:
                by_word[at] = node
        if len(set(exact.values())) > 1 or any(map(self._contents.is_headed_id, columns)):
            return exact
        return by_word

    def _id_column(self, columns: list[int], is_named: bool) -> IdColumn | None:
        """The user's choice, or else the column whose cells most often name nodes."""
        if "id" in self._chosen:
            best = find_column(self._table, self._chosen["id"])
        else:
            scores = {at: self._score_as_ids(at, is_named) for at in columns}
            if max(scores.values(), default=0) < 0.5:
                return None
            best = max(scores, key=lambda at: scores[at])
        contents = self._contents
        has_longer_names = contents.share_of_ids(best) > 0 and not contents.has_plain_ids(best)
        return IdColumn(best, has_longer_names)

    def _score_as_ids(self, at: int, is_named: bool) -> float:
        """A heading that says "id" counts as much as half of the cells, and settles a near tie."""
        contents = self._contents
        share = contents.share_of_ids(at)
        if is_named:
            # A logger that is named elsewhere may number its rows or repeat a serial number, and
            # its readings may be whole numbers that happen to be ids.
            is_serial_number = share == 0 and contents.is_constant(at)
            is_the_only_number = contents.numbers - contents.times == {at}
            if is_serial_number or is_the_only_number or contents.counts_up(at):
                return 0
        if contents.is_headed_id(at):
            return share + 0.5
        if contents.is_index(at) or (at in self._only and at in contents.numbers):
            return 0
        return share

    # The values and their units

    def _value_columns(self, columns: list[int], owner: str | IdColumn) -> list[int]:
        """Those of one logger's `columns`, or of a long table's, that may hold the values."""
        if set(self._chosen_values).intersection(columns):
            return self._chosen_values
        contents = self._contents
        numbers = [at for at in columns if at in contents.numbers and at not in self._only]
        if isinstance(owner, IdColumn):
            numbers = [at for at in numbers if at != owner.at]
        measured = [at for at in numbers if not contents.holds_labels(at)] or numbers
        # Beside plain numbers, cells such as `10cm` or `87%` more often describe the logger.
        plain = [at for at in measured if not contents.has_unit_in_cells(at)]
        if plain and "value" not in self._chosen:
            return plain
        return measured

    def _is_in_chosen_unit(self, channel: ValueColumn) -> bool:
        stated = units.unit_in_heading(self._table.heading(channel.values))
        return bool(self._unit and units.same_unit(stated, self._unit))

    def _unit_columns(self, channels: list[ValueColumn]) -> list[int]:
        used = {at for channel in channels for at in channel.columns}
        others = [at for at in self._columns if at not in used]
        numbers = self._contents.numbers - self._contents.times - self._only.keys()
        has_rivals = any(at in numbers and not self._contents.holds_labels(at) for at in others)
        headings = [self._table.heading(channel.values) for channel in channels]
        top = replace(self._table, rows=self._table.rows[:SAMPLE_ROWS])
        return [at for at in others if units.gives_unit(Column(top, at), headings, has_rivals)]
