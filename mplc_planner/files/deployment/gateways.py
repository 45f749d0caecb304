"""The gateways, which a user gives by place, by id, or as rows of the node file."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats, frozen_floats
from mplc_lib.wording import NAMED, argument, some_of
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.tables.numbers import is_number
from mplc_planner.files.tables.table import Table

_KIND_HEADINGS = ("type", "role", "kind")
_GATEWAY_NAME = re.compile(
    r"(gateway|gw|sink|base|base[ _-]?station|coordinator|border[ _-]?router)[ _-]?\d*",
    re.IGNORECASE,
)


class GivenGateways(NamedTuple):
    """The gateways that the arguments give. The `places` are in the node file's coordinates."""

    places: list[Floats]
    ids: list[str]


def read_gateways(sink: Any, gateway: str | Iterable[str] | None) -> GivenGateways:
    """Combine the arguments `sink` and `gateway`."""
    sinks = _read_sink(sink)
    ids = _distinct_ids([*sinks.ids, *_distinct_ids(gateway)])
    return GivenGateways(sinks.places, ids)


def _read_sink(sink: Any) -> GivenGateways:
    """The argument `sink` may be one place, one id, or a list of places and ids."""
    if sink is None or (isinstance(sink, str) and not is_number(sink)):
        return GivenGateways(places=[], ids=_distinct_ids(sink))

    if isinstance(sink, list | tuple) and any(isinstance(item, str) for item in sink):
        places = [frozen_floats("sink", item) for item in sink if not isinstance(item, str)]
        texts = [item for item in sink if isinstance(item, str)]
        # A list such as ["5", "5"] holds the coordinates of one place, and no ids.
        is_one_place = not places and all(map(is_number, texts))
        if not is_one_place:
            return GivenGateways(places, ids=texts)

    if isinstance(sink, list | tuple) and len({np.size(place) for place in sink}) > 1:
        raise InputError(f"every {argument('sink')} must have the same number of coordinates")
    coordinates = frozen_floats("sink", sink)
    if coordinates.ndim == 2:
        return GivenGateways(places=list(coordinates), ids=[])
    return GivenGateways(places=[coordinates], ids=[])


def _distinct_ids(given: str | Iterable[object] | None) -> list[str]:
    """Read a list of ids, or one text in which commas separate the ids."""
    if given is None:
        return []
    if isinstance(given, str):
        given = given.split(",")
    return list(dict.fromkeys(str(item).strip() for item in given))


def further_gateways(table: Table, ids: list[str], given: GivenGateways, notes: Notes) -> list[str]:
    """The ids of rows that we take for gateways, because their id or type says so.

    Such rows count only if the user gave no gateway. Otherwise they stay sensors, with a warning.
    """
    found = _rows_named_like_gateways(table, ids, leave_out=set(given.ids))
    if not found or len(found) == len(ids):
        return []
    if given.places or given.ids:
        first_few = found[:5]
        notes.warn(
            f"{', '.join(first_few)} was read as a sensor. If it is a gateway, "
            f"give {argument('gateway', first_few)}."
        )
        return []
    notes.say(f"We read {some_of(found, NAMED)} as a gateway, not as a sensor.")
    return found


def _rows_named_like_gateways(table: Table, ids: list[str], leave_out: set[str]) -> list[str]:
    headings = table.headings or []
    kind_columns = [at for at, heading in enumerate(headings) if heading.lower() in _KIND_HEADINGS]
    found = []
    for node, (_, cells) in zip(ids, table.rows, strict=True):
        words = [node, *(str(cells[at]) for at in kind_columns)]
        if node not in leave_out and any(map(_GATEWAY_NAME.fullmatch, words)):
            found.append(node)
    return found
