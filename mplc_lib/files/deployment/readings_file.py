"""Earlier measurements: a column for each node, or a row for each reading."""

from itertools import compress
from typing import Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.nodes import Ids
from mplc_lib.files.deployment.notes import Notes, account
from mplc_lib.files.deployment.readings_faults import find_faults
from mplc_lib.files.deployment.readings_layout import find_layout, same_unit, unit_of
from mplc_lib.files.deployment.readings_log import Log
from mplc_lib.files.tables.numbers import decimal_mark
from mplc_lib.files.tables.pieces import read_in_pieces
from mplc_lib.files.tables.roles import Choices
from mplc_lib.files.tables.table import RAGGED
from mplc_lib.model.arrays import Floats
from mplc_lib.model.problem import Readings
from mplc_lib.planning.estimation import known_nodes
from mplc_lib.wording import NAMED, argument, counted, some_of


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
