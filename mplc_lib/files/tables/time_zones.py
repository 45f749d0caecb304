"""The time zone that follows a time, as in `02:30 CEST`, or that stands in a column's heading.

pandas reads an offset such as +02:00 by itself, but it does not read the names of zones.
"""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mplc_lib.files.tables.pieces import distinct
from mplc_lib.model.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

_HOUR = 3600
# The zones by the hours that they are ahead of UTC. CST is America's, and BST is Britain's.
_NAMES = {
    -10: "HST",
    -9: "AKST",
    -8: "PST AKDT",
    -7: "MST PDT",
    -6: "CST MDT",
    -5: "EST CDT",
    -4: "AST EDT",
    -3.5: "NST",
    -3: "ADT",
    -2.5: "NDT",
    0: "UTC GMT WET",
    1: "CET MEZ BST WEST WAT",
    2: "CEST MESZ EET SAST CAT",
    3: "EEST MSK EAT",
    8: "AWST HKT",
    9: "JST KST",
    9.5: "ACST",
    10: "AEST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_HOURS_AHEAD = {name: hours for hours, names in _NAMES.items() for name in names.split()}

_OFFSET = re.compile(r"(?:GMT|UTC) ?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?")
# The shell's `date` puts the year after the zone, and JavaScript adds a long name in brackets.
_TIME_AND_ZONE = re.compile(
    r"(?P<time>.*?\d:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?)"
    r"(?P<offset> ?[+-]\d\d:?\d\d)?"
    rf" ?[(\[]?(?P<zone>{_OFFSET.pattern}|[A-Z][A-Z]{{2,4}}|[A-Z]\w+/[\w/-]+)[)\]]?"
    r"(?P<year> \d{4})?(?: \(.*\))?"
)


class ZonedTime(NamedTuple):
    """A `time` without the `zone` that followed it. The zone is empty if there was none."""

    time: str
    zone: str


def split_zone(text: str) -> ZonedTime:
    parts = _TIME_AND_ZONE.fullmatch(text)
    if not parts:
        return ZonedTime(text, "")
    time = parts["time"] + (parts["year"] or "")
    if parts["offset"]:
        # An offset is surer than the name beside it.
        return ZonedTime(time, f"UTC{parts['offset']}")
    return ZonedTime(time, parts["zone"])


def split_zones(cells: Any, notes: list[str]) -> tuple["pd.Series[Any]", Floats]:
    """Each cell's local time, and the seconds by which that time is ahead of UTC."""
    import pandas as pd

    places, values = distinct(cells)
    zoned = [split_zone(str(value or "")) for value in values]
    offset_of = {"": 0.0}
    for zone in dict.fromkeys(each.zone for each in zoned if each.zone):
        offset_of[zone] = offset_in_heading(zone)
        if zone not in _HOURS_AHEAD and not _OFFSET.fullmatch(zone):
            notes.append(f"names the time zone {zone}, which we do not know and took for UTC")
    times = np.array([each.time for each in zoned], object)
    offsets = np.array([offset_of[each.zone] for each in zoned])
    return pd.Series(times[places], dtype=object), offsets[places]


def offset_in_heading(heading: str) -> float:
    """The seconds ahead of UTC in `Date Time, GMT+02:00` or in `Time (CET)`, or else zero."""
    offset = _OFFSET.search(heading)
    if offset:
        seconds = _HOUR * int(offset["hours"]) + 60 * int(offset["minutes"] or 0)
        if offset["sign"] == "-":
            return -seconds
        return seconds
    for word in re.findall("[A-Z]+", heading):
        if word in _HOURS_AHEAD:
            return _HOUR * _HOURS_AHEAD[word]
    return 0
