"""The node file: the roles of its columns, its ids, and the sensors and gateways that it lists.

To add a role, give its headings in `tables.headings`, list it here, and read its values in the
stage of `read_problem` that it belongs to. If the role changes what a plan costs, CONTRIBUTING.md
says what else must learn of it.
"""

import re
from dataclasses import dataclass
from itertools import compress
from types import SimpleNamespace

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import argument, counted
from mplc_planner.files.deployment.batteries import is_charge_left
from mplc_planner.files.deployment.gateways import further_gateways, read_gateways
from mplc_planner.files.deployment.ids import Ids
from mplc_planner.files.deployment.notes import Notes, as_point
from mplc_planner.files.deployment.positions import place_of, read_node_positions
from mplc_planner.files.geography import Projection
from mplc_planner.files.questions import question
from mplc_planner.files.tables.cells import as_text, kind_of
from mplc_planner.files.tables.header import Expected
from mplc_planner.files.tables.roles import assign_roles, suited_to
from mplc_planner.files.tables.sources import read_table
from mplc_planner.files.tables.table import Column, Table

_USUAL_ROLES = ("x", "y", "z", "latitude", "longitude", "energy", "voltage")
# These change the model, so a column has such a role only where an argument asks for it.
_OPTIONAL_ROLES = ("idle", "mains", "relay", "spreading_factor", "data_rate", "unit")
_ROLES = ("id", *_USUAL_ROLES, *_OPTIONAL_ROLES)
_FAR = 450_000  # Metres.


@dataclass(frozen=True)
class SitePlaces:
    """Where the sensors and the gateways stand, in metres.

    Attributes:
        table: The sensors' rows of the node file.
        ignored: The columns of that file that the user has told us to leave out.
        ids: The sensors' ids.
        positions: The sensors' positions.
        gateways: The position of each gateway, by name.
        unplaced: Gateways that were named but have no row in the node file, and so no position yet.
        projection: How degrees became metres, if the node file is in degrees.
    """

    table: Table
    ignored: set[int]
    ids: list[str]
    positions: Floats
    gateways: dict[str, Floats]
    unplaced: list[str]
    projection: Projection | None

    def all_ids(self) -> Ids:
        return Ids([*self.ids, *self.gateways, *self.unplaced])


def read_site(given: SimpleNamespace, notes: Notes) -> SitePlaces:
    """Read every row's id and position, and separate the gateways from the sensors."""
    places, named = read_gateways(given.sink, given.gateway)
    headings = {str(name).casefold() for name in given.columns.values() if name}
    table = read_table(given.nodes, Expected(_ROLES, headings), given.encoding, given.sheet)
    ignored = _assign_roles(table, given, has_own_gateways=bool(named) or len(places) > 1)
    positions, projection = read_node_positions(table, ignored, notes)
    ids = _read_ids(table, given, ignored, notes)
    if projection:
        places = [place_of(place, "sink", table, projection) for place in places]
        notes.say(*(f"The sink lies at {as_point(place)} m." for place in places))

    for place in places:
        if np.size(place) > 1 and (abs(positions[:, :2] - place[:2]).max(axis=1) > _FAR).all():
            raise InputError(
                f"the sink, at {as_point(place)}, lies more than {_FAR // 1000} km from every "
                f"node: give it in the same coordinates as {table.name}"
            )

    named = list(dict.fromkeys(map(Ids(ids).match, named)))
    named += further_gateways(table, ids, named, bool(places or named), notes)
    is_gateway = np.isin(ids, named)
    if is_gateway.all():
        raise InputError("every row of the node file is a gateway")
    gateways = {f"sink{count}": place for count, place in enumerate(places, 1)}
    gateways.update(zip(compress(ids, is_gateway), positions[is_gateway], strict=True))
    return SitePlaces(
        table.only(~is_gateway),
        ignored,
        list(compress(ids, ~is_gateway)),
        positions[~is_gateway],
        gateways,
        unplaced=[name for name in named if name not in gateways],
        projection=projection,
    )


def _assign_roles(table: Table, given: SimpleNamespace, has_own_gateways: bool) -> set[int]:
    """Give the columns their roles, and return those that the user wants left out."""
    chosen = {}
    ignored: set[int] = set()
    for key, name in given.columns.items():
        if name == "" and (key in _ROLES or table.named(key)):
            ignored.update(column.at for column in table.named(key))
        elif key in _ROLES:
            chosen[key] = table.find(name).at
        else:
            raise InputError(
                f"{argument('columns')} has no role {key!r}: choose from {', '.join(_ROLES)}"
            )
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"{argument('columns')} gives one column two roles")
    if table.headings is None and not chosen:
        chosen = _roles_by_position(table, has_energy=given.energy is None)

    roles = list(_USUAL_ROLES)
    # Columns for mains and relaying count once any argument goes beyond the paper's model.
    beyond_the_paper = (given.every, given.idle, given.last, given.links)
    if given.no_relay or has_own_gateways or any(each is not None for each in beyond_the_paper):
        roles += ["mains", "relay"]
    if given.idle is not None:
        roles.append("idle")
    roles = [role for role in roles if role not in given.columns]
    if given.energy is None and "energy" in roles and not suited_to("energy", table.columns):
        # Only one reading is left, so we need not ask whether to use the column.
        charges = [each.at for each in table.columns if is_charge_left(each)]
        if len(charges) == 1 and charges[0] not in {*ignored, *chosen.values()}:
            chosen["energy"] = charges[0]
    assign_roles(table, roles, given.decimal, chosen, ignored)
    return ignored


def _roles_by_position(table: Table, has_energy: bool) -> dict[str, int]:
    """Try a table with no header with ids and without, in the order id, x, y, z, energy."""
    first, width = table.columns[0], len(table.columns)
    readings = [
        [*ids, *axes, *["energy"] * has_energy]
        for ids in (["id"], [])
        for axes in (["x"], ["x", "y"], ["x", "y", "z"])
        if len(ids) + len(axes) + has_energy == width
    ]
    texts = list(map(as_text, first.cells))
    are_whole = all(map(str.isdecimal, texts))
    counts_up = are_whole and len(texts) > 1 and (np.diff(list(map(float, texts))) == 1).all()
    is_padded = are_whole and any(len(text) > 1 and text[0] == "0" for text in texts)
    if any(kind_of(cell) != "number" for cell in first.cells) or counts_up or is_padded:
        readings = readings[:1]
    elif not are_whole:
        readings = readings[-1:]

    answers: dict[str, dict[str, object]] = {}
    if len(readings) == 1 and readings[0][-2:] == ["x", "energy"] and _could_be_y(table):
        answers["If the last column is y, give your batteries, as in"] = {"energy": "27000J"}
    elif len(readings) == 1 and "z" in readings[0][3:] and len(table.columns[1].texts) == 1:
        readings.append(["id", "", "x", "y", *readings[0][4:]])  # Cooja writes a time before x.
    elif len(readings) == 1:
        return {role: at for at, role in enumerate(readings[0])}
    for roles in readings or [["id", "x", "y", *["energy"] * has_energy][:width]]:
        numbers = {role: number for number, role in enumerate(roles, 1) if role}
        answers[f"For {', '.join(numbers)}"] = {"columns": numbers}
    columns = counted(width, "column")
    doubt = f"{table.name} has no header, and its {columns} could be read in several ways."
    doubt += " A header, such as id,x (ft),y (ft), would settle their units too."
    raise question(doubt, answers)


def _could_be_y(table: Table) -> bool:
    """A y spans about as much as x does, while batteries run from a good part of full to full."""
    x, last = (each.values or [0] for each in table.columns[-2:])
    spans_like_x = 0.1 * np.ptp(x) < np.ptp(last) < 10 * np.ptp(x)
    return bool(spans_like_x and not 0.3 * max(last) <= min(last) <= 0.9 * max(last))


def _read_ids(table: Table, given: SimpleNamespace, ignored: set[int], notes: Notes) -> list[str]:
    if "id" not in table and "id" not in given.columns:
        taken = {*ignored, *table.roles.values()}
        free = [each for each in table.columns if each.at not in taken]
        if found := _column_of_ids(free, first_used=min(table.roles.values())):
            table.roles = {"id": found.at} | table.roles
    if "id" not in table:
        notes.defaults.append("ids n1, n2, ... in the order of the rows")
        return [f"n{row + 1}" for row in range(len(table))]

    column = table["id"]
    by_row = f"To number the nodes by row, give {argument('columns', {'id': ''})}"
    column.refuse(column.cells == "", f"is missing. {by_row}")
    row_of: dict[str, int] = {}
    for number, node in zip(table.numbers, map(as_text, column.cells), strict=True):
        if row_of.setdefault(node, number) != number:
            raise InputError(
                f"{table.name}, {table.row_word} {number}: the id {node!r} is repeated from "
                f"{table.row_word} {row_of[node]}. {by_row}"
            )
    return list(row_of)


def _column_of_ids(columns: list[Column], first_used: int) -> Column | None:
    """A column that is plainly headed id, or else the likeliest that tells every row apart."""
    headed = suited_to("id", columns)
    if headed and "id" in headed[0].heading.lower():
        return headed[0]
    others = [column for column in columns if _could_be_ids(column, column.at < first_used)]
    others.sort(key=lambda column: bool(column.values))  # Names beat the numbers of the rows.
    unique = [column for column in headed + others if len(column.texts) == len(column.cells)]
    return next(iter(unique or [column for column in headed[:1] if all(column.cells != "")]), None)


def _could_be_ids(column: Column, leads: bool) -> bool:
    """Under a heading such as `Station Name` they can. So can names or a count that lead a row."""
    if re.search(r"(\b|_)id$|I[Dd]$|(?i:name|eui)$", column.heading):
        return all(value % 1 == 0 for value in column.values)
    are_names = all(kind_of(cell) == "text" for cell in column.sample)
    rise = all(map(str.isdecimal, column.texts)) and column.values == sorted(column.values)
    return (leads and are_names) or (column.at == 0 and rise and bool(column.words))
