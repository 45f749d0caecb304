"""Gateways, from places, from ids, and from rows of the node file that look like them."""

import re
from collections.abc import Iterable
from typing import Any

from mplc_lib.files.deployment.notes import Notes
from mplc_lib.files.tables.numbers import is_number
from mplc_lib.files.tables.table import Table
from mplc_lib.model.arrays import Floats, frozen_floats
from mplc_lib.wording import NAMED, argument, some_of

_KIND_HEADINGS = ("type", "role", "kind")
_A_GATEWAY = re.compile(
    r"(gateway|gw|sink|base|base[ _-]?station|coordinator|border[ _-]?router)[ _-]?\d*",
    re.IGNORECASE,
)


def places_of(sink: Any) -> tuple[list[Floats], list[str]]:
    """From one place, one id, or a list of places and ids."""
    if isinstance(sink, list | tuple) and any(isinstance(each, str) for each in sink):
        places = [frozen_floats("sink", each) for each in sink if not isinstance(each, str)]
        if not (len(places) == 0 and all(map(is_number, sink))):
            return places, [each for each in sink if isinstance(each, str)]
    if sink is None or (isinstance(sink, str) and not is_number(sink)):
        return [], ids_of(sink)
    given = frozen_floats("sink", sink)
    return list(given) if given.ndim == 2 else [given], []


def gateway_rows(
    table: Table, ids: list[str], has_sink: bool, named: list[str], notes: Notes
) -> list[str]:
    """Rows whose id or type says that they are gateways. They count if no other is given."""
    kinds = [
        at for at, heading in enumerate(table.headings or ()) if heading.lower() in _KIND_HEADINGS
    ]
    taken = set(named)
    found = [
        node
        for node, (_, cells) in zip(ids, table.rows, strict=True)
        if node not in taken
        and any(_A_GATEWAY.fullmatch(str(word)) for word in (node, *(cells[at] for at in kinds)))
    ]
    if not found or len(found) == len(ids):
        return []
    if has_sink or named:
        notes.warn(
            f"{', '.join(found[:5])} was read as a sensor. If it is a gateway, "
            f"give {argument('gateway', found[:5])}."
        )
        return []
    notes.say(f"We read {some_of(found, NAMED)} as a gateway, not as a sensor.")
    return found


def ids_of(given: str | Iterable[object] | None) -> list[str]:
    parts = [] if given is None else given.split(",") if isinstance(given, str) else given
    return list(dict.fromkeys(str(part).strip() for part in parts))
