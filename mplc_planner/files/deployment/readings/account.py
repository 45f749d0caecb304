"""What we tell the user about the tables of readings, and why a table gave no readings."""

from collections import defaultdict
from dataclasses import replace

from mplc_lib.errors import InputError
from mplc_lib.wording import NAMED, argument, counted, some_of
from mplc_planner.files.deployment.nodes import Ids, SitePlaces
from mplc_planner.files.deployment.notes import Notes, account
from mplc_planner.files.deployment.readings.rows import FEW, Log
from mplc_planner.files.deployment.readings.sources import Logs
from mplc_planner.files.deployment.readings.units import doubt_about_units, doubt_about_values
from mplc_planner.files.deployment.unused import warn_of_unused
from mplc_planner.files.tables.roles import Choices


def name_of(logs: list[Log]) -> str:
    """What messages call these tables together. The name takes a verb in the singular."""
    first = logs[0].table.name
    if len(logs) == 1:
        return first
    return f"{first} (with {counted(len(logs) - 1, 'more file')})"


def give_account(logs: Logs, chosen: Choices, notes: Notes) -> None:
    """Say how the tables were read. Those that were read alike share their notes."""
    alike = defaultdict(list)
    for log in logs.read:
        remarks = (*log.table.notes, *log.remarks)
        alike[log.layout.describe(log.table), log.table.width, frozenset(remarks)].append(log)
    for (description, _, _), group in alike.items():
        first = group[0]
        table = replace(first.table, name=name_of(group))
        row_count = sum(log.row_count for log in group)
        notes.say(*account(table, row_count, description, first.layout.used, first.remarks))
        doubts = []
        if not first.layout.unit_columns:
            doubts.append(doubt_about_units)
        if len(first.layout.channels) == 1 and "value" not in chosen:
            doubts.append(doubt_about_values)
        warn_of_unused(table, first.layout.used | first.layout.ignored, doubts, notes)

    for log in logs.read:
        if not log.rows:
            notes.warn(f"{log.table.name} has no reading with a node, a time and a number.")
        timeless = f"{log.table.name} has no time in {log.timeless_count:,} of its rows"
        if log.timeless_count > FEW * log.row_count:
            notes.warn(f"{timeless}, which we left out.")
        elif log.timeless_count:
            notes.say(f"{timeless}, which we left out.")
    with_strangers = [log for log in logs.read if log.strangers]
    if with_strangers:
        strangers = dict.fromkeys(each for log in with_strangers for each in log.strangers)
        notes.say(
            f"{name_of(with_strangers)} has readings from ids that are not in the node file, "
            f"which were left out: {some_of(list(strangers), NAMED)}."
        )
    if logs.refused:
        files = some_of([path.name for path in logs.refused], NAMED)
        cause = next(iter(logs.refused.values()))
        notes.warn(f"we left out {files} from the folder of readings: {cause}.")
    _warn_of_different_headings(logs.read, notes)
    _warn_of_missing_units(logs.read, notes)


def _warn_of_missing_units(logs: list[Log], notes: Notes) -> None:
    with_a_unit = [log for log in logs if log.units]
    with_no_unit = [log for log in logs if log.rows and not log.units]
    if with_a_unit and with_no_unit:
        unit = next(iter(with_a_unit[0].units))
        notes.warn(
            f"{name_of(with_no_unit)} states no unit, so we took its readings to be in {unit} "
            "like the others. Check that they are."
        )


def _warn_of_different_headings(logs: list[Log], notes: Notes) -> None:
    """One logger's `humidity` or `temp_f` must not pass unseen among the others' `temp`."""
    examples: dict[str, str] = {}
    for log in logs:
        if log.quantity:
            heading = log.table.heading(log.layout.channels[0].values)
            examples.setdefault(log.quantity, f"{heading!r} in {log.table.name}")
    if len(examples) > 1:
        notes.warn(
            f"the readings have different headings: {some_of(list(examples.values()), 3)}. Check "
            "that they are of one quantity, in one unit."
        )


def check_has_readings(logs: Logs, site: SitePlaces) -> None:
    """Refuse tables that give readings for no node, or for only one of several."""
    nodes = {rows.node for log in logs.read for rows in log.rows}
    if not nodes:
        raise _why_no_readings(logs.read[0], site)
    if len(nodes) > 1 or len(site.ids) == 1:
        return
    cause = f"give a folder of all the loggers' files as {argument('readings')}, or each of them"
    if logs.refused:
        cause = str(next(iter(logs.refused.values())))
    raise InputError(
        f"{name_of(logs.read)} has the readings of only one node, {site.ids[nodes.pop()]}: {cause}"
    )


def _why_no_readings(log: Log, site: SitePlaces) -> InputError:
    """The error for a table in which no row has a node, a time and a value."""
    table = log.table
    if log.timeless_count:
        example = argument("readings_columns", {"time": "HEADING"})
        return InputError(f"{table.name} has no time for any reading: name its column in {example}")
    if log.strangers and not log.has_nodes:
        strangers = Ids(log.strangers)
        node_table = site.columns.table
        heading = "HEADING"
        for at in range(node_table.width):
            if all(strangers.knows(row.cells[at]) for row in node_table.rows[:3]):
                heading = node_table.heading(at)
        return InputError(
            f"no id in {table.name} is that of a node. Its ids are "
            f"{some_of(list(log.strangers), 3)}, but the nodes are called {some_of(site.ids, 3)}. "
            f"If {node_table.name} has the right ids in another column, name it with "
            f"{argument('columns', {'id': heading})}"
        )
    at = log.layout.channels[0].values
    cells = dict.fromkeys(repr(row.cells[at] or "") for row in table.rows)
    return InputError(
        f"{table.name} has no numbers for any node in {table.heading(at)!r}, whose cells are "
        f"{some_of(list(cells), 3)}: choose another column with "
        f"{argument('readings_columns', {'value': 'HEADING'})}"
    )
