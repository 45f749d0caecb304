"""Which format a column of dates has, and the dates as seconds since 1970.

A date such as 08/04/26 can be read with the day, the month or the year first. We try each order,
and take the one in which the log moves least from row to row.
"""

import re
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from mplc_lib.model.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

# A column has a format if more than this share of its cells have that format.
_MOSTLY = 0.9
# We look at about this many cells to guess the formats of a column, and to try those formats.
_CELLS_FOR_GUESSES = 7
_CELLS_FOR_TRIALS = 2_000
_CELLS_FOR_ISO = 200  # This format has no rivals, and is slow to fail.

_ISO = "ISO8601"
# pandas puts a time without a date on 1 January 1900, which is this many seconds from 1970.
_MIDNIGHT_OF_NO_DATE = -2_208_988_800
_SHORT_YEAR_LAST = re.compile(r"^(\d\d?([-/.])\d\d?\2)(\d\d)\b")
_SHORT_YEAR_FIRST = re.compile(r"\d\d([-/.])\d\d\1\d\d\b")
_TWELVE_HOUR_TIME = re.compile(r"\b\d\d?(:[\d:]+ ?)[AP]M\b", re.IGNORECASE)


class DateFormats:
    """Chooses the format of each column of dates, among tables that belong together.

    A table that covers a single day cannot show whether the day or the month comes first. The dates
    of the tables before it then decide.
    """

    def __init__(self) -> None:
        self._examples: list[Any] = []
        self._chosen: set[str] = set()
        self._had_a_tie = False

    @property
    def should_choose_again(self) -> bool:
        """Whether the later tables may overturn a choice that an early table could not settle."""
        return self._had_a_tie and len(self._chosen) > 1

    def choose(self, sample: "pd.Series[Any]", notes: list[str]) -> str | None:
        """The format that fits the sample best, if any format reads nearly all of its dates."""
        cells = thinned(sample, _CELLS_FOR_TRIALS)
        if _is_mostly_read(read_dates(thinned(cells, _CELLS_FOR_ISO), _ISO)):
            return _ISO

        examples = thinned(cells, _CELLS_FOR_GUESSES).tolist()
        self._examples += examples
        misfits = {}
        for date_format in _guess_formats(examples):
            times = read_dates(cells, date_format)
            if _is_mostly_read(times):
                misfits[date_format] = _misses_and_travel(times)
        if not misfits:
            return None

        least = min(misfits.values())
        tied = [date_format for date_format, misfit in misfits.items() if misfit == least]
        best = tied[0]
        if len(tied) > 1:
            self._had_a_tie = True
            best = min(tied, key=self._misfit_of_all_tables)
        self._chosen.add(best)
        notes.append(f"has dates that were read in the format {best}")
        return best

    def _misfit_of_all_tables(self, date_format: str) -> tuple[int, float]:
        times = read_dates(self._examples, date_format)
        return _misses_and_travel(np.sort(times))


def thinned(cells: "pd.Series[Any]", most: int) -> "pd.Series[Any]":
    """No more than `most` of the cells, evenly spaced."""
    step = len(cells) // most + 1
    return cells.iloc[::step]


def read_dates(cells: Any, date_format: str) -> Floats:
    """The seconds since 1970 of each cell, or NaN for a cell that does not have this format."""
    day_format, _, time_format = date_format.partition(" ")
    if not time_format.startswith(("%H", "%I")):
        return _parse(cells, date_format)

    # A log has far fewer days and times of day than timestamps, so they are quicker to read apart.
    texts = [str(cell).strip() for cell in np.asarray(cells, object)]
    days = _parse([text.partition(" ")[0] for text in texts], day_format)
    times = np.array([text.partition(" ")[2] for text in texts], object)
    since_midnight = _parse(times, time_format) - _MIDNIGHT_OF_NO_DATE
    since_midnight[times == ""] = 0  # A spreadsheet leaves out the time of day when it is 00:00.
    return days + since_midnight


def _parse(cells: Any, date_format: str) -> Floats:
    """Read each distinct cell once. Within a column, the year may have two digits or four."""
    import pandas as pd

    places, values = pd.factorize(np.asarray(cells, object), use_na_sentinel=False)
    texts = pd.Series(values, dtype=object).astype(str)
    seconds = _seconds(texts, date_format)
    for variant in {date_format.replace("%y", "%Y"), date_format.replace("%Y", "%y")}:
        missed = np.isnan(seconds)
        if missed.any():
            seconds[missed] = _seconds(texts[missed].str.strip(), variant)
    return seconds[places]


def _seconds(texts: "pd.Series[str]", date_format: str) -> Floats:
    import pandas as pd

    # The texts are distinct already, so pandas' own search for repeats would only cost time.
    dates = pd.to_datetime(texts, format=date_format, errors="coerce", utc=True, cache=False)
    since_1970 = dates - pd.Timestamp(0, tz="UTC")
    return np.array(since_1970.dt.total_seconds(), np.float64)


def _is_mostly_read(times: Floats) -> bool:
    return bool(np.isfinite(times).mean() > _MOSTLY)


def _misses_and_travel(times: Floats) -> tuple[int, float]:
    """How many dates were not read, and the sum of the steps from each date to the next."""
    read = times[np.isfinite(times)]
    travel = abs(np.diff(read)).sum()
    return len(times) - len(read), float(travel)


def _guess_formats(examples: list[Any]) -> list[str]:
    """The formats that pandas sees in these cells. Those with the year first come last."""
    formats = set()
    for example in examples:
        # pandas finds no format for 12 AM, nor for an hour that it takes for the month. So we
        # change the hour to 11 AM in all the examples that use a twelve-hour clock.
        text = _TWELVE_HOUR_TIME.sub(r"11\1AM", str(example).strip())

        # pandas knows only years of four digits, so we lend a short year its century.
        year_last = _SHORT_YEAR_LAST.sub(r"\g<1>20\3", text)
        for day_first in (True, False):
            guess = _guess(year_last, day_first)
            if year_last != text:
                guess = guess.replace("%Y", "%y")
            formats.add(guess)
        if _SHORT_YEAR_FIRST.match(text):
            guess = _guess(f"20{text}", day_first=False)
            formats.add(guess.replace("%Y", "%y"))

    # Nobody writes the day between the year and the month.
    usual = [each for each in formats if each and not re.match("%[Yy].%d", each)]
    return sorted(usual, key=str.lower)


def _guess(text: str, day_first: bool) -> str:
    from pandas.tseries.api import guess_datetime_format

    with warnings.catch_warnings(action="ignore"):
        return guess_datetime_format(text, dayfirst=day_first) or ""
