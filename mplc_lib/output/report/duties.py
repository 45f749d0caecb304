"""Who does what, and when? A calendar, a map for each period, and the rota as a timeline."""

import base64
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from mplc_lib.curve import Curve
from mplc_lib.files.results.saving import as_csv
from mplc_lib.model.links import gateways_of
from mplc_lib.model.problem import idle_drain, takes_turns
from mplc_lib.output.report.maps import period_map
from mplc_lib.output.report.parts import (
    Html,
    bar,
    element,
    level_name,
    names,
    paragraph,
    point_word,
    strip,
    table,
)
from mplc_lib.palette import FAINT, level_colour
from mplc_lib.planning.accounts import empty_times
from mplc_lib.wording import days, rounded, significant, some_of, span, unit_for

_MOST_ROWS = 20  # Of the calendar.
_ROWS_IN_SIGHT = 60  # Of the rota. A longer one scrolls in its own frame.
_MOMENT = 1e-4  # Of the lifetime. A shorter gap or overlap is rounding.


class Duty(NamedTuple):
    """From `start` to `end`, in the report's unit, a node reports for `points`, or relays."""

    start: float
    end: float
    precision: int
    points: str
    share: float
    next_hops: tuple[str, ...]


def section(curve: Curve) -> Iterator[str]:
    problem = curve.problem
    unit, size = unit_for(curve.lifetime, problem.time_unit)
    frame = curve.node_frame()
    duties = _duties(curve, frame, size / (days(1, problem.time_unit) or 1), size)
    yield element("h2", "Who does what, and when")
    if takes_turns(problem):
        sentences = ["Nodes take turns, so someone must switch them on and off at the times below."]
    else:
        sentences = [
            "Nodes are switched on or off only when the level of detail changes. Where several "
            "nodes report for one place, each takes a fixed share of the readings."
        ]
    sentences.append("On the first day, switch off every node that has no work yet.")
    if idle_drain(problem).any():
        sentences.append("The plan assumes that a node still loses its idle drain while it is off.")
    sentences.append(f"Times are in {unit} from the start.")
    yield paragraph(" ".join(sentences))
    yield _calendar(duties, problem.network.ids, curve.lifetime * size, unit)
    yield element("h3", "Where the working nodes are")
    yield element("div", *(period_map(curve, period) for period in curve.periods), kind="maps")
    yield element("h3", "Each node's rota")
    saved = f"data:text/csv;base64,{base64.b64encode(as_csv(frame)).decode()}"
    yield element(
        "p",
        element("a", "Save the rota as a table (CSV)", href=saved, download="rota.csv"),
        element(
            "span",
            " The table also lists where each node sends its packets, and in what shares.",
            kind="aside",
        ),
        kind="on-screen",
    )
    yield paragraph(
        "A thick bar shows when a node reports, and a thin bar when it only relays the packets of "
        "others. A tick marks the time at which its battery runs out.",
        "aside",
    )
    yield element(
        "div",
        _timeline(curve, duties, size, unit),
        **{"kind": "scrolls", "tabindex": 0} if len(problem.network) > _ROWS_IN_SIGHT else {},
    )


def _duties(curve: Curve, frame: Any, scale: float, size: float) -> dict[str, list[Duty]]:
    """The routing table, without its changes of next hop."""
    duties: dict[str, list[Duty]] = defaultdict(list)
    moment = _MOMENT * curve.lifetime * size
    for node, precision, start, end, points, senses, _, hop, *_ in frame[
        frame["sends"] > 0
    ].to_numpy():
        share, own = senses / curve.problem.rate, duties[node]
        duty = Duty(start * scale, end * scale, precision, points if senses else "", share, (hop,))
        if own and own[-1][2:5] == duty[2:5] and duty.start < own[-1].end + moment:
            hops = tuple(dict.fromkeys([*own[-1].next_hops, hop]))
            own[-1] = own[-1]._replace(end=max(own[-1].end, duty.end), next_hops=hops)
        else:
            own.append(duty)
    return duties


def _calendar(duties: dict[str, list[Duty]], ids: Sequence[str], life: float, unit: str) -> Html:
    """Stretches in which nobody is switched share a row."""
    step = next(
        m * 10.0**p for p in range(30) for m in (1, 2, 5) if life / (m * 10.0**p) <= _MOST_ROWS
    )
    moment, switches = _MOMENT * life, list(_switches(duties, _MOMENT * life, life))
    edges = [step * at for at in range(math.ceil((life - moment) / step))]
    busy = {math.floor((time + moment) / step) for time, _, _ in switches}
    edges = [edge for at, edge in enumerate(edges) if not at or {at, at - 1} & busy]
    rows = []
    for start, end in pairwise([*edges, life]):
        now = {
            n: [d for d in own if d.start < end - moment and d.end > start + moment]
            for n, own in duties.items()
        }
        reporting = [node for node, own in now.items() if any(duty.points for duty in own)]
        relaying = [node for node, own in now.items() if own and not any(d.points for d in own)]
        due = [each for each in switches if start <= each[0] + moment < end]
        on, off = (
            _by_time([(t, node) for t, node, to in due if to == way]) for way in (True, False)
        )
        later = [n for n in reporting if all(d.start > start + moment for d in now[n] if d.points)]
        joining = set(later)
        at_first = names([node for node in reporting if node not in joining], ids)
        also = element("div", element("small", "Later also "), names(later)) if later else ""
        who = [element("div", at_first, also), names(relaying) if relaying else ""]
        rows.append([_stretch(start, end, step, unit), *who, on, off])
    headings = [
        "When",
        "Reporting",
        "Only relaying",
        "Switch on",
        "Switch off",
    ]
    shown = [at for at in range(1, len(headings)) if any(row[at] for row in rows)]
    cells = ([row[0], *(row[at] or "none" for at in shown)] for row in rows)
    return table([headings[at] for at in [0, *shown]], cells, "calendar")


def _by_time(switches: list[tuple[float, str]]) -> str:
    at_once = groupby(switches, lambda switch: rounded(switch[0]))
    lines = [
        element("div", f"at {time}: ", names([node for _, node in group]))
        for time, group in at_once
    ]
    if len(lines) > _MOST_ROWS:
        return element("details", element("summary", f"{len(switches):,} nodes"), *lines)
    return element("div", *lines) if lines else ""


def _stretch(start: float, end: float, step: float, unit: str) -> Html:
    exact = f"{rounded(start)} to {rounded(end)}"
    if step > 1 or unit == "time units":
        return element("b", exact)
    first, last = round(start) + 1, math.ceil(end * (1 - _MOMENT))
    name = f"{unit[:-1]} {first}" if first >= last else f"{unit} {first} to {last}"
    return element("span", element("b", name.capitalize()), " ", element("small", f"({exact})"))


def _switches(
    duties: dict[str, list[Duty]], moment: float, life: float
) -> Iterator[tuple[float, str, bool]]:
    changes = []
    for node, own in duties.items():
        ends, starts = [0.0, *(duty.end for duty in own)], [*(duty.start for duty in own), life]
        for at, (off, on) in enumerate(zip(ends, starts, strict=True)):
            if on - off > moment:
                changes += [(off, node, False)] * (at > 0) + [(on, node, True)] * (at < len(own))
    yield from sorted(changes)


def _timeline(curve: Curve, duties: dict[str, list[Duty]], size: float, unit: str) -> Html:
    problem, life = curve.problem, curve.lifetime * size
    empty = empty_times(problem, curve.periods) * size
    only_hop = tuple(gateways_of(problem.network))
    is_star = all(duty.next_hops == only_hop for own in duties.values() for duty in own)

    def in_words(duty: Duty) -> Html:
        word = point_word(problem, duty.precision)
        many = ";" in duty.points
        what = "relays"
        if duty.points:
            noun = f"{word}s" if many else word
            what = f"reports for {noun} {duty.points.replace(';', ',')}"
            if len(curve.periods) > 1:
                what += f" of {level_name(problem, duty.precision)}"
        if duty.points and not many and duty.share < 0.995:
            share = f"{significant(100 * duty.share, 2)}% of the {word}'s readings"
            if problem.time_unit:
                often = span(1 / (duty.share * problem.rate), problem.time_unit)
                share += f", or one every {often}"
            what += f" ({share})"
        onward = "" if is_star else f", sending to {some_of(duty.next_hops, 3)}"
        return element("div", f"{rounded(duty.start)} to {rounded(duty.end)}: {what}{onward}")

    def row(node: str) -> list[object]:
        own, until = duties.get(node, []), empty[problem.network.index(node)]
        bars = [
            bar(d.start, d.end, life, level_colour(d.precision, problem.levels))
            if d.points
            else bar(d.start, d.end, life, FAINT, kind="thin")
            for d in own
        ]
        bars += (
            [bar(until, until, life, "var(--ink)", kind="tick")]
            if until <= life * (1 + _MOMENT)
            else []
        )
        work = element("div", *map(in_words, own)) if own else "off throughout"
        ends = "never" if until == math.inf else rounded(until)
        return [element("b", node), element("div", *bars, kind="strip lane"), work, ends]

    def place(node: str) -> tuple[float, ...]:
        """Those who share a zone stand together, in the order of their turns."""
        reporting = [duty for duty in duties.get(node, ()) if duty.points]
        if not reporting:
            return 0, node not in duties
        return -reporting[0].precision, int(reporting[0].points.split(";")[0]), reporting[0].start

    headings = [
        element("span", "Node"),
        strip(curve, curve.lifetime, problem.levels),
        f"Duty, in {unit}",
        "Empty at",
    ]
    return table(headings, map(row, sorted(problem.network.ids, key=place)), "rota")
