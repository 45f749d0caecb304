"""The columns of a log of uplinks, which every network server names and nests in its own way.

We go by the words in which a heading ends, so that `fCnt`, `uplink_message.f_cnt` and
`Frame counter` are all the frame counter.
"""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from mplc_planner.files.tables.columns import as_id, says_yes
from mplc_planner.files.tables.headings import role_of
from mplc_planner.files.tables.numbers import is_number
from mplc_planner.files.tables.table import SAMPLE_ROWS, Cells, Table
from mplc_planner.files.tables.times import time_columns


class _Spellings(NamedTuple):
    """A role's names, best first, without their spaces and punctuation.

    Attributes:
        endings: These may end a longer heading.
        whole: These must be the whole heading, because a sensor's own data may use them too.
    """

    endings: str
    whole: str = ""


_SPELLINGS = {
    "counter": _Spellings(
        "fcnt fcntup framecounter framecount framecnt uplinkcounter counterup",
        whole="counter seq seqno sequence sequencenumber",
    ),
    "node": _Spellings(
        "deveui deviceeui deviceid devid devicename devaddr nodeid",
        whole="device node sender sensor source src eui id name",
    ),
    "gateway": _Spellings(
        "gatewayid gwid gtwid gatewayeui gweui gatewayname",
        whole="gateway gateways gatewayids gw receiver",
    ),
    "spreading_factor": _Spellings("spreadingfactor spreadfactor sf"),
    "data_rate": _Spellings("datarate datarateindex datr dr"),
    "bandwidth": _Spellings("bandwidth", whole="bw"),
    "frequency": _Spellings("frequency freq"),
    "confirmed": _Spellings("confirmed confirmeduplink"),
    "adr": _Spellings("adr adrenabled"),
    "event": _Spellings("mtype messagetype msgtype eventtype", whole="direction dir event type"),
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_MOST_ROWS_AT_ONE_TIME = 5  # A packet may have a row for each gateway that heard it.
_UNITS = ("hz", "khz", "mhz")
_BETWEEN_IDS = re.compile(r"[,;|]")
# From a plain `up` to LoRaWAN's own names, such as `UnconfirmedDataUp`.
_UPLINK = re.compile(r"((un)?confirmed[ _]?)?(data[ _]?)?up(link)?", re.IGNORECASE)


def is_log_of_uplinks(table: Table) -> bool:
    """Whether a table has frame counters in place of delivery ratios."""
    has_ratios = any(role_of(heading) == "delivery" for heading in table.headings or ())
    return not has_ratios and bool(columns_for("counter", table))


def columns_for(role: str, table: Table) -> list[int]:
    """The columns whose headings suit a role. The best spelling comes first, then the shortest."""
    ranked = []
    for at, heading in enumerate(table.headings or ()):
        rank = _rank(role, heading)
        if rank is not None:
            ranked.append((rank, len(heading), at))
    return [at for _, _, at in sorted(ranked)]


def event_column(table: Table) -> int | None:
    """The column that tells uplinks from other events, such as joins and downlinks, if any."""
    for at in columns_for("event", table):
        if any(names_an_uplink(row.cells[at]) for row in table.rows):
            return at
    return None


def is_of_the_things_stack(heading: str) -> bool:
    return "uplink_message" in heading


def names_an_uplink(cell: Any) -> bool:
    return bool(_UPLINK.fullmatch(str(cell)))


def says_confirmed(cell: Any) -> bool:
    """A log may say so with a yes, or with the type of the uplink."""
    return says_yes(cell) or str(cell).casefold().startswith("confirmed")


def time_columns_of_log(table: Table) -> list[int]:
    """Dates come before plain numbers, because a gateway's `timestamp` is a counter that wraps."""
    sample = [row.cells for row in table.rows[:SAMPLE_ROWS]]
    with_text = [at for at in range(table.width) if not any(is_number(row[at]) for row in sample)]
    dates = time_columns(table, with_text)
    if dates and _changes_often(sample, dates):
        return dates
    return time_columns(table, range(table.width))


def _changes_often(rows: list[Cells], columns: list[int]) -> bool:
    """A packet's time changes often. A date alone, or the time when a node joined, does not."""
    times = {tuple(str(row[at]) for at in columns) for row in rows}
    return len(times) > len(rows) / _MOST_ROWS_AT_ONE_TIME


def gateway_columns(table: Table) -> list[int]:
    """The columns that name the gateways: one, one for each gateway, or one that holds lists."""
    columns = _best_for_gateways(table.headings or [])
    # We look for lists in any case, because a plain column may belong to other events than uplinks.
    for at in range(table.width):
        records = (record for row in table.rows for record in _records_in(row.cells[at]))
        if at not in columns and any(map(_gateways_of_record, records)):
            columns.append(at)
    return columns


def gateways_in(cell: Any) -> list[str]:
    """The ids in a cell, which may hold one id, several ids, or a list with a record for each."""
    cell = _parsed(cell)
    if cell is None:
        return []
    if isinstance(cell, dict):
        return _gateways_of_record(cell)
    if isinstance(cell, list):
        return [gateway for item in cell for gateway in gateways_in(item)]
    names = [name.strip(" []'\"") for name in _BETWEEN_IDS.split(as_id(cell))]
    return [name for name in names if name]


def _parsed(cell: Any) -> Any:
    """A CSV file may hold a list as JSON, or with the single quotes in which Python prints it."""
    if isinstance(cell, str) and cell.startswith("["):
        with suppress(ValueError, RecursionError):
            return json.loads(cell)
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return ast.literal_eval(cell)
    return cell


def _records_in(cell: Any) -> list[dict[str, Any]]:
    items = _parsed(cell)
    if not isinstance(items, list):
        return []
    return [item for item in items if isinstance(item, dict)]


def _gateways_of_record(record: dict[str, Any]) -> list[str]:
    values = dict(_innermost(record))
    keys = list(values)
    return [name for at in _best_for_gateways(keys) for name in gateways_in(values[keys[at]])]


def _innermost(record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _innermost(value)
        else:
            yield str(key), value


def _best_for_gateways(headings: Sequence[str]) -> list[int]:
    """The places of the headings with the best spelling, so that no gateway counts twice."""
    ranks = [_rank("gateway", heading) for heading in headings]
    known_ranks = [rank for rank in ranks if rank is not None]
    if not known_ranks:
        return []
    return [at for at, rank in enumerate(ranks) if rank == min(known_ranks)]


@lru_cache(maxsize=4096)
def _rank(role: str, heading: str) -> int | None:
    """The place of a heading among the role's spellings, or None if it is not among them."""
    words = [word.lower() for word in _WORD.findall(re.sub("[kM]Hz", "Hz", heading))]
    if words and words[-1] in _UNITS:
        words.pop()
    own_endings = {"".join(words[start:]) for start in range(len(words))}

    endings = _SPELLINGS[role].endings.split()
    for rank, spelling in enumerate(endings):
        if spelling in own_endings:
            return rank
    for rank, spelling in enumerate(_SPELLINGS[role].whole.split(), len(endings)):
        if spelling == "".join(words):
            return rank
    return None
