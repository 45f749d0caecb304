"""How the planner's messages say a range, an error and a percentage."""

from mplc_lib.wording import significant, span


def from_to(shortest: float, longest: float, time_unit: float | None) -> str:
    return f"{span(shortest, time_unit)} to {span(longest, time_unit)}"


def error_size(error: float, unit: str) -> str:
    """`0.42 °C`. Nobody knows the error of an estimate to more than two digits."""
    return f"{significant(error, 2)} {unit}".rstrip()


def percent(part: float) -> str:
    return "under 0.1%" if part < 0.001 else f"{part:.1%}"
