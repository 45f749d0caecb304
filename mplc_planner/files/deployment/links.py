"""The file of measured links, and the gateways that it names.

The file is a table of senders, receivers and delivery ratios, or a K7 trace of those over time.
It may be too long to hold, so we read it in pieces and keep only running totals for each link.
A log of uplinks has frame counters in place of the ratios, and goes to the module `uplinks`.
"""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain
from types import SimpleNamespace

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import NAMED, argument, some_of
from mplc_planner.files.deployment.gateways import read_gateways
from mplc_planner.files.deployment.ids import Ids
from mplc_planner.files.deployment.link_rows import NO_SPREADING, LinkRow, Survey, read_spreading
from mplc_planner.files.deployment.nodes import SitePlaces
from mplc_planner.files.deployment.notes import Notes, describe
from mplc_planner.files.deployment.traffic import Traffic
from mplc_planner.files.deployment.uplinks import LOG_ROLES, read_uplinks
from mplc_planner.files.tables.cells import as_text, is_stated
from mplc_planner.files.tables.header import Expected
from mplc_planner.files.tables.roles import assign_best, assign_roles, suited_to
from mplc_planner.files.tables.sources import read_pieces
from mplc_planner.files.tables.table import Table
from mplc_planner.model.radio import Radio
from mplc_planner.planning.hardware.regions import LoraRegion, region_of

MAX_LINKS = 1_000_000

_ROLES = ("sender", "receiver", "delivery")
_EXPECTED = Expected((*_ROLES, *LOG_ROLES), lists=("links", "edges"), is_ragged=True)
_SIGNAL_HEADING = re.compile(r"lqi|link[ _]?quality|rssi|snr", re.IGNORECASE)
_K7_HEADINGS = ("datetime", "src", "dst", "channel", "pdr")
# A link that delivers nothing still tells us roughly where its gateway is.
_LEAST_WEIGHT = 1e-12

Pair = tuple[str, str]


class _Tally:
    """Running totals for each pair of a sender and a receiver.

    Attributes:
        delivered: The sum of each pair's delivery ratios.
        rows: How many rows each pair has, by channel and spreading factor.
        blanks: The pair in each row that has no delivery ratio, by the row's number.
    """

    def __init__(self) -> None:
        self.delivered: dict[Pair, float] = defaultdict(float)
        self.rows: dict[Pair, Counter[tuple[str, int]]] = defaultdict(Counter)
        self.blanks: dict[int, Pair] = {}
        self.row_count = 0

    def add(self, piece: Table, ids: Ids, region: LoraRegion | None) -> None:
        ends = []
        for column in (piece["sender"], piece["receiver"]):
            column.refuse(column.cells == "", "is missing")
            if strangers := [name for name in column.texts if not ids.knows(name)]:
                advice = f"If it is a gateway, give {argument('gateway', strangers[0])}"
                column.refuse(
                    ~column.map(ids.knows), f"'{{cell}}' is not in the node file. {advice}"
                )
            ends.append(column.map(ids.match, object))
        ratios = _read_ratios(piece)
        for row in np.flatnonzero(np.isnan(ratios)):
            self.blanks[int(piece.numbers[row])] = ends[0][row], ends[1][row]
        channels = piece["channel"].cells if "channel" in piece else np.full(len(piece), "")
        kept = ~np.isnan(ratios) & (ends[0] != ends[1])
        columns = (*ends, ratios, channels, read_spreading(piece, region))
        alike = Counter(zip(*(column[kept].tolist() for column in columns), strict=True))
        for (sender, receiver, ratio, channel, factor), count in alike.items():
            self.delivered[sender, receiver] += ratio * count
            self.rows[sender, receiver][channel, factor] += count
        self.row_count += len(piece)
        if len(self.rows) > MAX_LINKS:
            raise InputError(f"{piece.name} has more links than the limit of {MAX_LINKS:,}")

    def link(self, pair: Pair, attempts: float) -> LinkRow:
        spreading: Counter[int] = Counter()
        for (_, factor), count in self.rows[pair].items():
            spreading[factor] += count
        del spreading[NO_SPREADING]
        return LinkRow(*pair, min(1, self.delivered[pair] / attempts), spreading)


def read_links(
    given: SimpleNamespace, site: SitePlaces, radio: Radio | None, traffic: Traffic, notes: Notes
) -> Survey:
    """Read the links among the site's nodes and gateways, with each direction listed once."""
    how_to_name = f"with {argument('links')}, name the gateways with {argument('gateway')}"
    places, _ = read_gateways(given.sink, None)
    if places:  # A link can lead only to a gateway that has an id.
        raise InputError(f"{how_to_name} in place of {argument('sink')}")
    pieces = read_pieces(given.links, _EXPECTED, given.encoding)
    table = next(pieces)
    if suited_to("counter", table.columns) and not suited_to("delivery", table.columns):
        return read_uplinks(chain([table], pieces), given, site, radio, traffic, notes)
    _assign_roles(table, given.decimal)
    if not site.gateways and not site.unplaced:
        raise InputError(how_to_name)

    ids, tally = site.all_ids(), _Tally()
    region = region_of(radio.hardware) if radio else None
    for piece in chain([table], pieces):
        tally.add(replace(piece, mark=table.mark), ids, region)
    table.notes += ids.remarks()
    measured = set(chain.from_iterable(tally.rows))
    for number, pair in tally.blanks.items():
        for gateway in set(pair).intersection(site.unplaced) - measured:
            raise InputError(
                f"{table.name}, {table.row_word} {number}: the delivery ratio is missing, and no "
                f"other link leads to the gateway {gateway!r}: fill in the ratio, from 0 to 1"
            )
    if tally.blanks:
        rows = some_of(list(tally.blanks), 8)
        table.notes.append(f"has no delivery ratio in {table.row_word} {rows}, which we left out")
    notes.say(*describe(table, tally.row_count))

    unlisted = [pair[::-1] for pair in tally.rows if pair[::-1] not in tally.rows]
    if "channel" in table:
        notes.say(
            f"{table.name} is a K7 trace, so where a receiver has no row for a burst of packets, "
            "we count the burst as lost on that link."
        )
        bursts = _bursts_sent(tally, table)
        heard = [tally.link(pair, bursts[pair[0]]) for pair in tally.rows]
        return Survey(heard + [LinkRow(*pair, 0.0, {}) for pair in unlisted])
    _note_assumptions(tally, len(unlisted), site, radio, notes)
    return Survey([tally.link(pair, rows.total()) for pair, rows in tally.rows.items()])


def _assign_roles(table: Table, decimal: str | None) -> None:
    if table.headings is None and len(table.columns) == len(_ROLES):
        table.roles |= {role: at for at, role in enumerate(_ROLES)}
    assign_roles(table, _ROLES, decimal)
    for role, other_name in (("sender", "node"), ("receiver", "gateway")):
        if role not in table and (found := suited_to(other_name, table.columns)):
            table.roles[role] = found[0].at
    assign_best(table, ("spreading_factor", "data_rate"))
    if all(map(table.named, _K7_HEADINGS)):
        table.roles["channel"] = table.find("channel").at
    signals = list(filter(_SIGNAL_HEADING.search, table.headings or ()))
    if signals and "delivery" not in table:
        raise InputError(
            f"{table.name} has no column delivery, with the share of packets that arrive: add one, "
            "give a log of uplinks with their frame counters in a column fCnt, or leave out "
            f"{argument('links')} to go by distance. We cannot use {signals[0]!r}, because link "
            "quality is not a delivery ratio, and each radio scales it in its own way"
        )
    if not all(role in table for role in _ROLES):
        raise InputError(
            f"{table.name} needs the columns {','.join(_ROLES)}, but has {table.listing()}"
        )


def _read_ratios(piece: Table) -> Floats:
    """The delivery ratios, with NaN where a link was not measured."""
    column = piece["delivery"]
    ratios, units = column.numbers(piece.mark)
    is_number = ~np.isnan(ratios) & np.isin(units, ["", "%"])
    column.refuse(~is_number & column.map(is_stated), "is not a number: '{cell}'")
    ratios = np.where((units == "%") | (column.unit == "%"), ratios / 100, ratios)
    column.refuse(ratios < 0, "is negative: {cell}")
    column.refuse(ratios > 1, "is above 1: {cell}. For percentages, head the column 'delivery (%)'")
    return ratios


def _note_assumptions(
    tally: _Tally, one_way_count: int, site: SitePlaces, radio: Radio | None, notes: Notes
) -> None:
    """Say how we read a plain table's links that are listed in one direction, or repeatedly."""
    if radio and not radio._sends_again:
        # An unconfirmed uplink needs no way back, but it may reach several gateways.
        gateways = {*site.gateways, *site.unplaced}
        heard = Counter(sender for sender, receiver in tally.rows if receiver in gateways)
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
    if any(rows.total() > 1 for rows in tally.rows.values()):
        notes.say("Links that are listed more than once were averaged.")


def _bursts_sent(tally: _Tally, table: Table) -> dict[str, float]:
    """How many bursts each node sent. A K7 trace has rows only for those that somebody heard.

    In a round, every node sends once on every channel. So a node has had as many rounds as its best
    link has rows on one channel, and no fewer rounds than the median node. A link's delivery is the
    sum of its rows over this count, since the mean of its rows would flatter it.
    """
    rounds: dict[str, int] = defaultdict(int)
    for (sender, _), rows in tally.rows.items():
        rounds[sender] = max(rounds[sender], *rows.values())
    seen = {as_text(channel) for rows in tally.rows.values() for channel, _ in rows}
    # The trace's first line lists the channels in JSON, but that line may be missing.
    listed = re.search(r"channels\W*\[(.*?)\]", ",".join(map(str, chain(*table.titles))))
    channel_count = max(len(seen), listed[1].count(",") + 1 if listed and seen != {""} else 0)
    usual = float(np.median(list(rounds.values()) or 0))
    return {sender: channel_count * max(count, usual) for sender, count in rounds.items()}


def with_gateways_placed(site: SitePlaces, links: list[LinkRow], notes: Notes) -> SitePlaces:
    """Put each gateway that the node file lacks amid the nodes that it hears best, for the maps."""
    known = {*site.ids, *site.gateways}
    receivers = list(dict.fromkeys(link.receiver for link in links))
    # A log of uplinks may bring gateways that nobody has named.
    unplaced = [name for name in dict.fromkeys(site.unplaced + receivers) if name not in known]
    weights = {name: dict.fromkeys(site.ids, 0.0) for name in unplaced}
    for link in links:
        for gateway, node in (link[:2], link[1::-1]):
            if node in weights.get(gateway, ()):
                weights[gateway][node] += max(link.delivery**4, _LEAST_WEIGHT)
    gateways = dict(site.gateways)
    for name, own in weights.items():
        if not any(own.values()):
            raise InputError(
                f"the gateway {name!r} is not listed in the node file, and no link leads to it: "
                f"the links lead to {some_of(receivers, NAMED)}"
            )
        gateways[name] = np.average(site.positions, axis=0, weights=list(own.values()))
    if unplaced:
        notes.say(
            f"No position is given for the gateway {some_of(unplaced, NAMED)}, so maps show it "
            "amid the nodes that it hears."
        )
    return replace(site, gateways=gateways, unplaced=[])
