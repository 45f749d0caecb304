"""A field team that has only the printed report, and the batteries that it then drains.

This shares no code with the library. Times are in days, and energies in joules.
"""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from tests.planner.output.report.pages import numbers_in


class Spell(NamedTuple):
    start: float
    end: float


class State(NamedTuple):
    """From `day` on, these nodes are switched `on`, and these are the `reporters` of each zone."""

    day: float
    on: set[str]
    reporters: dict[str, set[str]]


def day_in(text):
    unit, count = re.search(r"(day|hour) ([\d,]+)", text).groups()
    (number,) = numbers_in(count)
    return number if unit == "day" else number / 24


def last_day(page):
    return day_in(page.soup.select_one(".end-of-plan").get_text())


def nodes_after(verb, line):
    """The nodes that a line names in its orders of one kind, such as `switch off a, b`."""
    without_shares = re.sub(r" \(.*?\)", "", line)
    end = r"(?=;|, switch |, keep |, use |, which | on only to |$)"
    lists = re.findall(rf"\b{verb} (.+?){end}", without_shares)
    return {node for names in lists for node in names.split(", ")}


def follow_the_visits(page):
    """The state of the network after the start, and after each visit."""
    states = []
    on = set()
    reporters = {}
    for number, (heading, lines) in enumerate(page.visits()):
        assert heading.startswith(f"Visit {number}:" if number else "At the start:")
        if "The map drops" in page.soup.select(".visit")[number].get_text():
            reporters = {}
        was_on = set(on)
        for label, line in lines.items():
            orders = line if number else f"switch on {line}"
            switched_on = nodes_after("switch on", orders)
            switched_off = nodes_after("switch off", orders)
            kept = nodes_after("keep", orders)
            used = nodes_after("use", orders)
            assert not switched_on & was_on and switched_off | kept | used <= was_on, line
            on = (on | switched_on) - switched_off
            if label not in ("Relays", "No longer reporting"):
                staying = reporters.get(label, set()) - switched_off - kept
                reporters[label] = staying | switched_on | used
        states.append(State(day_in(heading), on, dict(reporters)))
    return states


def spells_on(page, everyone):
    """The spells for which each node is switched on. On the last day, all work stops."""
    states = follow_the_visits(page)
    ends = [state.day for state in states[1:]] + [last_day(page)]
    spells = {node: [] for node in everyone}
    for state, end in zip(states, ends, strict=True):
        for node in state.on:
            spells[node].append(Spell(state.day, end))
    return spells


def time_of_death(joules, spells, power_on, power_off):
    """When a battery is empty, if it gives `power_on` in the spells and `power_off` otherwise."""
    edges = [0.0]
    for spell in spells:
        edges.extend(spell)
    edges.append(math.inf)

    is_on = False
    for start, end in pairwise(edges):
        power = power_on if is_on else power_off
        empty_at = start + joules / power
        if empty_at <= end:
            return empty_at
        joules -= power * (end - start)
        is_on = not is_on
    raise AssertionError("every battery runs out in the end")


def longest_silence(zone, during, spells, deaths):
    """The longest time, within `during`, for which none of the zone's nodes is on and alive."""
    working = []
    for node in zone:
        for spell in spells[node]:
            end = min(spell.end, deaths[node])
            if spell.start < min(end, during.end):
                working.append(Spell(spell.start, end))

    longest = 0.0
    heard_until = during.start
    for spell in sorted(working):
        longest = max(longest, spell.start - heard_until)
        heard_until = max(heard_until, spell.end)
    return max(longest, during.end - heard_until)
