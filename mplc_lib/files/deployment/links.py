"""Measured links, from their file into the network: their power, and which are too weak."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.files.deployment.nodes import Ids, Site
from mplc_lib.files.deployment.notes import Notes, account, roles_in_words
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.headings import role_of
from mplc_lib.files.tables.pieces import as_numbers, by_cell, read_in_pieces
from mplc_lib.files.tables.table import Table
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import measured
from mplc_lib.model.network import Link, Network
from mplc_lib.model.radio import EDGE, Radio
from mplc_lib.planning.coverage import cut_off_nodes
from mplc_lib.wording import NAMED, argument, counted, some_of

if TYPE_CHECKING:
    import pandas as pd


# A table of senders, receivers and delivery ratios, or a K7 trace of them over time.


LINK_ROLES = ("sender", "receiver", "delivery")
MAX_LINKS = 1_000_000
_SIGNAL = re.compile(r"lqi|link[ _]?quality|rssi|snr", re.IGNORECASE)
_K7_COLUMNS = {"datetime", "src", "dst", "channel", "pdr"}
_NOT_MEASURED = ("none", "nan", "na", "n/a", "null", "-")
_PAIR = ["sender", "receiver"]
_TOTALS = {"delivery": "sum", "rows": "sum", "spreading": "max"}


class LinkRow(NamedTuple):
    sender: str
    receiver: str
    delivery: float
    spreading: str | None


def read_links(
    source: Any, known: Sequence[str], decimal: str | None, encoding: str | None
) -> tuple[list[LinkRow], list[str]]:
    """The links among the `known` nodes and gateways, each way once, and notes on their reading."""
    import pandas as pd

    table, pieces = read_in_pieces(source, LINK_ROLES, encoding, ("links", "edges"))
    columns, ids = _columns(table, decimal), Ids(known)
    headings = [heading.lower() for heading in table.headings or ()]
    channel = headings.index("channel") if set(headings) >= _K7_COLUMNS else None
    totals, rows, blank = list[pd.DataFrame](), 0, list[int]()
    for piece in pieces:
        found = _rows_of(piece, columns, ids).assign(
            channel="" if channel is None else by_cell(piece[channel], str), rows=1
        )
        rows, blank = rows + len(piece), blank + found.index[found["delivery"].isna()].tolist()
        found = found[found["delivery"].notna() & (found["sender"] != found["receiver"])]
        so_far = pd.concat([*totals, found]).groupby([*_PAIR, "channel"], sort=False)
        totals = [so_far.agg(_TOTALS).reset_index()]
        if len(totals[0].drop_duplicates(_PAIR)) > MAX_LINKS:
            raise InputError(f"{table.name} has more links than the limit of {MAX_LINKS:,}")

    links = totals[0].groupby(_PAIR, sort=False).agg(_TOTALS)
    roles = roles_in_words(table, columns.at)
    used = [*columns.at.values(), *([] if channel is None else [channel])]
    notes = account(table, rows, roles, used, columns.record.remarks + ids.remarks())
    if blank:
        notes.append(
            f"{table.name} has no delivery ratio in {table.row_word} {some_of(blank, 8)}, which we "
            "left out."
        )
    unanswered = links.swaplevel().index.set_names(_PAIR).difference(links.index)
    if channel is not None:
        links["rows"] = links.index.get_level_values(0).map(_bursts(totals[0], table).to_dict())
        links = pd.concat(
            [links, pd.DataFrame({"delivery": 0, "rows": 1, "spreading": 0}, unanswered)]
        )
        notes.append(
            f"{table.name} is a K7 trace, so where a receiver has no row for a burst of packets, "
            "we count the burst as lost on that link."
        )
    else:
        if len(unanswered):
            notes.append(
                f"Links that are listed in one direction only ({len(unanswered):,} of them) were "
                "taken to be equally good in the other."
            )
        if (links["rows"] > 1).any():
            notes.append("Links that are listed more than once were averaged.")
    ratios = (links["delivery"] / links["rows"]).clip(upper=1)
    return [
        LinkRow(sender, receiver, ratio, f"SF{factor}" if factor else None)
        for (sender, receiver), ratio, factor in zip(
            links.index, ratios, links["spreading"], strict=True
        )
    ], notes


def _columns(table: Table, decimal: str | None) -> Columns:
    if table.headings is None and table.width != len(LINK_ROLES):
        raise InputError(
            f"{table.name} has no header, so it needs the columns {','.join(LINK_ROLES)}"
        )
    headings = table.headings or []
    if (signal := next(filter(_SIGNAL.search, headings), None)) and "delivery" not in map(
        role_of, headings
    ):
        raise InputError(
            f"{table.name} has {signal!r}, but link quality is not a delivery ratio, and each "
            "radio scales it in its own way: add a column delivery with the share of packets that "
            f"arrive, or leave out {argument('links')} to go by distance"
        )
    by_position = {} if table.headings else {role: at for at, role in enumerate(LINK_ROLES, 1)}
    columns = Columns.of(table, (*LINK_ROLES, "spreading_factor"), by_position, decimal)
    for role in LINK_ROLES:
        if role not in columns:
            raise InputError(f"{table.name} has no column {role} among {table.listing()}")
    return columns


def _rows_of(piece: "pd.DataFrame", columns: Columns, ids: Ids) -> "pd.DataFrame":
    """Checked, with NaN for a ratio that is blank, and 0 for a spreading factor that is."""
    import pandas as pd

    def refuse(wrong: Any, role: str, words: str) -> None:
        if wrong.any():
            line = piece.index[wrong.argmax()]
            cell = piece.at[line, columns.at[role]]
            raise InputError(f"{columns.table.place(line)}: {words.replace('CELL', str(cell))}")

    rows = pd.DataFrame({"spreading": 0}, piece.index)
    for role in _PAIR:
        cells = piece[columns.at[role]]
        refuse(
            by_cell(cells, lambda cell: cell is None), role, "a link needs a sender and a receiver"
        )
        cure = f"if it is a gateway, give {argument('gateway', 'CELL')}"
        refuse(~by_cell(cells, ids.knows), role, f"'CELL' is not in the node file: {cure}")
        rows[role] = by_cell(cells, ids.match)

    cells, heading = piece[columns.at["delivery"]], columns.heading("delivery")
    ratios = as_numbers(cells, columns.mark) / (100 if columns.unit("delivery") == "%" else 1)
    filled = by_cell(cells, lambda cell: str(cell).casefold() not in _NOT_MEASURED)
    refuse(np.isnan(ratios) & filled, "delivery", f"{heading} is not a number: 'CELL'")
    refuse(ratios < 0, "delivery", f"{heading} is negative: CELL")
    percent = "for percentages, head the column 'delivery (%)'"
    refuse(ratios > 1, "delivery", f"a delivery ratio of CELL is above 1: {percent}")
    if (role := "spreading_factor") in columns:
        rows["spreading"] = by_cell(piece[columns.at[role]], _spreading_factor)
        words = f"{columns.heading(role)} must be from 7 to 12, at 125 kHz, not 'CELL'"
        refuse(rows["spreading"].to_numpy() < 0, role, words)
    return rows.assign(delivery=ratios)


def _spreading_factor(cell: Any) -> int:
    """From `9`, `SF9` or `SF9BW125`. It is 0 for an empty cell, and -1 for any other."""
    parts = re.fullmatch(r"(?:SF ?)?([7-9]|1[0-2])(?:[.,]0*|BW125)?", str(cell), re.IGNORECASE)
    return int(parts[1]) if parts else 0 if cell is None else -1


def _bursts(totals: "pd.DataFrame", table: Table) -> "pd.Series[float]":
    """How many bursts each node sent. A K7 trace has rows only for those that somebody heard.

    In a round, every node sends once on every channel. So a node has had as many rounds as its best
    link has rows on one channel, and no fewer than the usual node.
    """
    channels = totals["channel"].nunique()
    with suppress(ValueError, LookupError, TypeError):  # The first line lists them, if it is there.
        listed = len(json.loads(table.titles[0][0])["channels"])
        channels = max(channels, listed) if set(totals["channel"]) != {"None"} else 1
    rounds = totals.groupby("sender")["rows"].max().astype(float)
    return channels * rounds.clip(lower=rounds.median())


_MOST_ATTEMPTS = 4  # RPL's default for a parent, in RFC 6719.


def link_site(
    site: Site, source: Any, by_place: bool, decimal: str | None, encoding: str | None, notes: Notes
) -> tuple[Site, list[LinkRow] | None]:
    """The links, if there is a `source` of them, and the site with every gateway placed."""
    if source is None:
        if site.unplaced:
            raise InputError(
                f"the gateway {site.unplaced[0]!r} is not listed in {site.columns.table.name}"
            )
        return site, None
    if by_place or not (site.gateways or site.unplaced):
        message = f"with {argument('links')}, name the gateways with {argument('gateway', 'ID')}"
        if by_place:
            message += f" in place of {argument('sink')}"
        raise InputError(message)
    links, said = read_links(source, [*site.ids, *site.gateways, *site.unplaced], decimal, encoding)
    placed = {
        name: _place_by_links(name, links, site.ids, site.positions) for name in site.unplaced
    }
    notes.say(*said)
    for name in placed:
        notes.say(
            f"The gateway {name} has no position, so maps show it amid the nodes that it hears."
        )
    return replace(site, gateways=site.gateways | placed, unplaced=[]), links


def at_their_power(
    rows: list[LinkRow], radio: Radio, packet_size: float, notes: Notes
) -> list[Link]:
    """Each link at its own spreading factor, or else at the radio's highest power."""
    if not (radio.hardware and radio.hardware.preset == "lorawan"):
        most, least = (1e3 * packet_size * e for e in (radio.full_power, float(radio.transmit(0))))
        if most > least:
            notes.say(
                "Every measured link is assumed to use the radio's highest power, which costs "
                f"{most:.3g} mJ per packet, against {least:.3g} mJ at its lowest. If your nodes "
                "send at a lower power, give a radio file with that one power level."
            )
        if any(row.spreading for row in rows):
            notes.warn("the links' spreading factors were ignored, since the radio is not LoRaWAN.")
        return [row[:3] for row in rows]
    stated = {frozenset(row[:2]) for row in rows if row.spreading}
    if unstated := {frozenset(row[:2]) for row in rows} - stated:
        notes.warn(
            "SF12, the spreading factor that costs the most energy, was assumed for "
            f"{len(unstated):,} of the links. To give each link its own, add a column sf to the "
            "file of links."
        )
    level = radio.hardware.settings.index
    return [(*row[:3], level(row.spreading)) if row.spreading else row[:3] for row in rows]


def without_weak_links(network: Network, most: float | None, notes: Notes) -> Network:
    """Drop the links that need more than `most` attempts on average, and say whom that cuts off."""
    if network.links is None:
        if most is not None:
            raise InputError(f"{argument('max_attempts')} needs {argument('links')}")
        return network
    most = number("max_attempts", _MOST_ATTEMPTS if most is None else most, infinite=True)
    if most < 1:
        raise InputError(f"max_attempts must be at least 1, not {most:g}")
    weak = {pair for pair, link in measured(network.links).items() if link.attempts > most * EDGE}
    if not weak:
        return network
    kept = replace(network, links=tuple(link for link in network.links if link[:2] not in weak))
    dropped = (
        f"{len(weak) // 2:,} of {len(measured(network.links)) // 2:,} links need more than "
        f"{most:g} attempts per packet, and were dropped ({argument('max_attempts', 'inf')} keeps "
        "them)"
    )
    already = set(cut_off_nodes(network))
    if cut_off := [node for node in cut_off_nodes(kept) if node not in already]:
        notes.warn(
            f"{dropped}. That cuts off {counted(len(cut_off), 'node')}: {some_of(cut_off, NAMED)}."
        )
    else:
        notes.say(f"{dropped}. No node is cut off as a result.")
    return kept


def _place_by_links(
    gateway: str, links: list[LinkRow], ids: Sequence[str], positions: Floats
) -> Floats:
    """Only maps need a place for it: amid the nodes that it hears best."""
    weights = dict.fromkeys(ids, 0.0)
    for sender, receiver, ratio, _ in links:
        if (
            gateway in (sender, receiver)
            and (node := sender if receiver == gateway else receiver) in weights
        ):
            weights[node] += ratio**4
    if not any(weights.values()):
        raise InputError(
            f"the gateway {gateway!r} is not listed in the node file, and no link leads to it"
        )
    return np.asarray(np.average(positions, axis=0, weights=list(weights.values())))
