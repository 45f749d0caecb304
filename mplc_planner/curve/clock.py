"""A plan's times as a field team counts them: in whole days, or on the calendar.

A time is always rounded down, because a node that is relieved early leaves no gap in the readings.
The report and the saved tables share this one clock, so that they name the same days.
"""

import math
import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from mplc_lib.errors import InputError
from mplc_lib.wording import SECONDS_IN_A_DAY, argument, span
from mplc_planner.model.problem import Problem

_SECONDS_IN = {"day": SECONDS_IN_A_DAY, "hour": 3600, "minute": 60}
_FEWEST_STEPS = 50  # A life of fewer days than this is counted in hours, and so on.
# The solver's slack turns day 730 into 729.999999. This part of a step makes up for that.
_SLACK = 1e-4
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def first_day(start: str | date | None, problem: Problem) -> date | None:
    """The argument `start` as a date, if it was given and the problem can make use of it."""
    if start is None:
        return None
    day = _as_date(start)
    if problem.time_unit is None:
        raise InputError(
            f"{argument('start')} needs a time unit, to turn the plan's times into dates: give "
            f"{argument('every')} or {argument('time_unit')}"
        )
    return day


def _as_date(start: str | date) -> date:
    # pandas and spreadsheets give a date as its midnight.
    text = str(start).strip().removesuffix(" 00:00:00")
    if _ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            return date.fromisoformat(text)
    raise InputError(
        f"{argument('start')} must be a date that exists, written as year-month-day, such as "
        f"2027-03-01, not {text!r}"
    )


class PlanClock:
    """Counts whole steps from the start of a plan, which is step 0.

    A step is one `unit`: a day, or an hour or a minute if the life is short. Failing those, it is a
    small power of ten of a second, or of a time unit that has no stated length.
    """

    def __init__(self, problem: Problem, lifetime: float, start: date | None = None) -> None:
        self.start = start
        self._seconds = problem.time_unit or 1.0
        life = lifetime * self._seconds

        self.unit = "second" if problem.time_unit else "time"
        self._step = min(1.0, 10.0 ** (math.floor(math.log10(life or 1)) - 3))
        self._size_of_unit = 1
        for unit, seconds in _SECONDS_IN.items():
            if problem.time_unit and life >= _FEWEST_STEPS * seconds:
                self.unit = unit
                self._step = seconds
                self._size_of_unit = seconds
                break

        if start and self.on_the_calendar(lifetime) is None:
            raise InputError(
                f"the plan lasts {span(lifetime, problem.time_unit)}, so from {start} it would end "
                f"after the year {date.max.year}, where the calendar stops: check "
                f"{argument('start')}, or leave it out"
            )

    def steps(self, time: float) -> int:
        """How many whole steps have passed at this time, which is in time units."""
        return math.floor(time * self._seconds / self._step + _SLACK)

    def time_of(self, steps: int) -> float:
        return steps * self._step / self._seconds

    def reading(self, time: float) -> float:
        """What the clock shows at this time, in its `unit`."""
        return self.steps(time) * self._step / self._size_of_unit

    def on_the_calendar(self, time: float) -> date | None:
        """The date, with the time of day if a step is shorter than a day.

        The plan starts at midnight. The result is None if the calendar does not go so far.
        """
        assert self.start
        midnight = datetime.combine(self.start, datetime.min.time())
        try:
            moment = midnight + timedelta(seconds=self.steps(time) * self._step)
        except OverflowError:
            return None
        if self.unit == "day":
            return moment.date()
        return moment
