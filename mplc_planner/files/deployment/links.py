"""The file of measured links, and the gateways that it names.

The file is a table of senders, receivers and delivery ratios, or a K7 trace of those over time.
It may be too long to hold, so we read it in pieces and keep only running totals for each link.
A log of uplinks has frame counters in place of the ratios, and goes to the module `uplinks`.
"""

import json
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import NAMED, argument, some_of
from mplc_planner.files.deployment.gateways import GivenGateways
from mplc_planner.files.deployment.link_rows import (
    SPREADING_FACTORS,
    LinkRow,
    Survey,
    is_stated,
    read_spreading,
    refuse_first,
)
from mplc_planner.files.deployment.nodes import Ids, SitePlaces
from mplc_planner.files.deployment.notes import Notes, account, roles_in_words
from mplc_planner.files.deployment.traffic import Traffic
from mplc_planner.files.deployment.unused import (
    Column,
    Doubt,
    doubt_about_link_rates,
    units_in,
    warn_of_unused,
)
from mplc_planner.files.deployment.uplink_columns import is_log_of_uplinks
from mplc_planner.files.deployment.uplinks import read_uplinks
from mplc_planner.files.tables.columns import Columns
from mplc_planner.files.tables.headings import role_of
from mplc_planner.files.tables.pieces import Pieces, as_numbers, by_cell, read_in_pieces
from mplc_planner.files.tables.table import Table
from mplc_planner.model.radio import Radio

if TYPE_CHECKING:
    import pandas as pd

LINK_ROLES = ("sender", "receiver", "delivery")
MAX_LINKS = 1_000_000

_SIGNAL_HEADING = re.compile(r"lqi|link[ _]?quality|rssi|snr", re.IGNORECASE)
_K7_HEADINGS = {"datetime", "src", "dst", "channel", "pdr"}

_PAIR = ["sender", "receiver"]
# A link that delivers nothing still tells us roughly where its gateway is.
_LEAST_WEIGHT = 1e-12


class _Tally(NamedTuple):
    """What one pass through the file has found.

    Attributes:
        by_channel: The totals for each sender, receiver and channel. The delivery ratio is the
            total `delivery` over the number of `rows`. If the file has spreading factors, the
            columns 7 to 12 count the rows at each.
        row_count: The number of rows in the file.
        blanks: The sender and receiver of each row that has no delivery ratio, by its number.
    """

    by_channel: "pd.DataFrame"
    row_count: int
    blanks: "pd.DataFrame"


# The file


def read_links(
    source: Any,
    site: SitePlaces,
    gateways: GivenGateways,
    radio: Radio | None,
    traffic: Traffic,
    decimal: str | None,
    encoding: str | None,
    notes: Notes,
) -> Survey:
    """Read the links among the site's nodes and gateways, with each direction listed once."""
    if gateways.places:
        # A link can lead only to a gateway that has an id.
        raise InputError(f"{_how_to_name_gateways()} in place of {argument('sink')}")
    table, pieces = read_in_pieces(source, LINK_ROLES, encoding, ("links", "edges"))
    if is_log_of_uplinks(table):
        return read_uplinks(table, pieces, site, radio, traffic, notes)

    _check_gateways_are_named(site)
    columns = _link_columns(table, decimal)
    ids = Ids([*site.ids, *site.gateways, *site.unplaced])
    channel_column = _k7_channel_column(table)
    tally = _add_up(pieces, columns, ids, channel_column)
    _check_gateways_are_measured(site, tally, table)

    used = list(columns.at.values())
    if channel_column is not None:
        used.append(channel_column)
    roles = roles_in_words(table, columns.at)
    remarks = columns.record.remarks + ids.remarks()
    notes.say(*account(table, tally.row_count, roles, used, remarks))
    doubts: list[Doubt] = [partial(_doubt_about_unit, columns)]
    if "spreading_factor" not in columns:
        doubts.append(doubt_about_link_rates)
    warn_of_unused(table, used, doubts, notes)
    if len(tally.blanks):
        notes.say(
            f"{table.name} has no delivery ratio in {table.row_word} "
            f"{some_of(tally.blanks.index.tolist(), 8)}, which we left out."
        )

    links = tally.by_channel.drop(columns="channel").groupby(_PAIR, sort=False).sum()
    if channel_column is None:
        _note_assumptions(links, site, radio, notes)
    else:
        links = _with_lost_bursts(links, tally.by_channel, table, notes)
    return Survey(_as_link_rows(links))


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
            "that arrive, give a log of uplinks with their frame counters in a column fCnt, or "
            f"leave out {argument('links')} to go by distance"
        )


def _doubt_about_unit(columns: Columns, column: Column) -> str | None:
    """Only the unit of a share can change the answer, and not one such as a signal's dBm."""
    heading = columns.heading("delivery")
    units = units_in(column)
    if columns.unit("delivery") != "%" and "%" in units:
        return (
            f"It names {units['%']}, but we read {heading!r} as shares from 0 to 1. For "
            "percentages, head that column 'delivery (%)'."
        )
    if columns.unit("delivery") == "%" and units.keys() & {"ratio", "fraction"}:
        return f"It names shares from 0 to 1, but we read all of {heading!r} as percentages."
    return None


def _add_up(pieces: Pieces, columns: Columns, ids: Ids, channel_column: int | None) -> _Tally:
    import pandas as pd

    totals = None
    row_count = 0
    blanks = []
    for piece in pieces:
        rows = _checked_rows(piece, columns, ids)
        rows["rows"] = 1
        rows["channel"] = ""
        if channel_column is not None:
            rows["channel"] = by_cell(piece[channel_column], str)

        row_count += len(piece)
        is_blank = rows["delivery"].isna()
        blanks.append(rows.loc[is_blank, _PAIR])
        rows = rows[~is_blank & (rows["sender"] != rows["receiver"])]

        if totals is not None:
            rows = pd.concat([totals, rows])
        totals = rows.groupby([*_PAIR, "channel"], sort=False).sum().reset_index()
        if len(totals.drop_duplicates(_PAIR)) > MAX_LINKS:
            raise InputError(f"{columns.table.name} has more links than the limit of {MAX_LINKS:,}")
    assert totals is not None  # Every table has at least one piece.
    return _Tally(totals, row_count, pd.concat(blanks))


def _checked_rows(piece: "pd.DataFrame", columns: Columns, ids: Ids) -> "pd.DataFrame":
    """The sender, receiver, delivery ratio and spreading factor of each row of a piece."""
    import pandas as pd

    rows = pd.DataFrame(index=piece.index)
    for role in _PAIR:
        rows[role] = _read_ends(piece[columns.at[role]], columns.table, ids)
    rows["delivery"] = _read_ratios(piece[columns.at["delivery"]], columns)
    if "spreading_factor" in columns:
        cells = piece[columns.at["spreading_factor"]]
        factors = read_spreading(cells, columns.heading("spreading_factor"), columns.table)
        for factor in SPREADING_FACTORS:
            rows[factor] = (factors == factor).astype(int)
    return rows


def _read_ends(cells: "pd.Series[Any]", table: Table, ids: Ids) -> NDArray[np.str_]:
    """The ids in a column of senders or of receivers, as the node file spells them."""

    def unknown(name: str) -> str:
        advice = f"if it is a gateway, give {argument('gateway', name)}"
        return f"'{name}' is not in the node file: {advice}"

    is_empty = by_cell(cells, lambda cell: cell is None)
    refuse_first(is_empty, cells, table, lambda _: "a link needs a sender and a receiver")
    refuse_first(~by_cell(cells, ids.knows), cells, table, unknown)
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

    is_unreadable = np.isnan(ratios) & by_cell(cells, is_stated)
    refuse_first(is_unreadable, cells, table, lambda text: f"{heading} is not a number: '{text}'")
    refuse_first(ratios < 0, cells, table, lambda text: f"{heading} is negative: {text}")
    refuse_first(ratios > 1, cells, table, above_one)
    return ratios


def _unlisted_directions(links: "pd.DataFrame") -> "pd.Index[Any]":
    """The pairs of a sender and a receiver that are listed only the other way round."""
    reversed_pairs = links.swaplevel().index.set_names(_PAIR)
    return reversed_pairs.difference(links.index)


def _note_assumptions(
    links: "pd.DataFrame", site: SitePlaces, radio: Radio | None, notes: Notes
) -> None:
    """Say how we read a plain table's links that are listed in one direction, or repeatedly."""
    one_way_count = len(_unlisted_directions(links))
    if radio and not radio._sends_again:
        # An unconfirmed uplink needs no way back, but it may reach several gateways.
        gateways = {*site.gateways, *site.unplaced}
        heard = Counter(sender for sender, receiver in links.index if receiver in gateways)
        if max(heard.values(), default=0) > 1:
            notes.say(
                "A node that several gateways hear uses its cheapest link, and among equals the "
                "surest. Packets that only the other gateways hear are counted as lost."
            )
    elif one_way_count:
        notes.say(
            f"Links that are listed in one direction only ({one_way_count:,} of them) were "
            "taken to be equally good in the other."
        )
    if (links["rows"] > 1).any():
        notes.say("Links that are listed more than once were averaged.")


def _as_link_rows(links: "pd.DataFrame") -> list[LinkRow]:
    ratios = (links["delivery"] / links["rows"]).clip(upper=1)
    factors = [factor for factor in SPREADING_FACTORS if factor in links]
    counts = links[factors].to_numpy(int).tolist()
    rows = []
    for (sender, receiver), ratio, own_counts in zip(links.index, ratios, counts, strict=True):
        packets = {factor: n for factor, n in zip(factors, own_counts, strict=True) if n}
        rows.append(LinkRow(sender, receiver, ratio, packets))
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
    never_heard = pd.DataFrame(0, _unlisted_directions(links), links.columns).assign(rows=1)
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


def check_gateways_are_listed(site: SitePlaces) -> None:
    """Without measured links, a gateway that is named needs a position from the node file."""
    if site.unplaced:
        raise InputError(
            f"the gateway {site.unplaced[0]!r} is not listed in {site.columns.table.name}"
        )


def _check_gateways_are_named(site: SitePlaces) -> None:
    """A table of links does not say which of its ids are gateways."""
    if not site.gateways and not site.unplaced:
        raise InputError(_how_to_name_gateways())


def _how_to_name_gateways() -> str:
    return f"with {argument('links')}, name the gateways with {argument('gateway', 'ID')}"


def _check_gateways_are_measured(site: SitePlaces, tally: _Tally, table: Table) -> None:
    """Refuse a gateway that only the links file knows, and only from rows that we left out."""
    measured_ids = set(tally.by_channel[_PAIR].to_numpy().ravel())
    for gateway in site.unplaced:
        is_own = (tally.blanks == gateway).any(axis=1)
        if gateway not in measured_ids and is_own.any():
            raise InputError(
                f"{table.place(tally.blanks.index[is_own][0])}: the delivery ratio is missing, and "
                f"no other link leads to the gateway {gateway!r}: fill in the ratio, from 0 to 1"
            )


def with_gateways_placed(site: SitePlaces, links: list[LinkRow], notes: Notes) -> SitePlaces:
    """Give a position to each gateway that the node file does not list. Only maps need that."""
    # A log of uplinks may bring gateways that nobody has named.
    known = {*site.ids, *site.gateways}
    from_a_log = [link.receiver for link in links if link.receiver not in known]
    unplaced = list(dict.fromkeys([*site.unplaced, *from_a_log]))

    gateways = dict(site.gateways)
    for name in unplaced:
        gateways[name] = _amid_best_heard_nodes(name, links, site)
    if len(unplaced) == 1:
        notes.say(
            f"The gateway {unplaced[0]} has no position, so maps show it amid the nodes that it "
            "hears."
        )
    elif unplaced:
        notes.say(
            f"The gateways {some_of(unplaced, NAMED)} have no positions, so maps show each amid "
            "the nodes that it hears."
        )
    return replace(site, gateways=gateways, unplaced=[])


def _amid_best_heard_nodes(gateway: str, links: list[LinkRow], site: SitePlaces) -> Floats:
    weights = dict.fromkeys(site.ids, 0.0)
    for link in links:
        if link.receiver == gateway and link.sender in weights:
            weights[link.sender] += max(link.delivery**4, _LEAST_WEIGHT)
        elif link.sender == gateway and link.receiver in weights:
            weights[link.receiver] += max(link.delivery**4, _LEAST_WEIGHT)
    if not any(weights.values()):
        receivers = dict.fromkeys(link.receiver for link in links)
        raise InputError(
            f"the gateway {gateway!r} is not listed in the node file, and no link leads to it: "
            f"the links lead to {some_of(list(receivers), NAMED)}"
        )
    return np.asarray(np.average(site.positions, axis=0, weights=list(weights.values())))
