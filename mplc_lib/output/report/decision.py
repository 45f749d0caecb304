"""What should I do, and what do I gain?"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, SolverError
from mplc_lib.methods.throughout import most_zones_throughout
from mplc_lib.model.problem import Problem
from mplc_lib.output.report.maps import holes_map
from mplc_lib.output.report.parts import (
    bullets,
    element,
    level_name,
    paragraph,
    point_word,
    strip,
    table,
)
from mplc_lib.planning.coverage import find_holes
from mplc_lib.planning.findings import error_of, offer_of_zones
from mplc_lib.planning.unplanned import unplanned_life
from mplc_lib.wording import argument, counted, in_unit_of, span

_WORTH_A_WORD = 1.02
_MOST_MAPS = 3


def section(
    curve: Curve, others: list[Curve], caveats: list[str], solver: Callable[[Problem], Curve]
) -> Iterator[str]:
    yield element("h2", "What to do")
    words = [element("p", element("strong", decision(curve)))]
    if curve.periods:
        words += map(paragraph, [_against_no_plan(curve), *_best_other(curve, others, solver)])
    yield element("div", *words, kind="answer")
    if caveats:
        yield element(
            "div",
            element("strong", "Before you rely on this plan:"),
            bullets(caveats),
            kind="warning",
        )
    if others:
        yield from _options([curve, *others])
    elif curve.periods:
        yield strip(curve, curve.lifetime, curve.problem.levels)
    yield from _skipped(curve)


def decision(curve: Curve) -> str:
    if not curve.periods:
        return "The network cannot run at any precision, for the reasons below."
    problem, time = curve.problem, in_unit_of(curve.lifetime, curve.problem.time_unit)
    steps = (f"{level_name(problem, p.precision)} for {time(p.duration)}" for p in curve.periods)
    words = f"Measure {', then '.join(steps)}"
    if len(curve.periods) > 1:
        words += f": {time(curve.lifetime)} in all"
    return f"{words}."


def _against_no_plan(curve: Curve) -> str:
    problem, first = curve.problem, curve.periods[0]
    plain, name = unplanned_life(problem, first.precision), level_name(problem, first.precision)
    if plain.level_ends == math.inf:
        return (
            "You need no plan for this: if every node simply reported all the time, the nodes on "
            f"mains power would go on measuring {name}."
        )
    time = in_unit_of(max(plain.level_ends, first.duration), problem.time_unit)
    words = (
        f"If every node simply reported all the time, {name} would last {time(plain.level_ends)}"
    )
    if plain.first_death * _WORTH_A_WORD < plain.level_ends:
        words += f", and the first battery would run out after {time(plain.first_death)}"
    if first.duration > plain.level_ends * _WORTH_A_WORD:
        return f"{words}. The plan adds {time(first.duration - plain.level_ends)} to that."
    if plain.level_ends > first.duration * _WORTH_A_WORD and problem.last:
        if plain.level_ends < problem.last:
            return (
                f"{words}. The plan moves to a coarser level sooner than that, so that the network "
                f"lasts the required {time(problem.last)}."
            )
    elif len(curve.periods) > 1:
        return f"{words}. What the plan adds is the coarser measurement that follows."
    return f"{words}. You therefore need no plan to last this long."


def _best_other(curve: Curve, others: list[Curve], solver: Callable[[Problem], Curve]) -> list[str]:
    """The finest start that lives longer, or that lives as long without a drop."""
    problem, most = curve.problem, max(each.lifetime for each in [curve, *others])
    time = in_unit_of(most, problem.time_unit)
    if len(curve.periods) > 1:
        known = max(
            (each.periods[0].precision for each in others if len(each.periods) == 1), default=0
        )
        with suppress(InputError, SolverError):  # A hint must never cost the report.
            if (count := most_zones_throughout(curve, known, solver)) > known:
                zones, flag = counted(count, "zone"), argument("zones", [count])
                return [f"Or measure {zones} throughout, for {time(most)}, with {flag}."]
    for other in others:
        name, nearly = level_name(problem, other.periods[0].precision), most / _WORTH_A_WORD
        if len(curve.periods) > 1 and other.periods[0].duration > nearly:
            return [f"Or measure {name} throughout, for {time(other.periods[0].duration)}."]
        if curve.lifetime < nearly < other.lifetime:
            return [f"Or start with {name}, and the network lasts {time(other.lifetime)} in all."]
    return []


def _options(curves: list[Curve]) -> Iterator[str]:
    problem, longest = curves[0].problem, max(each.lifetime for each in curves)
    time, has_errors = in_unit_of(longest, problem.time_unit), problem.readings is not None
    levels = [level for curve in curves for level in curve.problem.levels]
    yield element("h3", "Your options")

    def row(curve: Curve) -> list[object]:
        first = curve.periods[0]
        start = level_name(problem, first.precision)
        if curve is curves[0]:
            start += " (this plan)"
        error = [error_of(first) if first.error else "all nodes report"] * has_errors
        over_time = strip(curve, longest, levels)
        return [start, time(first.duration), time(curve.lifetime), *error, over_time]

    headings = [
        "Start with",
        "First level lasts",
        "Total lifetime",
        *["Typical error"] * has_errors,
    ]
    yield table([*headings, element("span", "Over time")], map(row, curves), "options")
    again = argument("precision", curves[1].periods[0].precision)
    yield paragraph(
        "Each option keeps its first level of detail for as long as it can, and gives the coarser "
        "levels what is left. To see who does what under another option, make the report again "
        f"from that start, for example with {again}.",
        "aside",
    )


def _skipped(curve: Curve) -> Iterator[str]:
    problem = curve.problem
    if not curve.skipped:
        return
    holes = {each.precision: each for each in find_holes(problem)}
    yield element("h3", "Why this plan leaves out a level")

    def reason(precision: int, stated: str) -> str:
        before = [p for p in curve.periods if p.precision > precision]
        if precision in holes or not before:
            return stated
        if problem.last and before[-1] is curve.periods[-1]:
            return "this level is not needed, since a finer level lasts to the end"
        after = span(before[-1].end, problem.time_unit)
        word = point_word(problem, precision)
        return (
            f"after {after} of finer levels, we found no way to measure every {word} with the "
            "batteries that are left"
        )

    yield bullets(
        f"{level_name(problem, each.precision).capitalize()}: "
        f"{reason(each.precision, each.reason)}."
        for each in curve.skipped
    )
    yield from map(paragraph, offer_of_zones(curve))
    # The lowest levels with holes are the nearest to being mended.
    yield element(
        "div", *(holes_map(problem, holes[k]) for k in sorted(holes)[:_MOST_MAPS]), kind="maps"
    )
