"""A log's rows, thinned as they are read, become a table of times and nodes."""

from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.nodes import Ids
from mplc_lib.files.deployment.notes import Notes
from mplc_lib.files.deployment.readings_layout import Layout
from mplc_lib.files.tables.columns import as_id
from mplc_lib.files.tables.pieces import Pieces, as_numbers, by_cell, distinct
from mplc_lib.files.tables.table import Table
from mplc_lib.files.tables.times import clock_for
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import NAMED, argument, some_of

if TYPE_CHECKING:
    import pandas as pd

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
