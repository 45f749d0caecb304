"""Which columns of a log hold the times, the nodes and the values."""

import re
from collections import Counter
from dataclasses import dataclass

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.nodes import Ids
from mplc_lib.files.tables.columns import as_id
from mplc_lib.files.tables.headings import role_of, split_heading
from mplc_lib.files.tables.numbers import is_number
from mplc_lib.files.tables.roles import Choices, find_column
from mplc_lib.files.tables.table import Table
from mplc_lib.files.tables.times import time_columns
from mplc_lib.wording import argument, some_of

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
