"""Gateways, from places and from ids, and the measured links that lead to them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.files.columns import Columns
from mplc_lib.files.sources import read_table
from mplc_lib.files.table import MAX_ROWS
from mplc_lib.model.arrays import Floats, frozen_floats
from mplc_lib.model.network import Link

LINK_ROLES = ("sender", "receiver", "delivery")


def places_of(sink: ArrayLike | None) -> list[Floats]:
    """One place, or a list of them."""
    if sink is None:
        return []
    places = frozen_floats("sink", sink)
    return list(places) if places.ndim == 2 else [places]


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
            raise InputError(
                f"{table.place(number)}: {min(unknown)!r} is not in the node file: "
                f"if it is a gateway, give --gateway={min(unknown)}"
            )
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
