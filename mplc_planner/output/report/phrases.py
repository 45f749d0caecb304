"""How the templates name one problem's levels, zones and times."""

from datetime import datetime

from mplc_lib import wording
from mplc_lib.numerics import TRACE
from mplc_planner.curve import Curve
from mplc_planner.curve.clock import PlanClock
from mplc_planner.files.units import SECONDS
from mplc_planner.model.problem import Problem

_LONGEST_CODE = 2  # A zone's name that is no longer than this, such as "B2", is only a code.


class Say:
    """The templates know this object as `say`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def of(self, curve: Curve) -> "Say":
        """The same for an option, which may have levels of its own."""
        return Say(curve.problem)

    def level(self, precision: int) -> str:
        """As a planner would ask for it: `36 zones`, or `a 4 × 4 grid`."""
        level = self._problem.level(precision)
        if level.spacing and level.points.shape[1] == 2 and precision > 1:
            return f"a {precision} × {precision} grid"
        return wording.counted(len(level.points), self.point(precision))

    def point(self, precision: int) -> str:
        return "zone" if self._problem.level(precision).zones else "point"

    def place(self, precision: int, point: int) -> str:
        """One point of a level: `Zone 12`, `Point 3`, `Zone B` or `North field`."""
        names = self._problem.level(precision).names
        name = names[point] if names else str(point)
        if len(name) > _LONGEST_CODE and any(letter.isalpha() for letter in name):
            return name
        return f"{self.point(precision).capitalize()} {name}"

    def time(self, time: float, unit_of: float | None = None) -> str:
        """In the unit that suits it, or in the unit of a longer time that it is compared with."""
        unit, _ = wording.unit_for(unit_of or time, self._problem.time_unit)
        if unit == "days" and wording.unit_for(time, self._problem.time_unit)[0] == unit:
            # A visit's day is rounded down, and the same day must not get two numbers.
            return wording.span(time * (1 + TRACE), self._problem.time_unit, down=True)
        if unit_of is None:
            return wording.span(time, self._problem.time_unit)
        return wording.in_unit_of(unit_of, self._problem.time_unit)(time)

    def interval(self, share: float = 1) -> str:
        """The time between two readings of a node that takes this share of a point's readings."""
        return self.time(1 / (share * self._problem.rate))

    def asking_for(self, rate: float) -> str:
        """The argument that gives this rate, which makes an interval of whole seconds."""
        if self._problem.rate != 1:  # Then the rate was not given as an interval.
            return wording.argument("rate", float(f"{rate:.6g}"))
        seconds = round((self._problem.time_unit or 0) / rate)
        unit = next(unit for unit in ("d", "h", "min", "s") if seconds % SECONDS[unit] == 0)
        return wording.argument("every", f"{seconds / SECONDS[unit]:.0f}{unit}")


class When:
    """Names the time of a visit. The templates know this object as `when`."""

    def __init__(self, clock: PlanClock, curve: Curve) -> None:
        self._clock = clock
        self._time_unit = curve.problem.time_unit or 0
        self._takes_years = curve.lifetime * self._time_unit > wording.SECONDS_IN_A_YEAR

    def briefly(self, time: float) -> str:
        """`9 August 2030`, or `day 1,257` if the plan has no date."""
        if not self._clock.start:
            return self._count(time)
        moment = self._clock.on_the_calendar(time)
        assert moment
        words = f"{moment.day} {moment:%B} {moment.year}"
        if self._clock.unit == "second":
            return f"{words} at {moment:%H:%M:%S}"
        if isinstance(moment, datetime):
            return f"{words} at {moment:%H:%M}"
        return words

    def in_full(self, time: float) -> str:
        """`Friday 9 August 2030 (day 1,257)`, or `day 1,257, in year 4`."""
        count = self._count(time)
        if self._clock.start:
            return f"{self._clock.on_the_calendar(time):%A} {self.briefly(time)} ({count})"
        if self._takes_years and time > 0:
            days_in_a_year = wording.SECONDS_IN_A_YEAR // wording.SECONDS_IN_A_DAY
            return f"{count}, in year {self._clock.steps(time) // days_in_a_year + 1:,}"
        return count

    def _count(self, time: float) -> str:
        return f"{self._clock.unit} {self._clock.reading(time):,.15g}"
