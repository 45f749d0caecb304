"""Times as loggers write them, in one column or spread over several, as seconds.

Each column of the time gets a reader, which turns its cells into seconds. A row's time is the sum
over those columns, converted to UTC if a time zone is named. Only the order and the spacing of the
times matter, and not where zero lies.
"""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_planner.files.tables.dates import DateFormats, read_dates, thinned
from mplc_planner.files.tables.headings import names_a_time, word_of
from mplc_planner.files.tables.numbers import is_date, is_number
from mplc_planner.files.tables.pieces import as_numbers, by_cell
from mplc_planner.files.tables.table import Cells, Table
from mplc_planner.files.tables.time_zones import in_utc, split_zone, split_zones, zone_in_heading

if TYPE_CHECKING:
    import pandas as pd

# A reader turns the cells of a column into seconds, with NaN for a cell that it cannot read.
Reader = Callable[[Any], Floats]

# A column is of one kind if more than this share of its cells are of that kind.
_MOSTLY = 0.9
# We look at about this many cells to tell what kind of time a column holds.
_CELLS_FOR_KIND = 500

_MINUTE = 60
_HOUR = 3600
_DAY = 86_400
# Only order and spacing count, so every month may be as long as the longest month.
_SECONDS_IN = {
    "year": 12 * 31 * _DAY,
    "month": 31 * _DAY,
    "day": _DAY,
    "doy": _DAY,  # Loggers write this for the day of the year.
    "hour": _HOUR,
    "minute": _MINUTE,
    "second": 1,
}

_TIME_OF_DAY = re.compile(
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d*)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_OWN_OFFSET = re.compile(r":\d\d(\.\d+)? ?(Z|(GMT|UTC)?[+-]\d)")


class Scale(Enum):
    """What a table's times are measured in."""

    SECONDS = auto()
    NUMBERS = auto()  # The table gives plain numbers, whose unit we do not know.
    ORDER = auto()  # We know only which row comes first.


class TimeReader(NamedTuple):
    """`read` gives a time on this `scale` for each row, or NaN.

    If the clock `has_whole_dates`, its times are seconds since 1970.
    """

    read: Reader
    scale: Scale
    has_whole_dates: bool = False


def time_columns(table: Table, columns: Sequence[int]) -> list[int]:
    """Among `columns`, a whole timestamp, or those that add up to one, such as Date and Time."""
    words = {at: word_of(table.heading(at)) for at in columns}
    examples = {at: _example(table, at) for at in columns}

    stamps = [at for at in columns if names_a_time(table.heading(at))]
    times_of_day = [at for at in columns if _TIME_OF_DAY.fullmatch(examples[at])]
    dates = [at for at in stamps if at not in times_of_day]
    if not dates:
        dates = [at for at in columns if is_date(examples[at])]
    # A part is a column such as Year or Hour.
    parts = [at for at in columns if words[at] in _SECONDS_IN and at not in times_of_day]
    if not dates:
        return parts + times_of_day[:1]

    for at in dates:
        includes_time_of_day = re.search(r"\d:\d", examples[at])
        if includes_time_of_day and not _is_always_midnight(table, at):
            return [at]
    if times_of_day:
        return [dates[0], times_of_day[0]]
    parts_of_a_day = [at for at in parts if _SECONDS_IN[words[at]] < _DAY]
    return [dates[0], *parts_of_a_day]


def _example(table: Table, at: int) -> str:
    """A cell from the middle of a column, or from further up if the column ends early."""
    for row in range(len(table.rows) // 2, -1, -1):
        cell = table.rows[row].cells[at]
        if cell is not None:
            return split_zone(str(cell)).time
    return ""


def _is_always_midnight(table: Table, at: int) -> bool:
    """Whether every time in a column is midnight, which is how a workbook holds a plain date."""
    cells = (row.cells[at] for row in table.rows)
    return all(cell is None or str(cell).endswith("00:00:00") for cell in cells)


def clock_for(
    table: Table, columns: Sequence[int], sample: "pd.DataFrame", formats: DateFormats
) -> TimeReader:
    """The clock that reads each piece of a table. With no `columns`, it gives the rows' numbers.

    The `sample` is a piece of the table, from which we learn the formats of the `columns`.
    """
    if not columns:
        return TimeReader(lambda piece: piece.index.to_numpy(float), Scale.ORDER)
    is_part = len(columns) > 1
    clocks = {}
    columns_with_zones = []
    for at in columns:
        filled = _filled(sample[at])
        if any(split_zone(text).zone for text in _texts(filled)):
            columns_with_zones.append(at)
            filled, _ = split_zones(filled)
        clocks[at] = _local_clock(table, at, filled, is_part, formats)

    scales = {clock.scale for clock in clocks.values()}
    scale = scales.pop() if len(scales) == 1 else Scale.ORDER
    has_whole_dates = scale is Scale.SECONDS and any(
        clock.has_whole_dates for clock in clocks.values()
    )
    common_zone = ""
    if scale is Scale.SECONDS and not columns_with_zones:
        common_zone = _zone_in_headings(table, columns, sample)

    def read(piece: "pd.DataFrame") -> Floats:
        seconds = np.zeros(len(piece))
        rows_by_zone = {}
        if common_zone:
            rows_by_zone[common_zone] = np.ones(len(piece), np.bool_)
        for at, clock in clocks.items():
            cells = piece[at]
            if at in columns_with_zones:
                cells, rows_by_zone = split_zones(cells)
            seconds += clock.read(cells)
        for zone, rows in rows_by_zone.items():
            seconds[rows] = in_utc(seconds[rows], zone, has_whole_dates, table.notes)
        return seconds

    return TimeReader(read, scale, has_whole_dates)


def _filled(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    return cells[cells.notna() & (cells != "")]


def _texts(cells: "pd.Series[Any]") -> list[str]:
    return [str(cell) for cell in thinned(cells, _CELLS_FOR_KIND)]


def _zone_in_headings(table: Table, columns: Sequence[int], sample: "pd.DataFrame") -> str:
    """The zone that a heading names, unless the times carry offsets, which pandas applies."""
    for at in columns:
        if any(_OWN_OFFSET.search(text) for text in _texts(_filled(sample[at]))):
            return ""
    for at in reversed(columns):
        zone = zone_in_heading(table.heading(at))
        if zone:
            return zone
    return ""


def _local_clock(
    table: Table, at: int, sample: "pd.Series[Any]", is_part: bool, formats: DateFormats
) -> TimeReader:
    """A column's clock. `is_part` says whether other columns add to this column's time."""
    examples = thinned(sample, _CELLS_FOR_KIND).tolist()
    if not examples:
        return TimeReader(lambda cells: np.full(len(cells), np.nan), Scale.SECONDS)
    enough = _MOSTLY * len(examples)

    if sum(map(is_number, examples)) > enough:
        if not is_part:
            return TimeReader(_reader_of_numbers(sample, examples, unit=1), Scale.NUMBERS)
        unit = _SECONDS_IN.get(word_of(table.heading(at)), _DAY)
        return TimeReader(_reader_of_numbers(sample, examples, unit), Scale.SECONDS)

    times_of_day = [cell for cell in examples if _TIME_OF_DAY.fullmatch(str(cell))]
    if len(times_of_day) > enough:
        if is_part:
            return TimeReader(lambda cells: by_cell(cells, _seconds_since_midnight), Scale.SECONDS)
        # Without a date, a time of day cannot put the rows of different days in order.
        return TimeReader(_reader_by_first_appearance(table), Scale.ORDER)

    date_format = formats.choose(sample, table.notes)
    if date_format is None:
        return TimeReader(_reader_by_first_appearance(table), Scale.ORDER)
    return TimeReader(
        lambda cells: read_dates(cells, date_format), Scale.SECONDS, has_whole_dates=True
    )


def _reader_of_numbers(sample: "pd.Series[Any]", examples: Cells, unit: int) -> Reader:
    """The reader for a column that counts in a `unit` of so many seconds."""
    has_commas = any("," in str(cell) for cell in examples)
    mark = "," if has_commas else "."

    def read_units(cells: Any) -> Floats:
        return unit * as_numbers(cells, mark)

    def read_hours_and_minutes(cells: Any) -> Floats:
        hours_and_minutes = np.divmod(as_numbers(cells, mark), 100)
        return np.asarray(np.array([_HOUR, _MINUTE]) @ hours_and_minutes)

    # A column of hours that goes beyond 24 holds times such as 1330, for half past one.
    if unit == _HOUR and np.nanmax(as_numbers(sample, mark)) > 24:
        return read_hours_and_minutes
    return read_units


def _reader_by_first_appearance(table: Table) -> Reader:
    """The reader for times that we cannot read, which numbers them in the order that they come."""
    table.notes.append("has times that we cannot read, so its rows were taken to be in order")
    numbers: dict[Any, int] = {}

    def number_of(cell: Any) -> float:
        if cell is None:
            return np.nan
        if cell not in numbers:
            numbers[cell] = len(numbers)
        return float(numbers[cell])

    return lambda cells: by_cell(cells, number_of)


def _seconds_since_midnight(cell: Any) -> float:
    parts = _TIME_OF_DAY.fullmatch(str(cell))
    if not parts:
        return np.nan
    hour = int(parts["hour"])
    if parts["half"]:
        hour %= 12
        if parts["half"].lower() == "p":
            hour += 12
    minute = int(parts["minute"])
    second = float(parts["second"] or 0)
    return _HOUR * hour + _MINUTE * minute + second
