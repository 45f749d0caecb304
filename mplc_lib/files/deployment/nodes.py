"""The node file: its columns' roles, and the sensors and gateways that it lists.

To add a role:

1. Give its headings in `tables.headings.SPELLINGS`, in lower case with no spaces or underscores.
2. List it here. An optional role counts where `columns` names it, or `read_problem` asks for it.
3. Read its values in the stage of `read_problem` that it belongs to, such as `power`.

If it changes what a plan costs, the contributing page says what else must learn of it.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.gateways import gateway_rows
from mplc_lib.files.deployment.notes import Notes, as_point
from mplc_lib.files.deployment.positions import read_positions, settle_coordinates, warn_of_doubts
from mplc_lib.files.geography import Projection
from mplc_lib.files.tables.columns import Columns, as_id
from mplc_lib.files.tables.headings import role_of
from mplc_lib.files.tables.numbers import is_number, read_number
from mplc_lib.files.tables.roles import Choices
from mplc_lib.files.tables.table import Table
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import argument, counted, some_of

NODE_ROLES = ("id", "x", "y", "z", "latitude", "longitude", "energy", "voltage")
# These change the model, so a column has such a role only where that was asked for.
OPTIONAL_ROLES = ("idle", "mains", "relay")


@dataclass(frozen=True)
class Site:
    """The sensors' rows of the node file, in metres, and the gateways by name.

    A gateway that was named but is no row has no place yet, and is among the `unplaced`.
    """

    columns: Columns
    ids: list[str]
    positions: Floats
    gateways: dict[str, Floats]
    unplaced: list[str]
    projection: Projection | None


def node_columns(
    table: Table,
    chosen: Choices,
    asked_for: Collection[str],
    has_energy: bool,
    decimal: str | None,
    notes: Notes,
) -> Columns:
    """`asked_for` are the optional roles that other arguments have switched on."""
    if table.headings is None and not chosen:
        chosen = by_position(table, has_energy)
    optional = [role for role in OPTIONAL_ROLES if role in asked_for or role in chosen]
    columns = Columns.of(table, [*NODE_ROLES, *optional], chosen, decimal)
    for at, heading in enumerate(table.headings or ()):
        role = role_of(heading)
        if role in OPTIONAL_ROLES and role not in optional and at not in columns.at.values():
            notes.warn(
                f"the column {heading!r} was ignored, and it may change the lifetime. "
                f"To use it, give {argument('columns', {role: heading})}."
            )
    return columns


def read_site(columns: Columns, sinks: list[Floats], named: list[str], notes: Notes) -> Site:
    """`sinks` are gateways by place, in the file's coordinates, and `named` those by id."""
    columns, projection = settle_coordinates(columns)
    if projection:
        notes.say(projection.describe())
        sinks = [projection.place(place, "the sink", notes.warn) for place in sinks]
        notes.say(*(f"The sink lies at {as_point(place)} m." for place in sinks))
    positions, ids = read_positions(columns, projection), _ids(columns, notes)
    warn_of_doubts(positions, ids, bool(projection), notes)
    named = list(dict.fromkeys(map(Ids(ids).match, named)))
    named += gateway_rows(columns.table, ids, bool(sinks), named, notes)

    sensors = ~np.isin(ids, named)
    if not sensors.any():
        raise InputError("every row of the node file is a gateway")
    gateways = {f"sink{count}": place for count, place in enumerate(sinks, 1)}
    gateways |= zip(compress(ids, ~sensors), positions[~sensors], strict=True)
    unplaced = [name for name in named if name not in gateways]
    sensor_ids = list(compress(ids, sensors))
    return Site(
        columns.only(sensors), sensor_ids, positions[sensors], gateways, unplaced, projection
    )


def _ids(columns: Columns, notes: Notes) -> list[str]:
    table, by_row = columns.table, argument("columns", {"id": ""})
    if "id" not in columns:
        notes.defaults.append("ids n1, n2, ... in the order of the rows")
        return [f"n{row + 1}" for row in range(len(table.rows))]
    first_seen: dict[str, int] = {}
    for number, cell in columns.cells("id"):
        if cell is None:
            advice = f"fill it in, or number the nodes by row with {by_row}"
            raise columns.fault(number, "id", f"is missing: {advice}")
        if (node := as_id(cell)) in first_seen:
            raise InputError(
                f"{table.place(number)}: the id {node!r} is repeated from {table.row_word} "
                f"{first_seen[node]} ({by_row} numbers the nodes by row)"
            )
        first_seen[node] = number
    return list(first_seen)


# Which column is which in a node table with no header. Where that is unclear, we ask.


def by_position(table: Table, has_energy: bool) -> dict[str, str | int]:
    """Roles for a node table with no header, in the order id, x, y, z, energy."""
    count, battery = table.width, ["energy"] * has_energy
    first = [cells[0] for _, cells in table.rows]
    before_energy = count - has_energy
    texts = [as_id(cell) for cell in first]
    whole = all(text.isdecimal() for text in texts)
    counts_up = whole and len(texts) > 1 and bool((np.diff([float(t) for t in texts]) == 1).all())
    padded = whole and any(len(text) > 1 and text[0] == "0" for text in texts)
    has_ids = not all(map(is_number, first)) or before_energy == 4
    has_ids = has_ids or (before_energy > 1 and (counts_up or padded))
    axes = before_energy - has_ids
    if not 1 <= axes <= 3 or (whole and not has_ids and before_energy > 1):
        message = (
            f"{table.name} has no header, and its {counted(count, 'column')} could be read in "
            f"several ways: say which is which, as in {_numbered('id', 'x', 'y', *battery)}"
        )
        if has_energy:
            message += f", or give {argument('energy')} if no column holds the batteries"
        raise InputError(message)
    roles = ["id"] * has_ids + list("xyz"[:axes]) + battery
    chosen: dict[str, str | int] = {role: at for at, role in enumerate(roles, 1)}
    spans = [_spread(table, at) for at in range(count)]
    if has_ids and axes == 3 and spans[1] and spans[1][0] == spans[1][1]:
        raise InputError(
            f"{table.name} has no header, and would be read as {', '.join(roles)} with the same x "
            "in every row. If column 2 is a time, as in Cooja's positions, give "
            + _numbered("id", "", "x", "y", *battery)
        )
    if has_energy and axes == 1 and _could_be_y(spans[-2], spans[-1]):
        raise InputError(
            f"{table.name} has no header, and its last column could be y or the battery: give "
            f"{argument('energy')} if it is y, or {_numbered(*roles)} if the nodes lie on a line"
        )
    return chosen


def _numbered(*roles: str) -> str:
    return argument("columns", {role: at for at, role in enumerate(roles, 1) if role})


def _spread(table: Table, at: int) -> tuple[float, float] | None:
    cells = (row[at] for _, row in table.rows)
    values = [
        (read_number(c, ".") or read_number(c, ",") or 0) if isinstance(c, str) else c
        for c in cells
        if is_number(c)
    ]
    return (min(values), max(values)) if values else None


def _could_be_y(x: tuple[float, float] | None, last: tuple[float, float] | None) -> bool:
    """It spans about as much as x does, and not as batteries do: from a good part to the whole."""
    if not x or not last or not 0.1 * (x[1] - x[0]) < last[1] - last[0] < 10 * (x[1] - x[0]):
        return False
    return not 0.3 * last[1] <= last[0] <= 0.9 * last[1]


# The one rule by which an id in any file or argument finds its node.

_ADDRESS = re.compile(r"(?:0x)?((?:[\da-f]{2}[:-]?){5,7}[\da-f]{2})")


def _plain(name: str) -> str:
    """Without what spreadsheets and tools change: case, leading zeros, an address's separators."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    if address := _ADDRESS.fullmatch(name):
        name = re.sub("[:-]", "", address[1])
    whole = re.fullmatch(r"0*(\d+)(?:\.0+)?", name)
    return whole[1] if whole else name


class Ids:
    """An id matches as typed, or else in its plain form, if only one node has that."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        counts = Counter(map(_plain, self.known))
        self._by_plain = {_plain(node): node for node in self.known if counts[_plain(node)] == 1}
        self._respelt: dict[str, str] = {}

    def knows(self, cell: object) -> bool:
        return cell is not None and (
            as_id(cell) in self.known or _plain(as_id(cell)) in self._by_plain
        )

    def match(self, cell: object) -> str:
        """The node's own id, or the cell's text if it is no node's."""
        name = as_id(cell)
        if name in self.known or not self.knows(name):
            return name
        return self._respelt.setdefault(name, self._by_plain[_plain(name)])

    def remarks(self) -> list[str]:
        pairs = [f"{name!r} for {node!r}" for name, node in self._respelt.items()]
        return (
            [f"spells some ids differently from the node file, and has {some_of(pairs, 3)}"]
            if pairs
            else []
        )
