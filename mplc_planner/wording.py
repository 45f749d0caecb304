"""How the planner's messages say a gain, an error and a percentage."""

from mplc_lib.wording import SECONDS_IN_A_YEAR, significant, span


def gain(time: float, time_unit: float | None) -> str:
    """A difference between lives, for which months are the word."""
    months = time * (time_unit or 0) / (SECONDS_IN_A_YEAR / 12)
    return f"{months:.0f} months" if 2 <= months < 24 else span(time, time_unit)


def error_size(error: float, unit: str) -> str:
    """`0.42 °C`. Nobody knows the error of an estimate to more than two digits."""
    return f"{significant(error, 2)} {unit}".rstrip()


def percent(part: float) -> str:
    return "under 0.1%" if part < 0.001 else f"{part:.1%}"
