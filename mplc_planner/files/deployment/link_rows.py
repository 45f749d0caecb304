"""What every kind of links file is read into, and the checks on cells that those kinds share."""

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats
from mplc_planner.files.tables.pieces import by_cell
from mplc_planner.files.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

SPREADING_FACTORS = range(7, 13)
BANDWIDTH = 125  # Kilohertz. All our costs are for channels of this width.
NO_SPREADING = 0  # This stands for an empty cell in the column of spreading factors.
_BAD_SPREADING = -1  # This stands for a cell that holds no spreading factor that we know.
# Cells such as `9`, `SF9` and `SF9BW125`.
SPREADING_CELL = re.compile(
    r"(?P<prefix>SF ?)?(?P<factor>\d\d?)(?:[.,]0*|\W?BW ?(?P<kilohertz>125|250|500))?",
    re.IGNORECASE,
)
_NOT_STATED = ("none", "nan", "na", "n/a", "null", "-")


class LinkRow(NamedTuple):
    """One direction of a link.

    `spreading` counts the link's packets at each spreading factor, as far as the file states them.
    """

    sender: str
    receiver: str
    delivery: float
    spreading: Mapping[int, int]


class Survey(NamedTuple):
    """The links of a file, and what else a log of uplinks shows.

    Attributes:
        board: The settings of the network, as keys of a board file.
        without_adr: The nodes whose uplinks say that they do not use ADR.
        silent_for: For each node that fell silent, the seconds by which the log outlasts it.
    """

    links: list[LinkRow]
    board: Mapping[str, Any] = {}
    without_adr: tuple[str, ...] = ()
    silent_for: Mapping[str, float] = {}


def refuse_first(
    is_wrong: Flags, cells: "pd.Series[Any]", table: Table, fault_of: Callable[[str], str]
) -> None:
    """Raise an error for the first wrong cell, if any. `fault_of` words it from the cell's text."""
    if is_wrong.any():
        row = cells.index[int(is_wrong.argmax())]
        raise InputError(f"{table.place(row)}: {fault_of(str(cells.at[row]))}")


def is_stated(cell: Any) -> bool:
    return str(cell).casefold() not in _NOT_STATED


def read_spreading(cells: "pd.Series[Any]", heading: str, table: Table) -> NDArray[np.int64]:
    """Each cell's spreading factor, or `NO_SPREADING`. A wider channel than ours gets a note."""
    factors = by_cell(cells, _spreading_factor)
    rule = f"{heading} must be from 7 to 12"
    refuse_first(factors == _BAD_SPREADING, cells, table, lambda text: f"{rule}, not '{text}'")
    note_wide_channels(by_cell(cells, _kilohertz), table)
    return factors


def note_wide_channels(kilohertz: Floats, table: Table) -> None:
    if (kilohertz > BANDWIDTH).any():
        table.notes.append(
            f"has rows on a channel wider than {BANDWIDTH} kHz. We charge those packets as at "
            f"{BANDWIDTH} kHz, which overstates their cost"
        )


def _spreading_factor(cell: Any) -> int:
    if not is_stated(cell):
        return NO_SPREADING
    parts = SPREADING_CELL.fullmatch(str(cell))
    if parts is None or int(parts["factor"]) not in SPREADING_FACTORS:
        return _BAD_SPREADING
    return int(parts["factor"])


def _kilohertz(cell: Any) -> float:
    parts = SPREADING_CELL.fullmatch(str(cell))
    if parts is None:
        return BANDWIDTH
    return float(parts["kilohertz"] or BANDWIDTH)
