"""Gateways, from places and from ids, and the measured links that lead to them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.numbers import is_number
from mplc_lib.files.tables.sources import read_table
from mplc_lib.files.tables.table import MAX_ROWS, Table
from mplc_lib.model.arrays import Floats, frozen_floats
from mplc_lib.model.network import Link

LINK_ROLES = ("sender", "receiver", "delivery")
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
    table: Table, ids: list[str], has_sink: bool, named: list[str], notes: list[str]
) -> list[str]:
    """Rows whose id or type says that they are gateways. They count if no other is given."""
    kinds = [
        at for at, heading in enumerate(table.headings or ()) if heading.lower() in _KIND_HEADINGS
    ]
    found = [
        node
        for node, (_, cells) in zip(ids, table.rows, strict=True)
        if node not in named
        and any(_A_GATEWAY.fullmatch(str(word)) for word in (node, *(cells[at] for at in kinds)))
    ]
    if not found or len(found) == len(ids):
        return []
    if has_sink or named:
        notes.append(
            f"Warning: {', '.join(found[:5])} was read as a sensor. If it is a gateway, "
            f"give --gateway={','.join(found[:5])}."
        )
        return []
    notes.append(f"The row(s) {', '.join(found)} were taken for the gateway, and not for sensors.")
    return found


def ids_of(given: str | Iterable[object] | None) -> list[str]:
    parts = [] if given is None else given.split(",") if isinstance(given, str) else given
    return list(dict.fromkeys(str(part).strip() for part in parts))


def read_links(
    source: Any, known: Sequence[str], decimal: str | None, encoding: str | None
) -> tuple[list[Link], list[str]]:
    """The links among the `known` nodes and gateways, and notes on how they were read."""
    table = read_table(source, LINK_ROLES, encoding, most=MAX_ROWS)
    if table.headings is None and len(table.rows[0][1]) != len(LINK_ROLES):
        raise InputError(
            f"{table.name} has no header, so it needs the columns {','.join(LINK_ROLES)}"
        )
    by_position = {} if table.headings else {role: at for at, role in enumerate(LINK_ROLES, 1)}
    columns = Columns(table, LINK_ROLES, by_position, decimal)
    for role in LINK_ROLES:
        if role not in columns:
            raise InputError(f"{table.name} has no column {role} among {columns.listing()}")
    ratios = columns.numbers(
        "delivery", negative=False, optional=np.ones(len(table.rows), np.bool_)
    )
    ratios /= 100 if columns.unit("delivery") == "%" else 1

    links, blank, names = [], [], set(known)
    ends = zip(columns.texts("sender"), columns.texts("receiver"), strict=True)
    for (number, _), (sender, receiver), ratio in zip(
        table.rows, ends, ratios.tolist(), strict=True
    ):
        if sender is None or receiver is None:
            raise InputError(f"{table.place(number)}: a link needs a sender and a receiver")
        if unknown := {sender, receiver} - names:
            stranger = min(unknown)
            twin = next((name for name in known if name.casefold() == stranger.casefold()), None)
            cure = (
                f"spell it {twin!r}" if twin else f"if it is a gateway, give --gateway={stranger}"
            )
            raise InputError(f"{table.place(number)}: {stranger!r} is not in the node file: {cure}")
        if ratio > 1:
            raise InputError(
                f"{table.place(number)}: a delivery ratio of {ratio:g} is above 1: "
                "for percentages, head the column 'delivery (%)'"
            )
        if np.isnan(ratio):
            blank.append(str(number))
        elif sender != receiver:
            links.append((sender, receiver, ratio))

    notes, pairs = columns.describe(), {link[:2] for link in links}
    if blank:
        notes.append(
            f"{table.name} has no ratio in {table.row_word} {', '.join(blank[:8])}: left out."
        )
    if one_way := sum(pair[::-1] not in pairs for pair in pairs):
        notes.append(
            f"{one_way:,} link(s) are listed one way only, and were taken to be symmetric."
        )
    if len(pairs) < len(links):
        notes.append("Links that are listed more than once were averaged.")
    return links, notes


def place_by_links(
    gateway: str, links: list[Link], ids: Sequence[str], positions: Floats
) -> Floats:
    """Only maps need a place for it: amid the nodes that it hears best."""
    weights = dict.fromkeys(ids, 0.0)
    for sender, receiver, ratio in links:
        if (
            gateway in (sender, receiver)
            and (node := sender if receiver == gateway else receiver) in weights
        ):
            weights[node] += ratio**4
    if not any(weights.values()):
        raise InputError(
            f"the gateway {gateway!r} is no row of the node file, and no link leads to it"
        )
    return np.asarray(np.average(positions, axis=0, weights=list(weights.values())))
