"""Earlier measurements: a column for each node, or a row for each reading."""

import warnings
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.tables.columns import as_id
from mplc_lib.files.tables.headings import role_of
from mplc_lib.files.tables.numbers import decimal_mark, is_number, read_number
from mplc_lib.files.tables.sources import read_table
from mplc_lib.files.tables.table import MAX_ROWS, Table
from mplc_lib.model.arrays import Floats
from mplc_lib.model.problem import Readings
from mplc_lib.planning.estimation import known_nodes
from mplc_lib.wording import argument

if TYPE_CHECKING:
    import pandas as pd

_MOST_TIMES = 6_000
_MOSTLY = 0.9
_SPARSEST = 4  # Cells for each reading, once the rows have become a table of times and nodes.
# In interquartile ranges of all readings: from their median, from the other nodes at that time, and
# from a node's own nearby times.
_ABSURD, _ASTRAY, _SPIKE, _WINDOW = 10, 3, 1.5, 9


def read_readings(
    source: Any, ids: list[str], unit: str | None, decimal: str | None, encoding: str | None
) -> tuple[Readings, list[str]]:
    table = read_table(source, ids, encoding, most=MAX_ROWS)
    _take_header_of_ids(table, ids)
    headings = table.headings or []
    spelt = {node.casefold(): node for node in ids} | {node: node for node in ids}
    named = [
        (spelt.get(name) or spelt.get(name.casefold(), name), own)
        for name, own in map(_id_and_unit, headings)
    ]
    wide = {node: at for at, (node, _) in enumerate(named) if node in set(ids)}
    if len(wide) < sum(node in wide for node, _ in named):
        raise InputError(f"{table.name} has two columns for one node")
    times = next((at for at, heading in enumerate(headings) if role_of(heading) == "time"), None)
    if len(wide) > 1:
        frame, units = _wide(table, wide, times, decimal), [named[at][1] for at in wide.values()]
    else:
        frame, units = _long(table, times, unit, decimal)
    if strangers := [node for node in frame if node not in set(ids)]:
        table.notes.append(
            f"has readings of {len(strangers)} id(s) that are no nodes, such as {strangers[0]!r}"
        )
    if len(set(filter(None, units))) > 1:
        raise InputError(
            f"{table.name} mixes the units {' and '.join(sorted(set(filter(None, units))))}"
        )
    if unit and (stated := next(filter(None, units), unit)).lstrip("°") != unit.lstrip("°"):
        raise InputError(
            f"{argument('readings_unit', unit)} contradicts {table.name}, which is in {stated}"
        )

    frame = frame.reindex(columns=ids).dropna(how="all")
    given = frame.to_numpy(np.float64)
    clean = _without_faults(given)
    values = clean[:: -(-len(clean) // _MOST_TIMES) or 1]
    gaps = int(frame.dropna(axis=1, how="all").isna().to_numpy().sum())
    faulty = (np.isnan(clean) & ~np.isnan(given)).sum(axis=0)
    said = (
        f"{table.name}: {len(frame):,} times, with {gaps:,} gaps and {faulty.sum():,} "
        "faulty values left out"
    )
    if faulty.any():
        said += f" ({faulty.max():,} of them from {ids[faulty.argmax()]})"
    if unknown := list(compress(ids, ~known_nodes(values))):
        names = ", ".join(unknown[:5]) + ", ..." * (len(unknown) > 5)
        said += (
            f"; {len(unknown)} node(s) have too few readings ({names}), and count as "
            "telling nothing"
        )
    notes = [f"{said}.", *(f"{table.name} {note}." for note in table.notes)]
    return Readings(values, unit or next(filter(None, units), "")), notes


def _id_and_unit(heading: str) -> tuple[str, str]:
    name, _, unit = heading.replace("[", "(").partition("(")
    return name.strip(), unit.strip(")] ")


def _take_header_of_ids(table: Table, ids: list[str]) -> None:
    """Ids that are numbers look like a row of data."""
    if table.headings is not None:
        return
    first = [as_id(cell) if cell is not None else "" for cell in table.rows[0][1]]
    nodes = [cell for cell in first if cell in set(ids)]
    if len(set(nodes)) == len(nodes) > max(1, len(first) // 2):
        table.headings, table.rows = first, table.rows[1:]
    elif len(first) == len(ids):
        table.headings = ids
        table.notes.append("has no header, so its columns were taken in the order of the nodes")
    else:
        raise InputError(
            f"{table.name} has no header, and its {len(first)} columns are not one for each of the "
            f"{len(ids)} nodes: give it a header of node ids, or the columns time,id,value"
        )


def _values(table: Table, columns: list[int], decimal: str | None) -> Floats:
    """Whatever is no number, such as NA or ERR, is a gap."""
    cells = (row[at] for _, row in table.rows for at in columns)
    mark, remarks = decimal_mark(cells, decimal, table.name, table.delimiter)
    table.notes += remarks

    def value(cell: Any) -> Any:
        return (
            read_number(cell, mark) if isinstance(cell, str) else cell if is_number(cell) else None
        )

    values = np.array([[value(cells[at]) for at in columns] for _, cells in table.rows], np.float64)
    return np.where(np.isfinite(values), values, np.nan).reshape(-1, len(columns))


def _clock(table: Table, at: int | None) -> Floats | None:
    """Each row's time as a number, or None if the file does not tell."""
    import pandas as pd

    if at is None:
        return None
    cells = pd.Series([cells[at] for _, cells in table.rows], dtype=object)
    if cells.map(is_number).mean() > _MOSTLY:
        clock = pd.to_numeric(cells.astype(str).str.replace(",", "."), "coerce")
    else:
        if (dates := _dates(table, cells.astype(str))) is None:
            table.notes.append(
                "has times that we cannot read, so its rows were taken to be in order"
            )
            return None
        clock = (dates - dates.min()).dt.total_seconds()
    if timeless := int(clock.isna().sum()):
        table.notes.append(f"has {timeless:,} row(s) with no time, which were left out")
    return np.asarray(clock, float)


def _dates(table: Table, texts: "pd.Series[str]") -> "pd.Series[pd.Timestamp] | None":
    """Where 08/04 could be either day, the reading that spans less time is the log's."""
    import pandas as pd
    from pandas.tseries.api import guess_datetime_format

    def read_as(form: str) -> "pd.Series[pd.Timestamp] | None":
        dates = pd.to_datetime(texts, format=form, errors="coerce", utc=True)
        return dates if dates.notna().mean() > _MOSTLY else None

    if (dates := read_as("ISO8601")) is not None:
        return dates
    with warnings.catch_warnings(action="ignore"):
        forms = [guess_datetime_format(texts.iloc[0], dayfirst=first) for first in (True, False)]
    fits = {form: dates for form in filter(None, forms) if (dates := read_as(form)) is not None}
    if not fits:
        return None
    form = min(
        fits, key=lambda form: (fits[form].isna().sum(), fits[form].max() - fits[form].min())
    )
    table.notes.append(f"has dates that were read as {form}")
    return fits[form]


def _wide(
    table: Table, wide: dict[str, int], times: int | None, decimal: str | None
) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(_values(table, list(wide.values()), decimal), columns=list(wide))
    others = [
        h for at, h in enumerate(table.headings or ()) if h and at not in (*wide.values(), times)
    ]
    if others:
        table.notes.append(f"has {len(others)} column(s) that name no node, such as {others[0]!r}")
    clock = _clock(table, times)
    return (
        frame
        if clock is None
        else frame.iloc[clock.argsort(kind="stable")[: np.isfinite(clock).sum()]]
    )


def _long(
    table: Table, times: int | None, unit: str | None, decimal: str | None
) -> tuple["pd.DataFrame", list[str]]:
    import pandas as pd

    headings = table.headings or []
    nodes = next((at for at, heading in enumerate(headings) if role_of(heading) == "id"), None)
    rest = [
        at
        for at in range(len(headings))
        if at not in (times, nodes) and any(is_number(c[at]) for _, c in table.rows[:50])
    ]
    rest = [at for at in rest if _id_and_unit(headings[at])[1] == unit] or rest
    if times is not None and nodes is not None and len(rest) > 1:
        raise InputError(
            f"{table.name} has values in {', '.join(headings[at] for at in rest[:8])}: keep one of "
            "these columns, or pick one by the unit in its heading with "
            f"{argument('readings_unit')}"
        )
    if times is None or nodes is None or not rest:
        raise InputError(
            f"{table.name} needs a column for each node id, or a time, an id and one column of "
            f"values: it has {', '.join(headings[:12])}"
        )
    who = [as_id(cells[nodes]) for _, cells in table.rows]
    rows = pd.DataFrame({"node": who, "value": _values(table, rest, decimal)[:, 0]})
    if (clock := _clock(table, times)) is None:
        rows["time"] = pd.factorize(pd.Series([str(cells[times]) for _, cells in table.rows]))[0]
    else:
        # Nodes seldom report at the same instant, so each reading goes to the nearest usual step.
        steps = rows.assign(time=clock).sort_values("time").groupby("node")["time"].diff()
        rows["time"] = np.round(
            (clock - np.nanmin(clock)) / (steps[steps > 0].median() if (steps > 0).any() else 1)
        )
    if rows["time"].nunique() * rows["node"].nunique() > _SPARSEST * len(rows):
        raise InputError(
            f"{table.name} has few times at which several nodes report: give times as "
            "numbers or as "
            "dates such as 2026-04-08 10:15, from a stretch in which all nodes were running"
        )
    frame = rows.pivot_table("value", "time", "node", "median")
    return frame, [_id_and_unit(headings[rest[0]])[1]]


def _without_faults(values: Floats) -> Floats:
    import pandas as pd

    with warnings.catch_warnings(action="ignore"):  # Of readings that are all gaps.
        low, middle, high = np.nanquantile(values, [0.25, 0.5, 0.75]) if values.size else (0, 0, 0)
        if not high > low:
            return values
        sane = np.where(abs(values - middle) > _ABSURD * (high - low), np.nan, values)
        anomalies = sane - np.nanmedian(sane, axis=0)
        apart = abs(anomalies - np.nanmedian(anomalies, axis=1, keepdims=True))
    around = pd.DataFrame(sane).rolling(_WINDOW, center=True, min_periods=1).median().to_numpy()
    faulty = (abs(sane - around) > _SPIKE * (high - low)) | (apart > _ASTRAY * (high - low))
    return np.where(faulty, np.nan, sane)
