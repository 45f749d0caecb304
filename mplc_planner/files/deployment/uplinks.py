"""Links from a LoRaWAN network server's log, which has a row for each uplink that arrived.

The frame counters say how many packets each node sent. A node sends to no gateway in particular,
and a packet has arrived if any gateway heard it. So the link to a node's best gateway gets the
share that any gateway heard, and all its links get the spreading factors of all its packets.
"""

from collections import Counter
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import NAMED, argument, counted, some_of, span
from mplc_planner.files.deployment.band import check_frequency_is_in_band, other_preset
from mplc_planner.files.deployment.frame_counters import (
    Reception,
    Session,
    mean_interval,
    restarts_all_the_time,
    sessions_of,
    silences,
    times_give_order,
)
from mplc_planner.files.deployment.link_rows import (
    NO_SPREADING,
    LinkRow,
    Survey,
    is_stated,
    note_wide_channels,
    read_spreading,
    refuse_first,
)
from mplc_planner.files.deployment.nodes import Ids, SitePlaces, plain_form
from mplc_planner.files.deployment.notes import Notes, account, roles_in_words
from mplc_planner.files.deployment.traffic import Traffic, doubt_about_traffic
from mplc_planner.files.deployment.unused import Doubt, doubt_about_link_rates, warn_of_unused
from mplc_planner.files.deployment.uplink_columns import (
    columns_for,
    event_column,
    gateway_columns,
    gateways_in,
    is_of_the_things_stack,
    names_an_uplink,
    says_confirmed,
    time_columns_of_log,
)
from mplc_planner.files.tables.columns import as_id, says_yes
from mplc_planner.files.tables.dates import DateFormats
from mplc_planner.files.tables.pieces import Pieces, as_numbers, by_cell
from mplc_planner.files.tables.table import Table
from mplc_planner.files.tables.times import Scale, clock_for
from mplc_planner.model.radio import Radio
from mplc_planner.planning.hardware.regions import REGIONS, LoraRegion, region_of

if TYPE_CHECKING:
    import pandas as pd

_ROLES = ("counter", "spreading_factor", "data_rate", "bandwidth", "frequency", "confirmed", "adr")
_FEW_PACKETS = 10  # Fewer packets than this say little about a link.
_MANY_CONFIRMED = 0.1  # Above this share of the uplinks, the plan pays for their retries.
_LARGEST_COUNTER = 2**32 - 1
_MUCH_MORE_OFTEN = 1.2  # A node that sends this many times as often as planned is worth a warning.


class _LogColumns(NamedTuple):
    """A log's columns: `at` has each role that takes one column, and the other two take several."""

    at: dict[str, int]
    gateways: list[int]
    times: list[int]

    @property
    def used(self) -> list[int]:
        return sorted({*self.at.values(), *self.gateways, *self.times})


def read_uplinks(
    table: Table,
    pieces: Pieces,
    site: SitePlaces,
    radio: Radio | None,
    traffic: Traffic,
    notes: Notes,
) -> Survey:
    """The links from the site's nodes to every gateway that heard them."""
    region = region_of(radio.hardware) if radio else None
    if radio is None or region is None:
        raise InputError(
            f"{table.name} is a log of uplinks, which gives links only for LoRaWAN: give "
            f"{argument('radio', 'lorawan')}, or a table with the columns sender,receiver,delivery"
        )
    ids = Ids([*site.ids, *site.gateways, *site.unplaced])
    rows, layout = _read_rows(table, pieces, site)
    uplinks = _uplinks_of_the_site(rows, layout, table, site, ids)
    spreading = _read_rates(uplinks, layout, table, region)
    times, scale = _read_times(uplinks, layout, table)
    receptions = _receptions_by_node(uplinks, times, spreading, layout, table, site, ids)

    notes.say(*account(table, len(rows), _roles(layout, table), layout.used, ids.remarks()))
    doubts: list[Doubt] = [partial(doubt_about_traffic, traffic)]
    if (spreading == NO_SPREADING).all():
        doubts.append(doubt_about_link_rates)
    warn_of_unused(table, layout.used, doubts, notes)
    _warn_of_other_devices(rows, layout, table, ids, notes)
    _compare_with_the_band(uplinks, layout, table, region, notes)
    board = _settings_shown(uplinks, layout, table, radio)

    sessions = {node: sessions_of(own) for node, own in receptions.items()}
    _note_the_counting(sessions, table, notes)
    silent_for = {}
    if scale is Scale.SECONDS:
        _warn_of_busy_nodes(sessions, traffic, table, notes)
        silent_for = silences(sessions, traffic.interval)
    links = [link for node, own in sessions.items() for link in _links_of(node, own)]
    return Survey(links, board, _without_adr(uplinks, layout, ids), silent_for)


# The rows


def _read_rows(
    table: Table, pieces: Pieces, site: SitePlaces
) -> tuple["pd.DataFrame", _LogColumns]:
    """All the rows, with only the columns that we use. A log may come in any order."""
    import pandas as pd

    at = {}
    for role in _ROLES:
        columns = columns_for(role, table)
        if columns:
            at[role] = columns[0]
    if "spreading_factor" in at:
        at.pop("data_rate", None)
    event = event_column(table)
    if event is not None:
        at["event"] = event
    at = {"node": _node_column(table, site)} | at
    layout = _LogColumns(at, gateway_columns(table), time_columns_of_log(table))

    rows = pd.concat([piece[layout.used] for piece in pieces])
    # A cell that JSON left out is None, but one that pandas made may be NaN.
    rows = rows.astype(object).where(rows.notna(), None)
    # The Things Stack leaves every zero out of its JSON. Only an uplink has these fields at all.
    of_an_uplink = [
        column for column in layout.used if is_of_the_things_stack(table.heading(column))
    ]
    is_an_uplink = rows[of_an_uplink].notna().any(axis="columns")
    for column in (at[role] for role in ("counter", "data_rate") if role in at):
        rows.loc[is_an_uplink & rows[column].isna(), column] = 0
    return rows, layout


def _roles(layout: _LogColumns, table: Table) -> str:
    roles = [roles_in_words(table, layout.at)]
    for role, columns in (("gateways", layout.gateways), ("time", layout.times)):
        if columns:
            headings = [repr(table.heading(at)) for at in columns]
            roles.append(f"{role} from {some_of(headings, 3)}")
    return ", ".join(roles)


def _node_column(table: Table, site: SitePlaces) -> int:
    """A log may name each device in several ways. We take the way that the node file knows best."""
    candidates = columns_for("node", table)
    if not candidates:
        raise InputError(
            f"{table.name} has frame counters, but no column that names the nodes, such as devEui "
            f"or device_id, among {table.listing()}"
        )
    ids = Ids(site.ids)

    def known_cells(at: int) -> int:
        return int(by_cell([row.cells[at] for row in table.rows], ids.knows).sum())

    return max(candidates, key=known_cells)


def _uplinks_of_the_site(
    rows: "pd.DataFrame", layout: _LogColumns, table: Table, site: SitePlaces, ids: Ids
) -> "pd.DataFrame":
    """Leave out the other events, such as joins, and the devices that are not the site's nodes."""
    if "event" in layout.at:
        events = rows[layout.at["event"]]
        is_other = by_cell(events, lambda cell: cell is not None and not names_an_uplink(cell))
        if is_other.any():
            table.notes.append(
                f"has other events than uplinks in {counted(int(is_other.sum()), table.row_word)}, "
                f"which we left out: {some_of(_distinct_ids(events[is_other]), 3)}"
            )
        rows = rows[~is_other]

    has_counter = by_cell(rows[layout.at["counter"]], is_stated)
    if not has_counter.any():
        raise InputError(f"{table.name} has no value under {table.heading(layout.at['counter'])}")
    if not has_counter.all():
        table.notes.append(
            f"has no frame counter in {counted(int((~has_counter).sum()), table.row_word)}, which "
            "we took for other events than uplinks, and left out"
        )
    uplinks = rows[has_counter]

    devices = uplinks[layout.at["node"]]
    is_nameless = by_cell(devices, lambda cell: cell is None)
    refuse_first(is_nameless, devices, table, lambda _: "the uplink names no node")
    is_own = np.isin(by_cell(devices, ids.match), site.ids)
    if not is_own.any():
        raise InputError(
            f"no device in {table.name} is in the node file. The log has "
            f"{some_of(_distinct_ids(devices), 3)} under {table.heading(layout.at['node'])!r}, "
            f"and the node file has {some_of(site.ids, 3)}. If another column of the node file "
            f"holds the log's ids, name it with {argument('columns', {'id': 'HEADING'})}"
        )
    return uplinks[is_own]


def _distinct_ids(cells: "pd.Series[Any]") -> list[str]:
    return list(dict.fromkeys(by_cell(cells, as_id).tolist()))


def _whole_numbers(uplinks: "pd.DataFrame", at: int, table: Table, most: int) -> NDArray[np.int64]:
    cells = uplinks[at]
    numbers = as_numbers(cells, ".")
    is_usable = (numbers >= 0) & (numbers <= most) & (numbers == np.floor(numbers))
    rule = f"{table.heading(at)} must be a whole number from 0 to {most:,}"
    refuse_first(~is_usable, cells, table, lambda text: f"{rule}, not '{text}'")
    return numbers.astype(np.int64)


def _receptions_by_node(
    uplinks: "pd.DataFrame",
    times: Floats,
    spreading: NDArray[np.int64],
    layout: _LogColumns,
    table: Table,
    site: SitePlaces,
    ids: Ids,
) -> dict[str, list[Reception]]:
    nodes = by_cell(uplinks[layout.at["node"]], ids.match).tolist()
    frames = _whole_numbers(uplinks, layout.at["counter"], table, _LARGEST_COUNTER).tolist()
    heard_by = _read_gateways(uplinks, layout, table, site, ids)

    receptions: dict[str, list[Reception]] = {}
    for row, node in enumerate(nodes):
        own = receptions.setdefault(node, [])
        for gateway in heard_by[row]:
            own.append(Reception(float(times[row]), frames[row], gateway, int(spreading[row])))
    return receptions


def _read_times(uplinks: "pd.DataFrame", layout: _LogColumns, table: Table) -> tuple[Floats, Scale]:
    """The times need not be exact, so a row that lacks one goes with its neighbour."""
    import pandas as pd

    if not layout.times:
        return np.zeros(len(uplinks)), Scale.ORDER
    clock = clock_for(table, layout.times, uplinks, DateFormats())
    times = pd.Series(clock.read(uplinks)).ffill().bfill().fillna(0)
    return np.asarray(times, np.float64), clock.scale


def _read_gateways(
    uplinks: "pd.DataFrame", layout: _LogColumns, table: Table, site: SitePlaces, ids: Ids
) -> list[list[str]]:
    """The gateways that heard each uplink. An uplink that names none goes to the usual gateway."""
    named = []
    for cells in uplinks[layout.gateways].to_numpy().tolist():
        named.append(list(chain.from_iterable(map(gateways_in, cells))))
    counts = Counter(chain.from_iterable(named))
    # A gateway that only the log names gets its commonest spelling there.
    respelt = {}
    commonest: dict[str, str] = {}
    for name, _ in counts.most_common():
        if ids.knows(name):
            respelt[name] = ids.match(name)
        else:
            respelt[name] = commonest.setdefault(plain_form(name), name)

    sensors = sorted(set(respelt.values()).intersection(site.ids))
    if sensors:
        raise InputError(
            f"{table.name} has {some_of(sensors, NAMED)} as a gateway, but the node file has it as "
            f"a sensor: give {argument('gateway', sensors)}"
        )
    usual = [respelt[name] for name, _ in counts.most_common(1)]
    usual += [*site.gateways, *site.unplaced]
    if not usual:
        raise InputError(
            f"{table.name} does not say which gateway heard the uplinks, in any column that we "
            f"know: name one with {argument('gateway', 'ID')}"
        )
    return [[respelt[name] for name in names] or usual[:1] for names in named]


# The radio's settings


def _read_rates(
    uplinks: "pd.DataFrame", layout: _LogColumns, table: Table, region: LoraRegion
) -> NDArray[np.int64]:
    """Each uplink's spreading factor, from a column of those or from a column of data rates."""
    if "bandwidth" in layout.at:
        note_wide_channels(_in_hundreds(uplinks[layout.at["bandwidth"]]), table)
    at = layout.at.get("spreading_factor", layout.at.get("data_rate"))
    if at is None:
        return np.full(len(uplinks), NO_SPREADING)
    cells = uplinks[at]
    if "data_rate" in layout.at:
        cells = _with_data_rates_spelt_out(cells.map(as_id), table, region)
    return read_spreading(cells, table.heading(at), table)


def _with_data_rates_spelt_out(
    texts: "pd.Series[str]", table: Table, region: LoraRegion
) -> "pd.Series[str]":
    """DR0 is a band's slowest spreading factor, and each higher data rate is one step faster."""
    numbers = texts.str.upper().str.removeprefix("DR").str.strip()
    is_numbered = numbers.str.isdecimal()
    if not is_numbered.any():
        return texts
    names = {}
    for rate, factor in enumerate(reversed(region.largest_payloads)):
        names[str(rate)] = f"SF{factor}"
    names[str(len(names))] = region.wide_rate

    def unknown(text: str) -> str:
        fault = f"the band {region.name} has no LoRa uplinks at the data rate {text}"
        rate = int(text.upper().removeprefix("DR"))
        others = [other for other in REGIONS.values() if rate <= len(other.largest_payloads)]
        if not others:
            return fault
        return f"{fault}. {other_preset(others)}"

    refuse_first((is_numbered & ~numbers.isin(names)).to_numpy(), texts, table, unknown)
    table.notes.append(f"has numbered data rates, which were read as those of {region.name}")
    return texts.where(~is_numbered, numbers.map(names))


def _in_hundreds(cells: "pd.Series[Any]") -> Floats:
    """Whatever its unit, a bandwidth in kHz or a frequency in MHz: both lie from 100 to 999."""
    numbers = as_numbers(by_cell(cells, lambda cell: str(cell).replace(",", ".")), ".")
    numbers = np.where(numbers > 0, numbers, np.nan)
    return np.asarray(numbers / 10 ** (np.floor(np.log10(numbers)) - 2))


def _compare_with_the_band(
    uplinks: "pd.DataFrame", layout: _LogColumns, table: Table, region: LoraRegion, notes: Notes
) -> None:
    if "frequency" in layout.at:
        megahertz = _in_hundreds(uplinks[layout.at["frequency"]])
        if np.isfinite(megahertz).any():
            check_frequency_is_in_band(float(np.nanmedian(megahertz)), table.name, region, notes)


def _settings_shown(
    uplinks: "pd.DataFrame", layout: _LogColumns, table: Table, radio: Radio
) -> dict[str, Any]:
    """What the log shows of the network, as keys of a board file."""
    board: dict[str, Any] = {}
    if any(map(is_of_the_things_stack, table.headings or ())):
        board["receive_delay"] = "5s"  # That server's default.
    confirmed = layout.at.get("confirmed", layout.at.get("event"))
    if confirmed is not None and not radio._sends_again:
        answers = by_cell(uplinks[confirmed], says_confirmed)
        if answers.mean() > _MANY_CONFIRMED:
            board["confirmed"] = True
    return board


def _without_adr(uplinks: "pd.DataFrame", layout: _LogColumns, ids: Ids) -> tuple[str, ...]:
    """The nodes of which some uplink says that ADR is off, and none that it is on."""
    if "adr" not in layout.at:
        return ()
    nodes, cells = by_cell(uplinks[layout.at["node"]], ids.match), uplinks[layout.at["adr"]]
    stated, is_on = by_cell(cells, is_stated), by_cell(cells, says_yes)
    return tuple(set(nodes[stated].tolist()) - set(nodes[is_on].tolist()))


# The links


def _links_of(node: str, sessions: list[Session]) -> list[LinkRow]:
    sent = sum(session.sent for session in sessions)
    packets = [packet for session in sessions for packet in session.packets.values()]
    heard: Counter[str] = Counter()
    spreading: Counter[int] = Counter()
    for receptions in packets:
        heard.update(sorted({reception.gateway for reception in receptions}))
        stated = [each.spreading for each in receptions if each.spreading != NO_SPREADING]
        spreading.update(stated[:1])

    (best, _), *others = heard.most_common()
    links = [LinkRow(node, best, len(packets) / sent, spreading)]
    links += [LinkRow(node, gateway, count / sent, spreading) for gateway, count in others]
    return links


def _warn_of_other_devices(
    rows: "pd.DataFrame", layout: _LogColumns, table: Table, ids: Ids, notes: Notes
) -> None:
    devices = rows[layout.at["node"]]
    is_other = by_cell(devices, lambda cell: cell is not None and not ids.knows(cell))
    if is_other.any():
        others = _distinct_ids(devices[is_other])
        notes.warn(
            f"we left out {counted(len(others), 'device')} of {table.name} that the node file "
            f"does not list: {some_of(others, NAMED)}."
        )


def _warn_of_busy_nodes(
    sessions: dict[str, list[Session]], traffic: Traffic, table: Table, notes: Notes
) -> None:
    busy = {}
    for node, own in sessions.items():
        interval = mean_interval(own)
        if interval is not None and _MUCH_MORE_OFTEN * interval < traffic.interval:
            busy[node] = interval
    if busy:
        notes.warn(
            f"in {table.name}, {some_of(list(busy), NAMED)} sent a packet as often as every "
            f"{span(min(busy.values()), time_unit=1)}, but the plan sends one only every "
            f"{span(traffic.interval, time_unit=1)}. Slow the nodes down, or give their interval "
            f"as {argument('every')}."
        )


def _note_the_counting(sessions: dict[str, list[Session]], table: Table, notes: Notes) -> None:
    sent = {node: sum(session.sent for session in own) for node, own in sessions.items()}
    arrived = sum(len(session.packets) for own in sessions.values() for session in own)
    notes.say(
        f"{table.name} is a log of uplinks. By its frame counters, {counted(len(sent), 'node')} "
        f"sent {counted(sum(sent.values()), 'packet')}, and at least one gateway heard {arrived:,} "
        "of them."
    )

    restarted = [node for node, own in sessions.items() if len(own) > 1]
    restarts = f"frame counter starts again for {some_of(restarted, NAMED)}"
    if any(restarts_all_the_time(sessions[node]) for node in restarted):
        raise InputError(
            f"the {restarts}, and so often that it tells nothing of the lost packets. Check that "
            f"{table.name} has only uplinks, and that its column of times gives their true order"
        )
    elif restarted and all(times_give_order(sessions[node]) for node in restarted):
        notes.say(f"The {restarts}. No packets are counted as lost across such a restart.")
    elif restarted:
        notes.warn(
            f"the {restarts}, if the rows of {table.name} are in order of time. If they are not, "
            "the delivery ratios are wrong: add a column time, with the date and the time of day."
        )

    seldom_seen = [node for node, count in sent.items() if count < _FEW_PACKETS]
    if seldom_seen:
        notes.say(
            f"The log covers fewer than {_FEW_PACKETS} packets of {some_of(seldom_seen, NAMED)}, "
            "which is too few to judge a link by."
        )
