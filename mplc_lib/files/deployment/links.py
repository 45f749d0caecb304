"""Measured links, from a table of senders, receivers and delivery ratios."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.nodes import Site
from mplc_lib.files.deployment.notes import Notes, describe
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.sources import read_table
from mplc_lib.files.tables.table import MAX_ROWS
from mplc_lib.model.arrays import Floats
from mplc_lib.model.network import Link
from mplc_lib.model.radio import Radio
from mplc_lib.wording import argument

LINK_ROLES = ("sender", "receiver", "delivery")


def link_site(
    site: Site, source: Any, by_place: bool, decimal: str | None, encoding: str | None, notes: Notes
) -> tuple[Site, list[Link] | None]:
    """The links, if there is a `source` of them, and the site with every gateway placed."""
    if source is None:
        if site.unplaced:
            raise InputError(
                f"the gateway {site.unplaced[0]!r} is no row of {site.columns.table.name}"
            )
        return site, None
    if by_place or not (site.gateways or site.unplaced):
        raise InputError(
            f"with {argument('links')}, name the gateways with {argument('gateway', 'ID')}"
            + f" in place of {argument('sink')}" * by_place
        )
    links, said = _read_links(
        source, [*site.ids, *site.gateways, *site.unplaced], decimal, encoding
    )
    placed = {
        name: _place_by_links(name, links, site.ids, site.positions) for name in site.unplaced
    }
    notes.say(*said)
    for name in placed:
        notes.say(
            f"The gateway {name} has no position, so maps show it amid the nodes that it hears."
        )
    return replace(site, gateways=site.gateways | placed, unplaced=[]), links


def note_link_costs(radio: Radio, packet_size: float, notes: Notes) -> None:
    most, least = (1e3 * packet_size * e for e in (radio.full_power, float(radio.transmit(0))))
    if most > least:
        notes.say(
            f"A measured link is charged at the radio's longest reach: {most:.3g} mJ for a packet, "
            f"not the {least:.3g} of its shortest. For less, give a radio file with one level."
        )


def _read_links(
    source: Any, known: Sequence[str], decimal: str | None, encoding: str | None
) -> tuple[list[Link], list[str]]:
    """The links among the `known` nodes and gateways, and notes on how they were read."""
    table = read_table(source, LINK_ROLES, encoding, most=MAX_ROWS)
    if table.headings is None and len(table.rows[0][1]) != len(LINK_ROLES):
        raise InputError(
            f"{table.name} has no header, so it needs the columns {','.join(LINK_ROLES)}"
        )
    by_position = {} if table.headings else {role: at for at, role in enumerate(LINK_ROLES, 1)}
    columns = Columns.of(table, LINK_ROLES, by_position, decimal)
    for role in LINK_ROLES:
        if role not in columns:
            raise InputError(f"{table.name} has no column {role} among {table.listing()}")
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
                f"spell it {twin!r}"
                if twin
                else f"if it is a gateway, give {argument('gateway', stranger)}"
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

    notes, pairs = describe(columns), {link[:2] for link in links}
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


def _place_by_links(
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
