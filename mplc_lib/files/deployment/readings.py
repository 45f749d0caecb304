"""The nodes' past measurements, from a logger's file to a table of times and nodes.

A *wide* log has a column for each node. A *long* log has a row for each reading, with a time, an id
and a value. We first find which columns hold what. Then we read the rows in pieces, and thin them
as we go if the log has too many times. Last, we leave out the values that `readings_faults` takes
for a sensor's faults.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.nodes import Ids
from mplc_lib.files.deployment.notes import Notes, account
from mplc_lib.files.deployment.readings_faults import find_faults
from mplc_lib.files.tables.columns import as_id
from mplc_lib.files.tables.headings import role_of, split_heading
from mplc_lib.files.tables.numbers import decimal_mark, is_number
from mplc_lib.files.tables.pieces import Pieces, as_numbers, by_cell, distinct, read_in_pieces
from mplc_lib.files.tables.roles import Choices, find_column
from mplc_lib.files.tables.table import RAGGED, Table
from mplc_lib.files.tables.times import clock_for, time_columns
from mplc_lib.model.arrays import Floats
from mplc_lib.model.problem import Readings
from mplc_lib.planning.estimation import known_nodes
from mplc_lib.wording import NAMED, argument, counted, some_of

if TYPE_CHECKING:
    import pandas as pd

_ROLES = ("id", "time", "value")
_ROW_NUMBER_HEADINGS = ("", "index", "record", "row", "unnamed0")
_SAMPLE_ROWS = 400  # We judge what a column holds from this many rows.

# A log is thinned until it has no more than this many times, and this many cells.
_MOST_TIMES = 6_000
_MOST_CELLS = 12_000_000
# The table of times and nodes may have this many cells for each reading. The rest are gaps.
_SPARSEST = 4
# This share of the rows counts as few. So many may repeat a time, as when the clocks go back.
_FEW = 0.05
# A column that tells rows apart, such as a depth, has no more than this many different values.
_MOST_KINDS = 50
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_STRANGER = -1  # This is the node number of an id that is not in the node file.


def read_readings(
    source: Any,
    nodes: list[str],
    chosen: Choices,
    unit: str | None,
    decimal: str | None,
    encoding: str | None,
    notes: Notes,
) -> Readings:
    """Read a log for these `nodes`. `chosen` and `unit` are the user's columns and unit, if any."""
    wanted = _wanted_headings(nodes, chosen)
    table, pieces = read_in_pieces(source, wanted, encoding, ("readings", "data"))
    ids = Ids(nodes)
    layout = _find_layout(table, ids, chosen, unit)
    unit = _common_unit(table, layout.values, unit)
    value_cells = (cells[at] for _, cells in table.rows for at in layout.values)
    mark, remarks = decimal_mark(value_cells, decimal, table.name, table.delimiter)

    log = _Log(table, layout, ids, mark, notes)
    frame = log.read(pieces)
    frame = frame.dropna(how="all").dropna(axis=1, how="all")
    remarks = remarks + ids.remarks()
    notes.say(*account(table, log.row_count, layout.describe(table), layout.used, remarks))
    notes.say(f"{table.name}: {_size_in_words(frame, log.is_thinned)}.")

    frame[:] = _without_faults(frame.to_numpy(np.float64), list(frame.columns), table.name, notes)
    values = frame.reindex(columns=nodes).to_numpy(np.float64)
    unknown = list(compress(nodes, ~known_nodes(values)))
    if unknown:
        notes.say(
            "These nodes have too few readings, so they are not used to estimate the others: "
            f"{some_of(unknown, NAMED)}."
        )
    return Readings(values, unit)


def _wanted_headings(nodes: list[str], chosen: Choices) -> list[str]:
    """The words by which the table's reader can recognise the log's header."""
    wanted = list(nodes)
    for name in chosen.values():
        wanted += [part for part in str(name).split("+") if not part.isdecimal()]
    if "id" in chosen:
        wanted.append(RAGGED)  # This marker allows rows whose last cells are missing.
    return wanted


def _size_in_words(frame: "pd.DataFrame", is_thinned: bool) -> str:
    gaps = frame.isna().to_numpy().sum()
    size = f"readings at {len(frame):,} times, with {counted(gaps, 'missing value')}"
    if is_thinned:
        return f"thinned evenly to {size}"
    return size


def _without_faults(values: Floats, nodes: list[str], name: str, notes: Notes) -> Floats:
    for cause, is_faulty in find_faults(values).items():
        counts = is_faulty.sum(axis=0)
        if not counts.any():
            continue
        worst_first = np.argsort(-counts, kind="stable")
        by_node = [f"{counts[at]:,} from {nodes[at]}" for at in worst_first if counts[at]]
        examples = [f"{value:g}" for value in np.unique(values[is_faulty])]
        notes.say(
            f"{name}: {counts.sum():,} of its values were left out because {cause}: "
            f"{some_of(by_node, 5)}. The values were {some_of(examples, 3)}."
        )
        values = np.where(is_faulty, np.nan, values)
    return values


# The unit


def _common_unit(table: Table, columns: list[int], given: str | None) -> str:
    """The unit on which the headings and the user agree. It is empty if nobody names one."""
    units = [_unit_in(table.heading(at)) for at in columns]
    stated = [unit for unit in units if unit]
    if not stated:
        return given or ""
    first = stated[0]
    for other in stated[1:]:
        if not _same_unit(other, first):
            raise InputError(f"{table.name} mixes the units {first} and {other}")
    if given and not _same_unit(given, first):
        raise InputError(
            f"{argument('readings_unit', given)} contradicts {table.name}, which is in {first}"
        )
    return given or first


def _unit_in(heading: str) -> str:
    """The unit in a heading such as `air (°C)`, or such as HOBO's `Temp, °C (LGR S/N: 7)`."""
    after_comma = re.search(r", ?([^,(:]+?) ?\(", heading)
    in_brackets = re.search(r"[(\[]([^:]*)[)\]]", heading)
    found = after_comma or in_brackets
    return found[1].strip() if found else ""


def _same_unit(first: str, second: str) -> bool:
    return _plain_unit(first) == _plain_unit(second)


def _plain_unit(unit: str) -> str:
    """Spell `°C`, `degC` and `degrees C` alike."""
    return re.sub(r"°|^deg(rees?)?|\s", "", unit.casefold())


def _prefer_unit(table: Table, columns: list[int], unit: str | None) -> list[int]:
    """The columns whose headings name the user's `unit`, or all the columns if none does."""
    if not unit:
        return columns
    matching = [at for at in columns if _same_unit(_unit_in(table.heading(at)), unit)]
    return matching or columns


# Which columns hold what


@dataclass(frozen=True)
class _Layout:
    """Which columns of a log hold the times, the nodes and the values.

    Attributes:
        times: The columns that together give a row's time. There may be none.
        values: The columns of values. A wide log has one for each node, and a long log only one.
        nodes: In a wide log, the node to which each column of values belongs.
        id: In a long log, the column that says whose reading a row holds. A wide log has None.
        only: A row counts only if it has these cells in these columns.
    """

    times: list[int]
    values: list[int]
    nodes: list[str]
    id: int | None
    only: dict[int, str]

    @property
    def used(self) -> list[int]:
        used = [*self.times, *self.values, *self.only]
        if self.id is not None:
            used.append(self.id)
        return used

    def describe(self, table: Table) -> str:
        if self.times:
            headings = [repr(table.heading(at)) for at in self.times]
            parts = [f"time from {' and '.join(headings)}"]
        else:
            parts = ["no times"]
        if self.id is None:
            parts.append(f"a column for each of {len(self.nodes):,} nodes")
        else:
            parts.append(f"id from {table.heading(self.id)!r}")
            parts.append(f"value from {table.heading(self.values[0])!r}")
        for at, cell in self.only.items():
            parts.append(f"only {table.heading(at)} {cell}")
        return ", ".join(parts)


def _find_layout(table: Table, ids: Ids, chosen: Choices, unit: str | None) -> _Layout:
    """A log is wide if its headings name several nodes, unless the user chose a column of ids."""
    may_be_wide = "id" not in chosen
    if may_be_wide and table.headings is None:
        _supply_header(table, ids, has_times="time" in chosen)

    # A choice that is no role, such as {"depth": 10}, selects rows.
    only = {find_column(table, key): str(cell) for key, cell in chosen.items() if key not in _ROLES}
    times = _time_columns(table, chosen)
    others = [at for at in range(table.width) if at not in times and at not in only]

    if may_be_wide:
        owners = _owners(table, others, ids)
        if _names_several_nodes(owners):
            word = str(chosen.get("value", ""))
            owners = _one_column_per_node(table, owners, word, unit)
            return _Layout(times, list(owners), list(owners.values()), id=None, only=only)

    id_column = _id_column(table, others, ids, chosen)
    candidates = [at for at in others if at != id_column]
    values = _value_columns(table, candidates, chosen, unit)
    if not times or id_column is None or not values:
        example = argument("readings_columns", dict.fromkeys(_ROLES, "HEADING"))
        raise InputError(
            f"{table.name} needs either a column for each node id, or three columns with a time, "
            f"an id and a value, but it has {some_of(table.headings or (), 12)}. Say which is "
            f"which with {example}"
        )
    if len(values) > 1:
        headings = [table.heading(at) for at in values]
        without_unit = headings[-1].partition(" (")[0]
        example = argument("readings_columns", {"value": without_unit})
        raise InputError(
            f"{table.name} has values in {some_of(headings, 8)}: pick one, as in {example}"
        )
    return _Layout(times, values, nodes=[], id=id_column, only=only)


def _supply_header(table: Table, ids: Ids, has_times: bool) -> None:
    """Give headings to a wide log in which the table's reader found none."""
    _, first_cells = table.rows[0]
    texts = ["" if cell is None else as_id(cell) for cell in first_cells]
    named = [text for text in texts if ids.knows(text) and "." not in text]
    are_distinct = len(set(named)) == len(named)
    if are_distinct and len(named) > max(1, len(texts) // 2):
        # A header of ids that are numbers looks like a row of data.
        table.headings = texts
        table.rows = table.rows[1:]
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


def _time_columns(table: Table, chosen: Choices) -> list[int]:
    if "time" not in chosen:
        return time_columns(table)
    name = chosen["time"]
    if name == "":
        return []
    # A plus joins columns, as in `Date+Time`, but a heading may hold a plus too: `GMT+01:00`.
    try:
        return [find_column(table, name)]
    except InputError:
        return [find_column(table, part) for part in str(name).split("+")]


def _owners(table: Table, columns: list[int], ids: Ids) -> dict[int, str]:
    """The node of each column whose heading is an id, or failing that, holds an id as a word."""
    if not table.headings:
        return {}
    owners = {}
    for at in columns:
        name = table.headings[at]
        if not ids.knows(name):
            name = re.split(r"[(\[]", name)[0].strip()  # Drop a unit in brackets.
        if ids.knows(name):
            owners[at] = ids.match(name)
    has_column_of_ids = any(_is_headed_id(table, at) for at in columns)
    if _names_several_nodes(owners) or has_column_of_ids:
        return owners

    for at in columns:
        named = {ids.match(word) for word in _words_in(table.headings[at]) if ids.knows(word)}
        if len(named) == 1:
            owners[at] = named.pop()
    return {at: node for at, node in owners.items() if _holds_values(table, at)}


def _names_several_nodes(owners: dict[int, str]) -> bool:
    return len(set(owners.values())) > 1


def _words_in(heading: str) -> list[str]:
    """Each word of a heading, and its parts, as in `temp_n7` or in R's `X7` for the id 7."""
    words = []
    for word in re.findall(r"[\w:.-]*\w", heading):
        words.append(word)
        words += re.split(r"[_:]|^X(?=\d)", word)
    return words


def _one_column_per_node(
    table: Table, owners: dict[int, str], word: str, unit: str | None
) -> dict[int, str]:
    """Where a node has several columns, choose by the user's `word` of the heading, and `unit`."""
    with_word = [at for at in owners if word.casefold() in table.heading(at).casefold()]
    if not with_word:
        raise InputError(f"{table.name} has no node's column with {word!r} in its heading")
    kept = {at: owners[at] for at in _prefer_unit(table, with_word, unit)}
    node, column_count = Counter(kept.values()).most_common(1)[0]
    if column_count > 1:
        headings = [repr(table.heading(at)) for at in kept if kept[at] == node]
        raise InputError(
            f"{table.name} has two columns for one node, {' and '.join(headings[:2])}: give a word "
            f"of the heading to use, with {argument('readings_columns', {'value': 'WORD'})}"
        )
    return kept


def _id_column(table: Table, columns: list[int], ids: Ids, chosen: Choices) -> int | None:
    """The user's choice, or else the column whose cells most often are ids.

    A heading that says "id" counts as much as half of the cells, so it settles a near tie.
    """
    if "id" in chosen:
        return find_column(table, chosen["id"])

    def score(at: int) -> float:
        is_headed_id = _is_headed_id(table, at)
        if not is_headed_id and _counts_rows(table, at):
            return 0
        cells = _sample(table, at)
        share_of_ids = sum(map(ids.knows, cells)) / len(cells)
        if is_headed_id:
            return share_of_ids + 0.5
        return share_of_ids

    best = max(columns, key=score, default=None)
    if best is None or score(best) < 0.5:
        return None
    return best


def _value_columns(
    table: Table, columns: list[int], chosen: Choices, unit: str | None
) -> list[int]:
    """The user's choice, or else every column of a long log that could hold the values."""
    if "value" in chosen:
        return [find_column(table, chosen["value"])]
    with_values = [at for at in columns if _holds_values(table, at)]
    return _prefer_unit(table, with_values, unit)


def _sample(table: Table, at: int) -> list[Any]:
    return [cells[at] for _, cells in table.rows[:_SAMPLE_ROWS]]


def _is_headed_id(table: Table, at: int) -> bool:
    return role_of(table.heading(at)) == "id"


def _counts_rows(table: Table, at: int) -> bool:
    """Whether a column merely numbers the rows, as the index of a saved DataFrame does."""
    if not table.headings:
        return False
    word, _ = split_heading(table.headings[at])
    texts = [as_id(cell) for cell in _sample(table, at)]
    are_distinct = len(set(texts)) == len(texts)
    return word in _ROW_NUMBER_HEADINGS and all(map(str.isdecimal, texts)) and are_distinct


def _holds_values(table: Table, at: int) -> bool:
    return any(map(is_number, _sample(table, at))) and not _counts_rows(table, at)


# The rows


class _Log:
    """Turns a log's rows into a table of times and nodes, and thins them while it reads.

    Attributes:
        row_count: How many rows have been read, not counting those that the layout leaves out.
        is_thinned: Whether the log had too many times to keep them all.
    """

    def __init__(self, table: Table, layout: _Layout, ids: Ids, mark: str, notes: Notes) -> None:
        self._table = table
        self._layout = layout
        self._ids = ids
        self._decimal_mark = mark
        self._notes = notes
        self._node_numbers = {node: number for number, node in enumerate(ids.known)}
        self._strangers: dict[str, None] = {}  # The keys are unknown ids, in the order of the log.
        self._timeless_count = 0
        self.row_count = 0
        self.is_thinned = False

    def read(self, pieces: Pieces) -> "pd.DataFrame":
        """A row for each time that is kept, in order, and a column for each node in the log."""
        kept = self._thinned_rows(pieces)
        self._note_rows_left_out()
        kept = self._without_exact_repeats(kept)
        if self._layout.id is None:
            by_time = self._medians(kept, ["time"])
            return by_time.set_axis(self._layout.nodes, axis=1)
        self._check_nodes_report_together(kept)
        by_step_and_node = self._medians(kept, ["step", "node"])
        by_step = by_step_and_node[0].unstack()
        return by_step.rename(columns=dict(enumerate(self._node_numbers)))

    def _thinned_rows(self, pieces: Pieces) -> "pd.DataFrame":
        """The time, node and step of each row that is kept, with its values in columns 0, 1, ..."""
        import pandas as pd

        selected = map(self._selected_rows, pieces)
        filled_pieces = (piece for piece in selected if len(piece))
        first = next(filled_pieces, None)
        if first is None:
            raise InputError(
                f"{self._table.name} has no rows with {self._layout.describe(self._table)}"
            )
        clock = _row_numbers
        if self._layout.times:
            clock = clock_for(self._table, self._layout.times, first)

        most_times = min(_MOST_TIMES, _MOST_CELLS // len(self._node_numbers))
        kept = pd.DataFrame()
        share_kept = 1.0
        for piece in chain([first], filled_pieces):
            times = clock(piece)
            self.row_count += len(piece)
            self._timeless_count += int(np.isnan(times).sum())
            rows = pd.DataFrame({"time": times, "node": self._nodes_of(piece)}, piece.index)
            if piece is first:
                start = np.nanmin(times)
                interval = _usual_interval(rows)
                self._ask_about_repeats(piece, rows)

            # Nodes seldom report at the same instant, so each row goes to the nearest usual step.
            rows["step"] = np.round((times - start) / interval)
            rows = rows[(_thinning_rank(rows) < share_kept) & (rows["node"] != _STRANGER)]
            values = as_numbers(piece.loc[rows.index, self._layout.values], self._decimal_mark)
            rows = rows.join(pd.DataFrame(values, rows.index))
            kept = pd.concat([kept, rows])

            ranks = np.unique(_thinning_rank(kept))
            if len(ranks) > most_times:
                self.is_thinned = True
                share_kept = ranks[most_times]
                kept = kept[_thinning_rank(kept) < share_kept]
        return kept

    def _selected_rows(self, piece: "pd.DataFrame") -> "pd.DataFrame":
        """The rows below the header that have the cells which the layout asks for."""
        first_row, _ = self._table.rows[0]
        piece = piece.loc[first_row:]
        for at, wanted_cell in self._layout.only.items():
            piece = piece[by_cell(piece[at], Ids([wanted_cell]).knows)]
        return piece

    def _nodes_of(self, piece: "pd.DataFrame") -> Floats | int:
        """The number of each row's node, or `_STRANGER`. All rows of a wide log count as node 0."""
        if self._layout.id is None:
            return 0
        places, cells = distinct(piece[self._layout.id])
        for cell in cells[:-1]:  # The last of the distinct cells stands for a missing cell.
            if not self._ids.knows(cell):
                self._strangers[as_id(cell)] = None
        numbers = [self._node_numbers.get(self._ids.match(cell), _STRANGER) for cell in cells]
        return np.array(numbers)[places]

    def _ask_about_repeats(self, piece: "pd.DataFrame", rows: "pd.DataFrame") -> None:
        """Refuse rows with one node and time that are of different depths or quantities."""
        rows = rows[rows["node"] != _STRANGER].dropna()
        repeats = rows.duplicated().sum()
        if repeats <= _FEW * len(rows):
            return
        unused_columns = sorted(set(range(self._table.width)) - set(self._layout.used))
        for at in unused_columns:
            places, kinds = distinct(piece[at].loc[rows.index])
            if len(kinds) > _MOST_KINDS:
                continue
            repeats_within_kinds = rows.assign(kind=places).duplicated().sum()
            if repeats_within_kinds < _FEW * repeats:
                heading = self._table.heading(at)
                raise InputError(
                    f"{self._table.name} has several rows for one node and time, which differ "
                    f"in {heading!r} ({some_of(kinds[:-1], 5)}): keep one kind, as in "
                    f"{argument('readings_columns', {heading: kinds[0]})}, or if it is part of "
                    f"the time, join it as in {argument('readings_columns', {'time': 'Date+Time'})}"
                )

    def _note_rows_left_out(self) -> None:
        name = self._table.name
        timeless = f"{name} has no time in {self._timeless_count:,} of its rows, which we left out."
        if self._timeless_count > _FEW * self.row_count:
            self._notes.warn(timeless)
        elif self._timeless_count:
            self._notes.say(timeless)
        if self._strangers:
            self._notes.say(
                f"{name} has readings from ids that are not in the node file, which were left out: "
                f"{some_of(list(self._strangers), NAMED)}."
            )

    def _without_exact_repeats(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        unique_rows = rows.drop_duplicates()
        repeats = len(rows) - len(unique_rows)
        if repeats:
            self._notes.say(
                f"{self._table.name} repeats {repeats:,} of its rows exactly, and each was counted "
                "only once."
            )
        return unique_rows

    def _check_nodes_report_together(self, rows: "pd.DataFrame") -> None:
        cell_count = rows["step"].nunique() * rows["node"].nunique()
        if cell_count > _SPARSEST * len(rows):
            raise InputError(
                f"{self._table.name} has few times at which several nodes report: give times as "
                "numbers or as dates such as 2026-04-08 10:15, from a stretch in which all nodes "
                "were running"
            )

    def _medians(self, rows: "pd.DataFrame", keys: list[str]) -> "pd.DataFrame":
        """Merge the rows that agree in their `keys`, by taking the median of their values."""
        value_columns = list(range(len(self._layout.values)))
        merged = rows.groupby(keys)[value_columns].median()
        repeats = len(rows) - len(merged)
        note = (
            f"{self._table.name} repeats a node and a time in {repeats:,} of its rows, so we took "
            "the median of the repeated readings."
        )
        if repeats > _FEW * len(rows):
            self._notes.warn(f"{note} That smooths the readings, so the error may be too low.")
        elif repeats:
            self._notes.say(note)
        return merged


def _row_numbers(piece: "pd.DataFrame", /) -> Floats:
    """The rows' numbers serve as the times of a log that has none."""
    return piece.index.to_numpy(float)


def _usual_interval(rows: "pd.DataFrame") -> float:
    """The median time between one node's successive readings, or 1 if no node has two times."""
    intervals = rows.sort_values("time").groupby("node")["time"].diff()
    positive = intervals[intervals > 0]
    if positive.empty:
        return 1.0
    return float(positive.median())


def _thinning_rank(rows: "pd.DataFrame") -> "pd.Series[float]":
    """A number from 0 to 1 for each row's step. Thinning keeps the steps with the lowest numbers.

    The number is the fractional part of the step times the golden ratio. Unlike keeping every n-th
    time, this choice is even over the year and over the day, and needs no count in advance.
    """
    return rows["step"] * _GOLDEN_RATIO % 1
