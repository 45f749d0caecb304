"""The time zone that follows a time, as in `02:30 CEST`, or that stands in a column's heading.

pandas reads an offset such as +02:00 by itself, but it does not read the names of zones. An
abbreviation stands for a fixed offset. A place, such as Europe/Berlin, has an offset that changes
with the date, and we look that up in the IANA time zone database.
"""

import re
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from mplc_lib.model.arrays import Flags, Floats
from mplc_planner.files.tables.pieces import distinct

if TYPE_CHECKING:
    import pandas as pd

_HOUR = 3600
# Clocks are changed only on a quarter of an hour, so one look-up serves all the times within it.
_QUARTER_HOUR = 900
_START_OF_1970 = datetime(1970, 1, 1)
_LATEST_SECOND = (datetime(9999, 1, 1) - _START_OF_1970).total_seconds()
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
_PLACE = re.compile(r"[A-Z]\w+/[\w/+-]+")
# The shell's `date` puts the year after the zone, and JavaScript adds a long name in brackets.
_TIME_AND_ZONE = re.compile(
    r"(?P<time>.*?\d:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?)"
    r"(?P<offset> ?[+-]\d\d:?\d\d)?"
    rf" ?[(\[]?(?P<zone>{_OFFSET.pattern}|[A-Z][A-Z]{{2,4}}|{_PLACE.pattern})[)\]]?"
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


def split_zones(cells: Any) -> tuple["pd.Series[Any]", dict[str, Flags]]:
    """Each cell's local time, and for each zone, which of the cells name it."""
    import pandas as pd

    places, values = distinct(cells)
    zoned = [split_zone(str(value or "")) for value in values]
    times = np.array([each.time for each in zoned], object)
    zones = np.array([each.zone for each in zoned], object)
    cells_by_zone = {zone: (zones == zone)[places] for zone in dict.fromkeys(zones) if zone}
    return pd.Series(times[places], dtype=object), cells_by_zone


def zone_in_heading(heading: str) -> str:
    """The zone in `Date Time, GMT+02:00` or in `Time (CET)`. It is empty if we know of none."""
    for place in _PLACE.findall(heading):
        if place in _known_places():
            return str(place)
    offset = _OFFSET.search(heading)
    if offset:
        return offset[0]
    for word in re.findall("[A-Z]+", heading):
        if word in _HOURS_AHEAD:
            return str(word)
    return ""


def in_utc(local: Floats, zone: str, has_whole_dates: bool, notes: list[str]) -> Floats:
    """Convert seconds on the clock of a `zone` to seconds in UTC.

    Args:
        has_whole_dates: Whether the seconds count from 1970, so that we can tell each one's date.
    """
    offset = _OFFSET.fullmatch(zone)
    if offset:
        seconds = _HOUR * int(offset["hours"]) + 60 * int(offset["minutes"] or 0)
        if offset["sign"] == "-":
            return local + seconds
        return local - seconds
    if zone in _HOURS_AHEAD:
        return local - _HOUR * _HOURS_AHEAD[zone]
    if zone not in _known_places():
        notes.append(f"names the time zone {zone}, which we do not know and took for UTC")
        return local
    if not has_whole_dates:
        notes.append(
            f"names the time zone {zone}, which we took for UTC, because no column holds a whole "
            "date by which to tell summer time"
        )
        return local
    return local - _offsets_at(ZoneInfo(zone), local)


@cache
def _known_places() -> set[str]:
    return available_timezones()


def _offsets_at(place: ZoneInfo, local: Floats) -> Floats:
    """The seconds ahead of UTC. An hour that the clocks repeat counts as the first of the two."""
    # A damaged cell may give no time at all, or one that lies beyond the calendar.
    in_calendar = np.nan_to_num(local).clip(0, _LATEST_SECOND)
    quarters, quarter_of_time = np.unique(in_calendar // _QUARTER_HOUR, return_inverse=True)
    offsets = np.zeros(len(quarters))
    for number, quarter in enumerate(quarters):
        moment = _START_OF_1970 + timedelta(seconds=quarter * _QUARTER_HOUR)
        offset = place.utcoffset(moment) or timedelta()
        offsets[number] = offset.total_seconds()
    return offsets[quarter_of_time]
