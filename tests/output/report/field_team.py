"""A field team that has only the printed report, and the batteries that it then drains.

This shares no code with the library. Times are in the page's unit, and energies in joules.
"""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from tests.output.report.pages import NUMBER, names_in, numbers_in


class Spell(NamedTuple):
    start: float
    end: float


def promised_life(page):
    """The headline's last number is the whole life, however many levels it names."""
    return numbers_in(page.headline)[-1]


def _visits(cell, everyone):
    """Each time and node in a cell such as `at 2: a, b at 2.5: c`."""
    for when, names in re.findall(rf"at ({NUMBER}): (.+?)(?= at \d|$)", cell):
        (time,) = numbers_in(when)
        for node in names_in(names, everyone):
            yield time, node


def follow_the_calendar(page, everyone):
    """The spells for which each node is switched on. At the promised life, all work stops."""
    rows = page.table("calendar")
    first_reporters, _, _ = rows[0]["Reporting"].partition(" Later also ")
    first_relays = rows[0].get("Only relaying", "none")
    at_first = names_in(first_reporters, everyone) | names_in(first_relays, everyone)

    orders = []
    for row in rows:
        for column in ("Switch on", "Switch off"):
            for time, node in _visits(row.get(column, "none"), everyone):
                orders.append((time, node, column))

    on_since = dict.fromkeys(at_first, 0.0)
    spells = {node: [] for node in everyone}
    for time, node, order in sorted(orders):
        if order == "Switch on":
            assert node not in on_since, f"{node} is already on at {time}"
            on_since[node] = time
        else:
            assert node in on_since, f"{node} is already off at {time}"
            spells[node].append(Spell(on_since.pop(node), time))
    for node, start in on_since.items():
        spells[node].append(Spell(start, promised_life(page)))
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
