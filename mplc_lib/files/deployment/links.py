"""Measured links: their file, the power at which each is used, and which are too weak to keep.

The file is a table of senders, receivers and delivery ratios, or a K7 trace of those over time.
It may be too long to hold, so we read it in pieces and keep only running totals for each link.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError, number
from mplc_lib.files.deployment.gateways import GivenGateways
from mplc_lib.files.deployment.nodes import Ids, Site
from mplc_lib.files.deployment.notes import Notes, account, roles_in_words
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.headings import role_of
from mplc_lib.files.tables.pieces import Pieces, as_numbers, by_cell, read_in_pieces
from mplc_lib.files.tables.table import Table
from mplc_lib.model.arrays import Flags, Floats
from mplc_lib.model.links import measured, reaches_a_gateway
from mplc_lib.model.network import Link, Network
from mplc_lib.model.radio import EDGE, Hardware, Radio
from mplc_lib.planning.coverage import cut_off_nodes
from mplc_lib.wording import NAMED, argument, counted, some_of

if TYPE_CHECKING:
    import pandas as pd

LINK_ROLES = ("sender", "receiver", "delivery")
MAX_LINKS = 1_000_000
_MOST_ATTEMPTS = 4  # This is RPL's default limit for a parent, in RFC 6719.

_SIGNAL_HEADING = re.compile(r"lqi|link[ _]?quality|rssi|snr", re.IGNORECASE)
_K7_HEADINGS = {"datetime", "src", "dst", "channel", "pdr"}
_NOT_MEASURED = ("none", "nan", "na", "n/a", "null", "-")
_NO_SPREADING = 0  # This stands for an empty cell in the column of spreading factors.
_BAD_SPREADING = -1  # This stands for a cell that holds no spreading factor that we know.

_PAIR = ["sender", "receiver"]
# How the rows of one link are combined. Its delivery ratio is the first total over the second.
_TOTALS = {"delivery": "sum", "rows": "sum", "spreading": "max"}


class LinkRow(NamedTuple):
    """One direction of a link. `spreading` is a name such as "SF9", if the file gives one."""

    sender: str
    receiver: str
    delivery: float
    spreading: str | None


class _Tally(NamedTuple):
    """What one pass through the file has found.

    Attributes:
        by_channel: The `_TOTALS` for each sender, receiver and channel.
        row_count: The number of rows in the file.
        blank_rows: The numbers of the rows that have no delivery ratio.
    """

    by_channel: "pd.DataFrame"
    row_count: int
    blank_rows: list[int]


# The file


def read_links(
    source: Any,
    site: Site,
    gateways: GivenGateways,
    decimal: str | None,
    encoding: str | None,
    notes: Notes,
) -> list[LinkRow]:
    """Read the links among the site's nodes and gateways, with each direction listed once."""
    _check_gateways_are_named(site, gateways)
    table, pieces = read_in_pieces(source, LINK_ROLES, encoding, ("links", "edges"))
    columns = _link_columns(table, decimal)
    ids = Ids([*site.ids, *site.gateways, *site.unplaced])
    channel_column = _k7_channel_column(table)
    tally = _add_up(pieces, columns, ids, channel_column)

    used = list(columns.at.values())
    if channel_column is not None:
        used.append(channel_column)
    roles = roles_in_words(table, columns.at)
    remarks = columns.record.remarks + ids.remarks()
    notes.say(*account(table, tally.row_count, roles, used, remarks))
    if tally.blank_rows:
        notes.say(
            f"{table.name} has no delivery ratio in {table.row_word} "
            f"{some_of(tally.blank_rows, 8)}, which we left out."
        )

    links = tally.by_channel.groupby(_PAIR, sort=False).agg(_TOTALS)
    if channel_column is None:
        _note_assumptions(links, notes)
    else:
        links = _with_lost_bursts(links, tally.by_channel, table, notes)
    return _as_link_rows(links)


def _link_columns(table: Table, decimal: str | None) -> Columns:
    chosen = {}
    if table.headings:
        _refuse_signal_strength(table.name, table.headings)
    elif table.width == len(LINK_ROLES):
        chosen = {role: number for number, role in enumerate(LINK_ROLES, 1)}
    else:
        raise InputError(
            f"{table.name} has no header, so it needs the columns {','.join(LINK_ROLES)}"
        )
    columns = Columns.of(table, (*LINK_ROLES, "spreading_factor"), chosen, decimal)
    for role in LINK_ROLES:
        if role not in columns:
            raise InputError(f"{table.name} has no column {role} among {table.listing()}")
    return columns


def _refuse_signal_strength(name: str, headings: list[str]) -> None:
    """Refuse a table that gives a measure of the signal in place of a delivery ratio."""
    signal_headings = [heading for heading in headings if _SIGNAL_HEADING.search(heading)]
    if signal_headings and not any(role_of(heading) == "delivery" for heading in headings):
        raise InputError(
            f"{name} has {signal_headings[0]!r}, but link quality is not a delivery ratio, and "
            "each radio scales it in its own way: add a column delivery with the share of packets "
            f"that arrive, or leave out {argument('links')} to go by distance"
        )


def _add_up(pieces: Pieces, columns: Columns, ids: Ids, channel_column: int | None) -> _Tally:
    import pandas as pd

    totals = None
    row_count = 0
    blank_rows: list[int] = []
    for piece in pieces:
        rows = _checked_rows(piece, columns, ids)
        rows["rows"] = 1
        rows["channel"] = ""
        if channel_column is not None:
            rows["channel"] = by_cell(piece[channel_column], str)

        row_count += len(piece)
        is_blank = rows["delivery"].isna()
        blank_rows += rows.index[is_blank].tolist()
        rows = rows[~is_blank & (rows["sender"] != rows["receiver"])]

        if totals is not None:
            rows = pd.concat([totals, rows])
        totals = rows.groupby([*_PAIR, "channel"], sort=False).agg(_TOTALS).reset_index()
        if len(totals.drop_duplicates(_PAIR)) > MAX_LINKS:
            raise InputError(f"{columns.table.name} has more links than the limit of {MAX_LINKS:,}")
    assert totals is not None  # Every table has at least one piece.
    return _Tally(totals, row_count, blank_rows)


def _checked_rows(piece: "pd.DataFrame", columns: Columns, ids: Ids) -> "pd.DataFrame":
    """The sender, receiver, delivery ratio and spreading factor of each row of a piece."""
    import pandas as pd

    rows = pd.DataFrame({"spreading": _NO_SPREADING}, piece.index)
    for role in _PAIR:
        rows[role] = _read_ends(piece[columns.at[role]], columns.table, ids)
    rows["delivery"] = _read_ratios(piece[columns.at["delivery"]], columns)
    if "spreading_factor" in columns:
        rows["spreading"] = _read_spreading(piece[columns.at["spreading_factor"]], columns)
    return rows


def _refuse_first(
    is_wrong: Flags, cells: "pd.Series[Any]", table: Table, fault_of: Callable[[str], str]
) -> None:
    """Raise an error for the first wrong cell, if any. `fault_of` words it from the cell's text."""
    if is_wrong.any():
        row = cells.index[int(is_wrong.argmax())]
        raise InputError(f"{table.place(row)}: {fault_of(str(cells.at[row]))}")


def _read_ends(cells: "pd.Series[Any]", table: Table, ids: Ids) -> NDArray[np.str_]:
    """The ids in a column of senders or of receivers, as the node file spells them."""

    def unknown(name: str) -> str:
        advice = f"if it is a gateway, give {argument('gateway', name)}"
        return f"'{name}' is not in the node file: {advice}"

    is_empty = by_cell(cells, lambda cell: cell is None)
    _refuse_first(is_empty, cells, table, lambda _: "a link needs a sender and a receiver")
    _refuse_first(~by_cell(cells, ids.knows), cells, table, unknown)
    return by_cell(cells, ids.match)


def _read_ratios(cells: "pd.Series[Any]", columns: Columns) -> Floats:
    """The delivery ratios, with NaN where a link was not measured."""
    table = columns.table
    heading = columns.heading("delivery")
    ratios = as_numbers(cells, columns.mark)
    if columns.unit("delivery") == "%":
        ratios = ratios / 100

    def above_one(text: str) -> str:
        advice = "for percentages, head the column 'delivery (%)'"
        return f"a delivery ratio of {text} is above 1: {advice}"

    is_filled = by_cell(cells, lambda cell: str(cell).casefold() not in _NOT_MEASURED)
    is_unreadable = np.isnan(ratios) & is_filled
    _refuse_first(is_unreadable, cells, table, lambda text: f"{heading} is not a number: '{text}'")
    _refuse_first(ratios < 0, cells, table, lambda text: f"{heading} is negative: {text}")
    _refuse_first(ratios > 1, cells, table, above_one)
    return ratios


def _read_spreading(cells: "pd.Series[Any]", columns: Columns) -> NDArray[np.int64]:
    factors = by_cell(cells, _spreading_factor)
    rule = f"{columns.heading('spreading_factor')} must be from 7 to 12, at 125 kHz"
    is_bad = factors == _BAD_SPREADING
    _refuse_first(is_bad, cells, columns.table, lambda text: f"{rule}, not '{text}'")
    return factors


def _spreading_factor(cell: Any) -> int:
    """Read a cell such as `9`, `SF9` or `SF9BW125`."""
    if cell is None:
        return _NO_SPREADING
    parts = re.fullmatch(r"(?:SF ?)?([7-9]|1[0-2])(?:[.,]0*|BW125)?", str(cell), re.IGNORECASE)
    if parts is None:
        return _BAD_SPREADING
    return int(parts[1])


def _unlisted_directions(links: "pd.DataFrame") -> "pd.Index[Any]":
    """The pairs of a sender and a receiver that are listed only the other way round."""
    reversed_pairs = links.swaplevel().index.set_names(_PAIR)
    return reversed_pairs.difference(links.index)


def _note_assumptions(links: "pd.DataFrame", notes: Notes) -> None:
    """Say how we read a plain table's links that are listed in one direction, or repeatedly."""
    one_way_count = len(_unlisted_directions(links))
    if one_way_count:
        notes.say(
            f"Links that are listed in one direction only ({one_way_count:,} of them) were "
            "taken to be equally good in the other."
        )
    if (links["rows"] > 1).any():
        notes.say("Links that are listed more than once were averaged.")


def _as_link_rows(links: "pd.DataFrame") -> list[LinkRow]:
    ratios = (links["delivery"] / links["rows"]).clip(upper=1)
    rows = []
    for pair, ratio, factor in zip(links.index, ratios, links["spreading"], strict=True):
        sender, receiver = pair
        spreading = None if factor == _NO_SPREADING else f"SF{factor}"
        rows.append(LinkRow(sender, receiver, ratio, spreading))
    return rows


# K7 traces


def _k7_channel_column(table: Table) -> int | None:
    """The column of channels if the table is a K7 trace, and otherwise None."""
    headings = [heading.lower() for heading in table.headings or ()]
    if _K7_HEADINGS.issubset(headings):
        return headings.index("channel")
    return None


def _with_lost_bursts(
    links: "pd.DataFrame", by_channel: "pd.DataFrame", table: Table, notes: Notes
) -> "pd.DataFrame":
    """Count the bursts of packets that were lost, for which a K7 trace has no rows."""
    import pandas as pd

    senders = links.index.get_level_values("sender")
    bursts = _bursts_sent(by_channel, table)
    heard = links.assign(rows=senders.map(bursts.to_dict()))
    never_heard = pd.DataFrame(
        {"delivery": 0, "rows": 1, "spreading": _NO_SPREADING}, _unlisted_directions(links)
    )
    notes.say(
        f"{table.name} is a K7 trace, so where a receiver has no row for a burst of packets, "
        "we count the burst as lost on that link."
    )
    return pd.concat([heard, never_heard])


def _bursts_sent(by_channel: "pd.DataFrame", table: Table) -> "pd.Series[float]":
    """How many bursts each node sent. A K7 trace has rows only for those that somebody heard.

    In a round, every node sends once on every channel. So a node has had as many rounds as its best
    link has rows on one channel, and no fewer rounds than the median node.
    """
    rounds = by_channel.groupby("sender")["rows"].max().astype(float)
    return _channel_count(by_channel, table) * rounds.clip(lower=rounds.median())


def _channel_count(by_channel: "pd.DataFrame", table: Table) -> int:
    seen = set(by_channel["channel"])
    if seen == {"None"}:  # Every cell of the column is empty.
        return 1
    listed = 0
    # The trace's first line lists the channels in JSON, but that line may be missing.
    with suppress(ValueError, LookupError, TypeError):
        first_line = json.loads(table.titles[0][0])
        listed = len(first_line["channels"])
    return max(len(seen), listed)


# The gateways


def check_gateways_are_listed(site: Site) -> None:
    """Without measured links, a gateway that is named needs a position from the node file."""
    if site.unplaced:
        raise InputError(
            f"the gateway {site.unplaced[0]!r} is not listed in {site.columns.table.name}"
        )


def _check_gateways_are_named(site: Site, gateways: GivenGateways) -> None:
    """A link can lead only to a gateway that has an id."""
    advice = f"with {argument('links')}, name the gateways with {argument('gateway', 'ID')}"
    if gateways.places:
        raise InputError(f"{advice} in place of {argument('sink')}")
    if not site.gateways and not site.unplaced:
        raise InputError(advice)


def with_gateways_placed(site: Site, links: list[LinkRow], notes: Notes) -> Site:
    """Give a position to each gateway that the node file does not list. Only maps need that."""
    gateways = dict(site.gateways)
    for name in site.unplaced:
        gateways[name] = _amid_best_heard_nodes(name, links, site)
        notes.say(
            f"The gateway {name} has no position, so maps show it amid the nodes that it hears."
        )
    return replace(site, gateways=gateways, unplaced=[])


def _amid_best_heard_nodes(gateway: str, links: list[LinkRow], site: Site) -> Floats:
    weights = dict.fromkeys(site.ids, 0.0)
    for link in links:
        if link.receiver == gateway and link.sender in weights:
            weights[link.sender] += link.delivery**4
        elif link.sender == gateway and link.receiver in weights:
            weights[link.receiver] += link.delivery**4
    if not any(weights.values()):
        raise InputError(
            f"the gateway {gateway!r} is not listed in the node file, and no link leads to it"
        )
    return np.asarray(np.average(site.positions, axis=0, weights=list(weights.values())))


# The power of each link


def at_their_power(
    rows: list[LinkRow], radio: Radio, packet_size: float, notes: Notes
) -> list[Link]:
    """A LoRaWAN link uses its own spreading factor, and any other the radio's highest power."""
    if radio.hardware and radio.hardware.preset == "lorawan":
        return _at_their_spreading_factors(rows, radio.hardware, notes)
    return _at_full_power(rows, radio, packet_size, notes)


def _at_full_power(
    rows: list[LinkRow], radio: Radio, packet_size: float, notes: Notes
) -> list[Link]:
    most_millijoules = 1e3 * packet_size * radio.full_power
    least_millijoules = 1e3 * packet_size * float(radio.transmit(0))
    if most_millijoules > least_millijoules:
        notes.say(
            "Every measured link is assumed to use the radio's highest power, which costs "
            f"{most_millijoules:.3g} mJ per packet, against {least_millijoules:.3g} mJ at its "
            "lowest. If your nodes send at a lower power, give a radio file with that one power "
            "level."
        )
    if any(row.spreading for row in rows):
        notes.warn("the links' spreading factors were ignored, since the radio is not LoRaWAN.")
    return [(row.sender, row.receiver, row.delivery) for row in rows]


def _at_their_spreading_factors(
    rows: list[LinkRow], hardware: Hardware, notes: Notes
) -> list[Link]:
    # A spreading factor that is stated for one direction of a link serves for both.
    all_pairs = {frozenset((row.sender, row.receiver)) for row in rows}
    stated_pairs = {frozenset((row.sender, row.receiver)) for row in rows if row.spreading}
    unstated_count = len(all_pairs - stated_pairs)
    if unstated_count:
        notes.warn(
            "SF12, the spreading factor that costs the most energy, was assumed for "
            f"{unstated_count:,} of the links. To give each link its own, add a column sf to the "
            "file of links."
        )
    links: list[Link] = []
    for row in rows:
        if row.spreading:
            power_level = hardware.settings.index(row.spreading)
            links.append((row.sender, row.receiver, row.delivery, power_level))
        else:
            links.append((row.sender, row.receiver, row.delivery))
    return links


# Weak links


def without_weak_links(network: Network, max_attempts: float | None, notes: Notes) -> Network:
    """Drop the links that need too many attempts on average, and say which nodes that cuts off."""
    if network.links is None:
        if max_attempts is not None:
            raise InputError(f"{argument('max_attempts')} needs {argument('links')}")
        return network
    if max_attempts is None:
        max_attempts = _MOST_ATTEMPTS
    limit = number("max_attempts", max_attempts, infinite=True)
    if limit < 1:
        raise InputError(f"max_attempts must be at least 1, not {limit:g}")

    by_direction = measured(network.links)
    weak = {pair for pair, link in by_direction.items() if link.attempts > limit * EDGE}
    if not weak:
        return network
    strong_links = tuple(link for link in network.links if link[:2] not in weak)
    pruned = replace(network, links=strong_links)

    # Both counts are halved, because every link appears once for each direction.
    dropped = (
        f"{len(weak) // 2:,} of {len(by_direction) // 2:,} links need more than {limit:g} attempts "
        f"per packet, and were dropped ({argument('max_attempts', 'inf')} keeps them)"
    )
    already_cut_off = set(cut_off_nodes(network, reaches_a_gateway(network)))
    cut_off = [
        node
        for node in cut_off_nodes(pruned, reaches_a_gateway(pruned))
        if node not in already_cut_off
    ]
    if cut_off:
        notes.warn(
            f"{dropped}. That cuts off {counted(len(cut_off), 'node')}: {some_of(cut_off, NAMED)}."
        )
    else:
        notes.say(f"{dropped}. No node is cut off as a result.")
    return pruned
