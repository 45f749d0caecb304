"""The nodes' past measurements, from the loggers' files to one table of times and nodes.

The work has three stages, and each knows nothing of the forms that the stage before it took in.

1. Every table becomes rows of node, time and value. `sources` finds the tables, `layout` finds
   which of a table's columns hold what, and `rows` reads them.
2. `clock` puts all the nodes on one clock.
3. `faults` finds the values to leave out, `shifts` finds the loggers whose clocks are wrong, and
   `mixtures` finds the nodes whose readings are of several quantities.

`account` tells the user about the first stage, and `joining` leads the other two.
"""

from itertools import compress
from typing import Any

from mplc_lib.wording import NAMED, some_of
from mplc_planner.files.deployment.nodes import Ids, SitePlaces
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.deployment.readings.account import check_has_readings, give_account, name_of
from mplc_planner.files.deployment.readings.joining import Joiner
from mplc_planner.files.deployment.readings.rows import Options
from mplc_planner.files.deployment.readings.sources import read_logs
from mplc_planner.files.deployment.readings.units import common_unit
from mplc_planner.files.tables.roles import Choices
from mplc_planner.model.problem import Readings
from mplc_planner.planning.estimation import known_nodes


def read_readings(
    source: Any,
    site: SitePlaces,
    chosen: Choices,
    unit: str | None,
    decimal: str | None,
    encoding: str | None,
    notes: Notes,
) -> Readings:
    """Read the logs of a site. `chosen` and `unit` are the user's columns and unit, if any."""
    numbers = {node: number for number, node in enumerate(site.ids)}
    options = Options(Ids(site.ids), numbers, chosen, unit, decimal, encoding)
    logs = read_logs(source, options)
    name = name_of(logs.read)
    give_account(logs, chosen, notes)
    notes.say(*(f"{name} {remark}." for remark in options.ids.remarks()))
    check_has_readings(logs, site)

    stated_units: dict[str, str] = {}
    for log in logs.read:
        for stated, heading in log.units.items():
            stated_units.setdefault(stated, f"the column {heading!r} of {log.table.name}")
    unit = common_unit(stated_units, unit, name)

    values = Joiner(logs.read, site.ids, notes).table()
    unknown = list(compress(site.ids, ~known_nodes(values)))
    if unknown:
        notes.warn(
            "these nodes have too few readings in one half of the record or in both, so they are "
            f"not used to estimate the others: {some_of(unknown, NAMED)}. If they report in the "
            "plan, its error is too high. Give readings from a time when all nodes were running."
        )
    return Readings(values, unit)
