"""The traffic that the user asks for, and the doubt about a column that contradicts it."""

import re
from typing import NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.wording import argument, counted
from mplc_planner.files.deployment.notes import Notes
from mplc_planner.files.deployment.unused import Column
from mplc_planner.files.units import Amount, seconds, split_amount

_INTERVAL_WORD = re.compile(r".*interval|period")
_PACKET_HEADING = re.compile(r"(packet|payload)(size|length|len|bytes|bits)(b|bytes|bits)?")
_SECONDS_IN_USUAL_UNITS = (1e-3, 1, 60, 3600)


class Traffic(NamedTuple):
    """What is sent, how often and for how long, as `Problem` takes these arguments."""

    rate: float
    time_unit: float | None
    packet_size: float
    last: float | None

    @property
    def interval(self) -> float:
        """The seconds between two packets of a point, or 0 if the time unit has no length."""
        return (self.time_unit or 0) / self.rate


def read_traffic(
    rate: float | None,
    time_unit: Amount | None,
    every: Amount | None,
    packet_bits: float,
    last: Amount | None,
    notes: Notes,
) -> Traffic:
    seconds_per_unit = None
    if every is not None:
        if rate is not None or time_unit is not None:
            raise InputError(
                f"{argument('every')} takes the place of {argument('rate')} and "
                f"{argument('time_unit')}: give one or the other"
            )
        rate = 1
        time_unit = seconds("every", every)
    if time_unit is not None:
        seconds_per_unit = seconds("time_unit", time_unit)

    required_life = None
    if last is not None:
        required_life = _in_time_units(last, seconds_per_unit)

    packets_per_unit = notes.or_default("rate", rate)
    if packet_bits == 1:
        notes.defaults.append("packets of 1 bit")
    elif every is not None:
        notes.say(f"A packet holds {counted(packet_bits / 8, 'byte')}.")
    if seconds_per_unit is None:
        notes.defaults.append("a time unit of no stated length")
    return Traffic(packets_per_unit, seconds_per_unit, packet_bits, required_life)


def split_last(last: Amount) -> tuple[float, str]:
    return split_amount("last", last, "2y or 18mo")


def _in_time_units(last: Amount, seconds_per_unit: float | None) -> float:
    """Convert the required life. A plain number is in time units already."""
    number, unit = split_last(last)
    if not unit:
        return number
    assert seconds_per_unit is not None  # `read_problem` has asked for it.
    return seconds("last", last) / seconds_per_unit


def doubt_about_traffic(traffic: Traffic, column: Column) -> str | None:
    """All nodes share one interval and one packet size, so a column must agree with the flag."""
    if column.has_word(_INTERVAL_WORD):
        kind = "how often each node sends"
        flag = argument("every")
        agreeing = {round(traffic.interval / size, 6) for size in _SECONDS_IN_USUAL_UNITS}
    elif _PACKET_HEADING.fullmatch(column.letters):
        kind = "the size of each node's packets"
        flag = argument("packet_size")
        agreeing = {traffic.packet_size, traffic.packet_size / 8}
    else:
        return None
    if all(amount.value in agreeing for amount in column.amounts) and len(column.amounts) <= 1:
        return None
    return (
        f"It looks like {kind}, but all nodes share the value of {flag}. For a safe answer, give "
        "that of the busiest node."
    )
