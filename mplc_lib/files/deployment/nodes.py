"""The node file: its columns' roles, and the sensors and gateways that it lists.

To add a role:

1. Give its headings in `tables.headings.SPELLINGS`, in lower case with no spaces or underscores.
2. List it here. An optional role counts where `columns` names it, or `read_problem` asks for it.
3. Read its values in the stage of `read_problem` that it belongs to, such as `power`.

If it changes what a plan costs, the contributing page says what else must learn of it.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import compress

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.gateways import gateway_rows
from mplc_lib.files.deployment.headerless import by_position
from mplc_lib.files.deployment.ids import Ids
from mplc_lib.files.deployment.notes import Notes, as_point
from mplc_lib.files.deployment.positions import read_positions, settle_coordinates, warn_of_doubts
from mplc_lib.files.geography import Projection
from mplc_lib.files.tables.columns import Columns, as_id
from mplc_lib.files.tables.headings import role_of
from mplc_lib.files.tables.roles import Choices
from mplc_lib.files.tables.table import Table
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import argument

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
