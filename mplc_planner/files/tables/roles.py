"""Which column of a table has which role: by the user's choice, or else by its heading."""

from collections.abc import Collection, Mapping

from mplc_lib.errors import InputError
from mplc_lib.wording import argument
from mplc_planner.files.tables.headings import SPELLINGS, last_word_of, role_of, word_of
from mplc_planner.files.tables.table import Cells, Table, has_number

# The user chooses a role's column by its heading, or by its number, counting from 1.
Choices = Mapping[str, str | int]

# A position is given by one of these pairs of roles.
_LENGTHS = {"x", "y"}
_DEGREES = {"latitude", "longitude"}
_ID_SPELLINGS = SPELLINGS["id"].split()


def assign_roles(
    table: Table, roles: Collection[str], chosen: Choices, remarks: list[str]
) -> dict[str, int]:
    """The column of each role that has a column. Remarks for the user are added to `remarks`."""
    columns = _chosen_columns(table, roles, chosen)

    # Once we know where the positions are, we look for no other kind of position.
    ruled_out: set[str] = set()
    if "latitude" in chosen:
        ruled_out = _LENGTHS
    elif "x" in chosen:
        ruled_out = _DEGREES
    elif table.geometry:
        columns.update(table.geometry)
        ruled_out = _LENGTHS | _DEGREES

    for role in roles:
        if role in chosen or role in ruled_out:
            continue
        column = _column_by_heading(table, role, columns, remarks)
        if column is not None:
            columns[role] = column
    return columns


def _chosen_columns(table: Table, roles: Collection[str], chosen: Choices) -> dict[str, int]:
    """The columns that the user chose. An empty name means that a role has no column."""
    for role in chosen:
        if role not in roles:
            raise InputError(
                f"{argument('columns')} has no role {role!r}: choose from {', '.join(roles)}"
            )
    columns = {role: find_column(table, name) for role, name in chosen.items() if name != ""}
    if len(set(columns.values())) < len(columns):
        raise InputError(f"{argument('columns')} gives one column two roles")
    return columns


def find_column(table: Table, name: str | int) -> int:
    """The column that the user means by a heading, with or without its unit, or by a number."""
    text = str(name).strip().casefold()
    headings = [heading.casefold() for heading in table.headings or ()]
    without_units = [heading.partition(" (")[0] for heading in headings]
    for spellings in (headings, without_units):
        if spellings.count(text) == 1:
            return spellings.index(text)
    if text.isdecimal() and 1 <= int(text) <= table.width:
        return int(text) - 1
    raise InputError(f"{table.name} has no single column {name!r}: it has {table.listing()}")


def _column_by_heading(
    table: Table, role: str, taken: dict[str, int], remarks: list[str]
) -> int | None:
    """The column whose heading shows this role, among the columns that no role has `taken`."""
    headings = table.headings or []
    candidates = [
        at
        for at, heading in enumerate(headings)
        if role_of(heading) == role and at not in taken.values()
    ]
    if not candidates:
        return None
    if role == "id":
        candidates.sort(key=lambda at: _rank_as_id(headings[at]))
        return _column_of_ids(table, candidates, remarks)
    if len(candidates) == 1:
        return candidates[0]
    if role in _DEGREES and _LENGTHS.issubset(taken):
        return None  # Beside x and y, the degrees would only have served as a check.
    listed = " or ".join(repr(headings[at]) for at in candidates)
    example = argument("columns", {role: candidates[0] + 1})
    raise InputError(
        f"{table.name}: {role} could be {listed}: choose by heading or number, as in {example}"
    )


def _rank_as_id(heading: str) -> float:
    """A better heading for the ids has a lower rank. A nested key comes after its plain form."""
    word = word_of(heading)
    if word in _ID_SPELLINGS:
        return _ID_SPELLINGS.index(word)
    return _ID_SPELLINGS.index(last_word_of(heading)) + 0.5


def _column_of_ids(table: Table, candidates: list[int], remarks: list[str]) -> int | None:
    """The column to take the ids from. The `candidates` come with the best heading first.

    If the best candidate has gaps, and its heading does not plainly say "id", we prefer another
    candidate or a column of texts, in which every row has a value of its own.
    """
    best = candidates[0]
    heading = table.heading(best)
    if None not in _cells_in(table, best) or "id" in heading.lower():
        return best
    remarks.append(f"has gaps in {heading!r}, so that column was not used for the ids")
    text_columns = [at for at in range(table.width) if not has_number(_cells_in(table, at))]
    for at in candidates + text_columns:
        cells = _cells_in(table, at)
        different_texts = {str(cell) for cell in cells}
        if None not in cells and len(different_texts) == len(cells):
            return at
    return None


def _cells_in(table: Table, column: int) -> Cells:
    return [row.cells[column] for row in table.rows]
