"""Earlier measurements: a column for each node, or a row for each reading."""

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


def read_readings(
    source: Any,
    nodes: list[str],
    chosen: Choices,
    unit: str | None,
    decimal: str | None,
    encoding: str | None,
    notes: Notes,
) -> Readings:
    named = [
        part for name in chosen.values() for part in str(name).split("+") if not part.isdecimal()
    ]
    wanted = [*nodes, *named, *[RAGGED] * ("id" in chosen)]
    table, pieces = read_in_pieces(source, wanted, encoding, ("readings", "data"))
    layout = find_layout(table, ids := Ids(nodes), chosen, unit)
    unit = _unit(table.name, [unit_of(table.heading(at)) for at in layout.values], unit)
    cells = (row[at] for _, row in table.rows for at in layout.values)
    mark, remarks = decimal_mark(cells, decimal, table.name, table.delimiter)

    log = Log(table, layout, ids, mark, notes)
    frame = log.read(pieces).dropna(how="all").dropna(axis=1, how="all")
    notes.say(
        *account(table, log.rows, layout.describe(table), layout.used, remarks + ids.remarks())
    )
    gaps = frame.isna().to_numpy().sum()
    times = f"readings at {len(frame):,} times"
    if log.thinned:
        times = f"thinned evenly to {times}"
    notes.say(f"{table.name}: {times}, with {counted(gaps, 'missing value')}.")
    frame[:] = _without_faults(frame.to_numpy(np.float64), list(frame.columns), table.name, notes)

    values = frame.reindex(columns=nodes).to_numpy(np.float64)
    if unknown := list(compress(nodes, ~known_nodes(values))):
        notes.say(
            "These nodes have too few readings, so they are not used to estimate the others: "
            f"{some_of(unknown, NAMED)}."
        )
    return Readings(values, unit)


def _unit(name: str, stated: list[str], given: str | None) -> str:
    first, *others = [unit for unit in stated if unit] or [given or ""]
    if other := next((unit for unit in others if not same_unit(unit, first)), None):
        raise InputError(f"{name} mixes the units {first} and {other}")
    if given and not same_unit(given, first):
        raise InputError(
            f"{argument('readings_unit', given)} contradicts {name}, which is in {first}"
        )
    return given or first


def _without_faults(values: Floats, nodes: list[str], name: str, notes: Notes) -> Floats:
    for cause, faulty in find_faults(values).items():
        if (counts := faulty.sum(axis=0)).any():
            worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
            whose = some_of([f"{counts[at]:,} from {nodes[at]}" for at in worst], 5)
            examples = some_of([f"{value:g}" for value in np.unique(values[faulty])], 3)
            notes.say(
                f"{name}: {counts.sum():,} of its values were left out because {cause}: {whose}. "
                f"The values were {examples}."
            )
            values = np.where(faulty, np.nan, values)
    return values


# Which columns of a log hold the times, the nodes and the values.

_ROLES = ("id", "time", "value")
_ROW_NUMBERS = ("", "index", "record", "row", "unnamed0")


@dataclass(frozen=True)
class Layout:
    """In a wide log, each of the `values` columns belongs to one of the `nodes`. In a long one,
    there is a single such column, and the column `id` says whose it is. Rows count only if they
    have the cells in `only`."""

    times: list[int]
    values: list[int]
    nodes: list[str]
    id: int | None
    only: dict[int, str]

    @property
    def used(self) -> list[int]:
        return [*self.times, *self.values, *self.only, *([] if self.id is None else [self.id])]

    def describe(self, table: Table) -> str:
        parts = [f"time from {' and '.join(repr(table.heading(at)) for at in self.times)}"]
        parts = parts if self.times else ["no times"]
        if self.id is None:
            parts.append(f"a column for each of {len(self.nodes):,} nodes")
        else:
            parts.append(f"id from {table.heading(self.id)!r}")
            parts.append(f"value from {table.heading(self.values[0])!r}")
        return ", ".join(parts + [f"only {table.heading(at)} {v}" for at, v in self.only.items()])


def find_layout(table: Table, ids: Ids, chosen: Choices, unit: str | None) -> Layout:
    if "id" not in chosen:
        _take_header_of_ids(table, ids, "time" in chosen)
    only = {find_column(table, key): str(v) for key, v in chosen.items() if key not in _ROLES}
    times = _chosen_times(table, chosen["time"]) if "time" in chosen else time_columns(table)
    others = [at for at in range(table.width) if at not in (*times, *only)]
    owners = {} if "id" in chosen else _owners(table, others, ids)
    if len(set(owners.values())) > 1:
        owners = _one_for_each_node(table, owners, str(chosen.get("value", "")), unit)
        return Layout(times, list(owners), list(owners.values()), None, only)

    who = find_column(table, chosen["id"]) if "id" in chosen else _id_column(table, others, ids)
    if "value" in chosen:
        values = [find_column(table, chosen["value"])]
    else:
        values = [at for at in others if at != who and _holds_values(table, at)]
        values = [
            at for at in values if unit and same_unit(unit_of(table.heading(at)), unit)
        ] or values
    if not times or who is None or not values:
        raise InputError(
            f"{table.name} needs either a column for each node id, or three columns with a time, "
            f"an id and a value, but it has {some_of(table.headings or (), 12)}. Say which is "
            "which with " + argument("readings_columns", dict.fromkeys(_ROLES, "HEADING"))
        )
    if len(values) > 1:
        headings = [table.heading(at) for at in values]
        raise InputError(
            f"{table.name} has values in {some_of(headings, 8)}: pick one, as in "
            + argument("readings_columns", {"value": headings[-1].partition(" (")[0]})
        )
    return Layout(times, values, [], who, only)


def unit_of(heading: str) -> str:
    """From `air (°C)`, or from HOBO's `Temp, °C (LGR S/N: 7)`."""
    found = re.search(r", ?([^,(:]+?) ?\(", heading) or re.search(r"[(\[]([^:]*)[)\]]", heading)
    return found[1].strip() if found else ""


def same_unit(one: str, other: str) -> bool:
    plain = (re.sub(r"°|^deg(rees?)?|\s", "", unit.casefold()) for unit in (one, other))
    return len(set(plain)) == 1


def _chosen_times(table: Table, name: str | int) -> list[int]:
    """A heading may itself hold a plus, as in `GMT+01:00`."""
    try:
        return [find_column(table, name)] if name != "" else []
    except InputError:
        return [find_column(table, part) for part in str(name).split("+")]


def _take_header_of_ids(table: Table, ids: Ids, has_times: bool) -> None:
    """Ids that are numbers look like a row of data."""
    if table.headings is not None:
        return
    first = [as_id(cell) if cell is not None else "" for cell in table.rows[0][1]]
    nodes = [cell for cell in first if ids.knows(cell) and "." not in cell]
    if len(set(nodes)) == len(nodes) > max(1, len(first) // 2):
        table.headings, table.rows = first, table.rows[1:]
    elif len(first) == len(ids.known) and not has_times:
        table.headings = list(ids.known)
        table.notes.append("has no header, so its columns were taken in the order of the nodes")
    else:
        raise InputError(
            f"{table.name} has no header, and its {len(first)} columns are not one for each of the "
            f"{len(ids.known)} nodes: give it a header of node ids, or number its columns, as in "
            + argument("readings_columns", {"time": 1, "id": 2, "value": 3})
        )


def _owners(table: Table, columns: list[int], ids: Ids) -> dict[int, str]:
    """The node of each column whose heading is an id, or failing that, holds one as a word."""
    headings = {at: table.headings[at] for at in columns if table.headings}
    names = {
        at: h if ids.knows(h) else re.split(r"[(\[]", h)[0].strip() for at, h in headings.items()
    }
    owners = {at: ids.match(name) for at, name in names.items() if ids.knows(name)}
    if len(set(owners.values())) > 1 or _id_column(table, columns, ids, by_cells=False) is not None:
        return owners
    for at, heading in headings.items():
        pieces = re.findall(r"[\w:.-]*\w", heading)
        words = [word for piece in pieces for word in (piece, *re.split(r"[_:]|^X(?=\d)", piece))]
        if len(named := {ids.match(word) for word in words if ids.knows(word)}) == 1:
            owners[at] = named.pop()
    return {at: node for at, node in owners.items() if _holds_values(table, at)}


def _one_for_each_node(
    table: Table, owners: dict[int, str], word: str, unit: str | None
) -> dict[int, str]:
    kept = {at: n for at, n in owners.items() if word.casefold() in table.heading(at).casefold()}
    if not kept:
        raise InputError(f"{table.name} has no node's column with {word!r} in its heading")
    kept = {
        at: n for at, n in kept.items() if unit and same_unit(unit_of(table.heading(at)), unit)
    } or kept
    node, count = Counter(kept.values()).most_common(1)[0]
    if count > 1:
        both = [repr(table.heading(at)) for at in kept if kept[at] == node]
        raise InputError(
            f"{table.name} has two columns for one node, {' and '.join(both[:2])}: give a word of "
            f"the heading to use, with {argument('readings_columns', {'value': 'WORD'})}"
        )
    return kept


def _id_column(table: Table, columns: list[int], ids: Ids, by_cells: bool = True) -> int | None:
    """The column whose cells most often are ids. A heading that says so settles a near tie."""

    def fit(at: int) -> float:
        named = role_of(table.heading(at)) == "id"
        if not named and (not by_cells or _counts_rows(table, at)):
            return 0
        return (
            sum(ids.knows(cells[at]) for _, cells in table.rows[:400]) / len(table.rows[:400])
            + named / 2
        )

    best = max(columns, key=fit, default=None)
    return best if best is not None and fit(best) >= 0.5 else None


def _counts_rows(table: Table, at: int) -> bool:
    word = split_heading(table.headings[at])[0] if table.headings else None
    cells = [as_id(cells[at]) for _, cells in table.rows[:400]]
    return word in _ROW_NUMBERS and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _holds_values(table: Table, at: int) -> bool:
    return any(is_number(cells[at]) for _, cells in table.rows[:400]) and not _counts_rows(
        table, at
    )


# A log's rows, thinned as they are read, become a table of times and nodes.


_MOST_TIMES, _MOST_CELLS = 6_000, 12_000_000
_SPARSEST = 4  # Cells for each reading, once the rows have become a table of times and nodes.
_FEW = 0.05  # Of the rows. So many may repeat a time, as when the clocks go back.
_MOST_KINDS = 50  # Of a column that may tell rows apart, such as a depth.
# Times are kept by the fraction of their number times this. Unlike every n-th time, that is even
# over the year and over the day, and needs no count in advance.
_GOLDEN = (5**0.5 - 1) / 2


class Log:
    """`read` gives a row for each time kept, in order, and a column for each logged node."""

    def __init__(self, table: Table, layout: Layout, ids: Ids, mark: str, notes: Notes) -> None:
        self._table, self._layout, self._ids, self._mark, self._notes = (
            table,
            layout,
            ids,
            mark,
            notes,
        )
        self._numbers = {node: number for number, node in enumerate(ids.known)}
        self._strangers: dict[str, None] = {}
        self.rows, self.thinned = 0, False

    def read(self, pieces: Pieces) -> "pd.DataFrame":
        import pandas as pd

        wanted = filter(len, map(self._wanted_rows, pieces))
        if (first := next(wanted, None)) is None:
            raise InputError(
                f"{self._table.name} has no rows with {self._layout.describe(self._table)}"
            )
        clock = clock_for(self._table, self._layout.times, first) if self._layout.times else None
        most = min(_MOST_TIMES, _MOST_CELLS // len(self._numbers))
        kept, timeless, share = pd.DataFrame(), 0, 1.0
        for piece in chain([first], wanted):
            times = clock(piece) if clock else piece.index.to_numpy(float)
            self.rows, timeless = self.rows + len(piece), timeless + int(np.isnan(times).sum())
            rows = pd.DataFrame({"time": times, "node": self._nodes(piece)}, piece.index)
            if piece is first:
                origin, step = np.nanmin(times), _usual_step(rows)
                self._ask_about_repeats(piece, rows)
            # Nodes seldom report at the same instant, so each row goes to the nearest usual step.
            rows["step"] = np.round((times - origin) / step)
            rows = rows[(rows["step"] * _GOLDEN % 1 < share) & (rows["node"] >= 0)]
            values = as_numbers(piece.loc[rows.index, self._layout.values], self._mark)
            kept = pd.concat([kept, rows.join(pd.DataFrame(values, rows.index))])
            if len(ranks := np.unique(kept["step"] * _GOLDEN % 1)) > most:
                share, self.thinned = ranks[most], True
                kept = kept[kept["step"] * _GOLDEN % 1 < share]
        self._mention(timeless)
        return self._by_time_and_node(kept)

    def _wanted_rows(self, piece: "pd.DataFrame") -> "pd.DataFrame":
        piece = piece.loc[self._table.rows[0][0] :]
        for at, value in self._layout.only.items():
            piece = piece[by_cell(piece[at], Ids([value]).knows)]
        return piece

    def _nodes(self, piece: "pd.DataFrame") -> Floats | int:
        """Each row's node by its number, or -1 for a stranger. In a wide log all rows are alike."""
        if self._layout.id is None:
            return 0
        places, cells = distinct(piece[self._layout.id])
        self._strangers |= dict.fromkeys(as_id(c) for c in cells[:-1] if not self._ids.knows(c))
        return np.array([self._numbers.get(self._ids.match(cell), -1) for cell in cells])[places]

    def _ask_about_repeats(self, piece: "pd.DataFrame", rows: "pd.DataFrame") -> None:
        """Rows with one node and time may be of different depths or quantities."""
        rows = rows[rows["node"] >= 0].dropna()
        if (repeats := rows.duplicated().sum()) <= _FEW * len(rows):
            return
        for at in sorted(set(range(self._table.width)) - set(self._layout.used)):
            places, kinds = distinct(piece[at].loc[rows.index])
            if (
                len(kinds) <= _MOST_KINDS
                and rows.assign(kind=places).duplicated().sum() < _FEW * repeats
            ):
                heading = self._table.heading(at)
                raise InputError(
                    f"{self._table.name} has several rows for one node and time, which differ "
                    f"in {heading!r} ({some_of(kinds[:-1], 5)}): keep one kind, as in "
                    f"{argument('readings_columns', {heading: kinds[0]})}, or if it is part of "
                    f"the time, join it as in {argument('readings_columns', {'time': 'Date+Time'})}"
                )

    def _mention(self, timeless: int) -> None:
        name = self._table.name
        if timeless:
            say = self._notes.warn if timeless > _FEW * self.rows else self._notes.say
            say(f"{name} has no time in {timeless:,} of its rows, which we left out.")
        if self._strangers:
            self._notes.say(
                f"{name} has readings from ids that are not in the node file, which were left out: "
                f"{some_of(list(self._strangers), NAMED)}."
            )

    def _by_time_and_node(self, kept: "pd.DataFrame") -> "pd.DataFrame":
        name, is_wide = self._table.name, self._layout.id is None
        kept, before = kept.drop_duplicates(), len(kept)
        if before > len(kept):
            self._notes.say(
                f"{name} repeats {before - len(kept):,} of its rows exactly, and each was counted "
                "only once."
            )
        keys = ["time"] if is_wide else ["step", "node"]
        if not is_wide and kept["step"].nunique() * kept["node"].nunique() > _SPARSEST * len(kept):
            raise InputError(
                f"{name} has few times at which several nodes report: give times as numbers or as "
                "dates such as 2026-04-08 10:15, from a stretch in which all nodes were running"
            )
        merged = kept.groupby(keys)[list(range(len(self._layout.values)))].median()
        if lost := len(kept) - len(merged):
            words = (
                f"{name} repeats a node and a time in {lost:,} of its rows, so we took the median "
                "of the repeated readings"
            )
            if lost > _FEW * len(kept):
                self._notes.warn(
                    f"{words}. That smooths the readings, so the error may be too low."
                )
            else:
                self._notes.say(f"{words}.")
        if is_wide:
            return merged.set_axis(self._layout.nodes, axis=1)
        return merged[0].unstack().rename(columns=dict(enumerate(self._numbers)))


def _usual_step(rows: "pd.DataFrame") -> float:
    steps = rows.sort_values("time").groupby("node")["time"].diff()
    return float(steps[steps > 0].median()) if (steps > 0).any() else 1.0
