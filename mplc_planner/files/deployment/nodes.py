"""The node file: the roles of its columns, its ids, and the sensors and gateways that it lists.

To add a role:

1. Give its headings in `tables.headings.SPELLINGS`, in lower case with no spaces or underscores.
2. List it here. An optional role counts where `columns` names it, or `read_problem` asks for it.
3. Read its values in the stage of `read_problem` that it belongs to, such as `power`.

If the role changes what a plan costs, the contributing page says what else must learn of it.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import argument, counted, some_of
from mplc_planner.files.deployment.gateways import GivenGateways, further_gateways
from mplc_planner.files.deployment.notes import Notes, as_point
from mplc_planner.files.deployment.positions import (
    projection_of,
    read_positions,
    settle_coordinates,
    warn_of_doubts,
)
from mplc_planner.files.deployment.unused import Column, warn_of_unused
from mplc_planner.files.geography import Projection
from mplc_planner.files.tables.columns import Columns, as_id
from mplc_planner.files.tables.headings import role_of
from mplc_planner.files.tables.numbers import is_number, read_number
from mplc_planner.files.tables.roles import Choices
from mplc_planner.files.tables.table import Table

NODE_ROLES = ("id", "x", "y", "z", "latitude", "longitude", "energy", "voltage")
# These roles change the model, so a column has such a role only where that was asked for.
_SWITCHED_ROLES = ("idle", "mains", "relay")
# No other argument asks for the spreading factor, and `doubts` warns of a column that holds one.
OPTIONAL_ROLES = (*_SWITCHED_ROLES, "spreading_factor")

# A hardware address of six to eight bytes, such as 00:12:4b:00:0a:1b.
_ADDRESS = re.compile(r"(?:0x)?((?:[\da-f]{2}[:-]?){5,7}[\da-f]{2})")


# The sensors and the gateways


@dataclass(frozen=True)
class SitePlaces:
    """Where the sensors and the gateways stand, in metres.

    Attributes:
        columns: The sensors' rows of the node file.
        ids: The sensors' ids.
        positions: The sensors' positions.
        gateways: The position of each gateway, by name.
        unplaced: Gateways that were named but have no row in the node file, and so no position yet.
        projection: How degrees became metres, if the node file is in degrees.
    """

    columns: Columns
    ids: list[str]
    positions: Floats
    gateways: dict[str, Floats]
    unplaced: list[str]
    projection: Projection | None


def read_site(columns: Columns, given: GivenGateways, notes: Notes) -> SitePlaces:
    """Read every row's id and position, and separate the gateways from the sensors."""
    columns = settle_coordinates(columns)
    projection = projection_of(columns)
    places = given.places
    if projection:
        notes.say(projection.describe())
        places = [projection.place(place, "the sink", notes.warn) for place in places]
        for place in places:
            notes.say(f"The sink lies at {as_point(place)} m.")

    positions = read_positions(columns, projection)
    ids = _read_ids(columns, notes)
    warn_of_doubts(positions, ids, bool(projection or columns.unit("x")), notes)

    named = list(dict.fromkeys(map(Ids(ids).match, given.ids)))
    named += further_gateways(columns.table, ids, GivenGateways(places, named), notes)
    is_gateway = np.isin(ids, named)
    is_sensor = ~is_gateway
    if not is_sensor.any():
        raise InputError("every row of the node file is a gateway")

    gateways = {f"sink{count}": place for count, place in enumerate(places, 1)}
    gateways.update(zip(compress(ids, is_gateway), positions[is_gateway], strict=True))
    return SitePlaces(
        columns=columns.only(is_sensor),
        ids=list(compress(ids, is_sensor)),
        positions=positions[is_sensor],
        gateways=gateways,
        unplaced=[name for name in named if name not in gateways],
        projection=projection,
    )


# The roles of the columns


def node_columns(
    table: Table,
    chosen: Choices,
    asked_for: Collection[str],
    has_energy: bool,
    decimal: str | None,
    notes: Notes,
) -> Columns:
    """Give the node file's columns their roles.

    `chosen` holds the user's own choices, and `asked_for` the optional roles that other arguments
    have switched on. `has_energy` says whether a table with no header must hold the batteries.
    """
    if table.headings is None and not chosen:
        chosen = _roles_by_position(table, has_energy)
    optional = [role for role in OPTIONAL_ROLES if role in asked_for or role in chosen]
    columns = Columns.of(table, [*NODE_ROLES, *optional], chosen, decimal)

    def switched_off(column: Column) -> str | None:
        role = role_of(column.heading)
        if role not in _SWITCHED_ROLES or role in optional:
            return None
        return f"To use it, give {argument('columns', {role: column.choice})}."

    # These warnings come early, since they can explain why a node lists no battery.
    warn_of_unused(table, columns.at.values(), [switched_off], notes)
    return columns


class _ColumnRange(NamedTuple):
    """The smallest and the largest number in a column."""

    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


def _roles_by_position(table: Table, has_energy: bool) -> Choices:
    """Read a table with no header in the order id, x, y, z, energy. If that is unclear, ask."""
    energy_role = ["energy"] if has_energy else []
    other_columns = table.width - len(energy_role)
    has_ids = _starts_with_ids(table, other_columns)
    id_role = ["id"] if has_ids else []
    axes = other_columns - len(id_role)

    # Whole numbers in no particular order could be ids just as well as values of x.
    could_start_with_ids = not has_ids and axes > 1 and all(map(str.isdecimal, _first_texts(table)))
    if not 1 <= axes <= 3 or could_start_with_ids:
        example = _columns_argument(["id", "x", "y", *energy_role])
        message = (
            f"{table.name} has no header, and its {counted(table.width, 'column')} could be read "
            f"in several ways: say which is which, as in {example}"
        )
        if has_energy:
            message += f", or give {argument('energy')} if no column holds the batteries"
        raise InputError(message)

    roles = [*id_role, *("x", "y", "z")[:axes], *energy_role]
    if has_ids and axes == 3 and _is_constant(table, at=1):
        example = _columns_argument(["id", "", "x", "y", *energy_role])
        raise InputError(
            f"{table.name} has no header, and would be read as {', '.join(roles)} with the same x "
            f"in every row. If column 2 is a time, as in Cooja's positions, give {example}"
        )
    if has_energy and axes == 1 and _last_column_could_be_y(table):
        raise InputError(
            f"{table.name} has no header, and its last column could be y or the battery: give "
            f"{argument('energy')} if it is y, or {_columns_argument(roles)} if the nodes lie on a "
            "line"
        )
    return {role: number for number, role in enumerate(roles, 1)}


def _starts_with_ids(table: Table, other_columns: int) -> bool:
    """Whether the first column surely holds ids. `other_columns` counts all but the batteries."""
    if not all(is_number(cells[0]) for _, cells in table.rows):
        return True
    if other_columns == 4:  # A position takes three columns at most.
        return True
    texts = _first_texts(table)
    if other_columns <= 1 or not all(map(str.isdecimal, texts)):
        return False
    steps = np.diff([float(text) for text in texts])
    counts_up = len(texts) > 1 and bool((steps == 1).all())
    has_leading_zeros = any(len(text) > 1 and text[0] == "0" for text in texts)
    return counts_up or has_leading_zeros


def _first_texts(table: Table) -> list[str]:
    return [as_id(cells[0]) for _, cells in table.rows]


def _columns_argument(roles: list[str]) -> str:
    """The argument that gives the columns these roles in order. An empty role skips a column."""
    return argument("columns", {role: number for number, role in enumerate(roles, 1) if role})


def _range_of(table: Table, at: int) -> _ColumnRange | None:
    """The range of a column's numbers, whatever their decimal mark, or None if there are none."""
    values = []
    for _, cells in table.rows:
        cell = cells[at]
        if not is_number(cell):
            continue
        if isinstance(cell, str):
            cell = read_number(cell, ".") or read_number(cell, ",") or 0
        values.append(cell)
    if not values:
        return None
    return _ColumnRange(min(values), max(values))


def _is_constant(table: Table, at: int) -> bool:
    numbers = _range_of(table, at)
    return numbers is not None and numbers.low == numbers.high


def _last_column_could_be_y(table: Table) -> bool:
    """A y spans about as much as x does, while batteries run from a good part of full to full."""
    x = _range_of(table, table.width - 2)
    last = _range_of(table, table.width - 1)
    if x is None or last is None:
        return False
    spans_like_x = 0.1 * x.width < last.width < 10 * x.width
    spans_like_batteries = 0.3 * last.high <= last.low <= 0.9 * last.high
    return spans_like_x and not spans_like_batteries


# The ids


def _read_ids(columns: Columns, notes: Notes) -> list[str]:
    table = columns.table
    if "id" not in columns:
        notes.defaults.append("ids n1, n2, ... in the order of the rows")
        return [f"n{row + 1}" for row in range(len(table.rows))]

    no_id_column = argument("columns", {"id": ""})
    row_of: dict[str, int] = {}
    for row, cell in columns.cells("id"):
        if cell is None:
            advice = f"fill it in, or number the nodes by row with {no_id_column}"
            raise columns.fault(row, "id", f"is missing: {advice}")
        node = as_id(cell)
        if node in row_of:
            raise InputError(
                f"{table.place(row)}: the id {node!r} is repeated from {table.row_word} "
                f"{row_of[node]} ({no_id_column} numbers the nodes by row)"
            )
        row_of[node] = row
    return list(row_of)


class Ids:
    """The one rule by which an id in any file or argument finds its node.

    An id matches as it was typed. Failing that, it matches in its plain form (see `plain_form`),
    provided that only one node has that form.
    """

    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        plain_forms = {node: plain_form(node) for node in self.known}
        counts = Counter(plain_forms.values())
        self._by_plain_form = {
            plain: node for node, plain in plain_forms.items() if counts[plain] == 1
        }
        self._respelt: dict[str, str] = {}

    def knows(self, cell: object) -> bool:
        if cell is None:
            return False
        name = as_id(cell)
        return name in self.known or plain_form(name) in self._by_plain_form

    def match(self, cell: object) -> str:
        """The id as the node file spells it, or the cell's own text if it matches no node."""
        name = as_id(cell)
        if name in self.known or not self.knows(name):
            return name
        node = self._by_plain_form[plain_form(name)]
        self._respelt[name] = node
        return node

    def remarks(self) -> list[str]:
        """A remark on the ids that have matched only in their plain form, if there were any."""
        if not self._respelt:
            return []
        pairs = [f"{name!r} for {node!r}" for name, node in self._respelt.items()]
        return [f"spells some ids differently from the node file, and has {some_of(pairs, 3)}"]


def plain_form(name: str) -> str:
    """Drop what spreadsheets and tools change: case, leading zeros and an address's separators."""
    words = unicodedata.normalize("NFKC", name).casefold().split()
    plain = " ".join(words)
    address = _ADDRESS.fullmatch(plain)
    if address:
        plain = re.sub("[:-]", "", address[1])
    whole_number = re.fullmatch(r"0*(\d+)(?:\.0+)?", plain)
    if whole_number:
        return whole_number[1]
    return plain
