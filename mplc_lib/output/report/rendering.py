"""Fills in the templates. On a page everything is escaped, so that a user's text stays text."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from mplc_lib import palette, wording
from mplc_lib.curve import notes_on, timeline_of
from mplc_lib.files.results.saving import as_csv
from mplc_lib.methods.assessment import Assessment, Benefit, Part
from mplc_lib.model.notes import Kind
from mplc_lib.model.problem import Problem, idle_drain, takes_turns
from mplc_lib.output.report.calendar import Calendar
from mplc_lib.output.report.maps import Site
from mplc_lib.planning.assumptions import milliamp_hours

_NAMES_IN_SIGHT = 45  # A longer list of nodes is folded away.
_FEW = 0.2  # If no more than this share of the nodes is missing from a list, we name the missing.
# The templates wrap their sentences, but a search of the finished file should find each one whole.
_LINE_BREAK_IN_A_SENTENCE = re.compile(r"(?<![>}\n])\n+")


def as_page(assessment: Assessment, title: str) -> str:
    curve = assessment.curve
    timeline = timeline_of(curve)
    context = _context(assessment) | {"title": title, "site": Site(curve.problem)}
    if curve.periods:
        context["timeline"] = timeline
        context["calendar"] = Calendar(timeline)
        context["rota_in_base64"] = base64.b64encode(as_csv(curve.node_frame())).decode()
    page = environment(escape=True).get_template("questions.html").render(context)
    return _LINE_BREAK_IN_A_SENTENCE.sub(" ", page)


def as_paragraphs(assessment: Assessment) -> list[str]:
    """The report's conclusion as plain text, for the command line."""
    text = environment(escape=False).get_template("terminal.txt").render(_context(assessment))
    paragraphs = [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]
    return [paragraph for paragraph in paragraphs if paragraph]


def _context(assessment: Assessment) -> dict[str, Any]:
    problem = assessment.curve.problem
    return {
        "assessment": assessment,
        "curve": assessment.curve,
        "problem": problem,
        "notes": notes_on(assessment.curve),
        "takes_turns": takes_turns(problem),
        "has_idle_drain": bool(idle_drain(problem).any()),
        "say": _Wording(problem),
    }


@cache
def environment(*, escape: bool) -> Environment:
    templates = Environment(
        loader=FunctionLoader(_read_template),
        autoescape=escape,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    templates.globals |= {
        "Benefit": Benefit,
        "Kind": Kind,
        "Part": Part,
        "palette": palette,
        "argument": wording.argument,
        "infinity": float("inf"),
        "names_in_sight": _NAMES_IN_SIGHT,
    }
    templates.filters |= {
        "counted": wording.counted,
        "error_size": wording.error_size,
        "rounded": wording.rounded,
        "significant": wording.significant,
        "some_of": wording.some_of,
        "formatted": format,
        "milliamp_hours": milliamp_hours,
        "few_missing_from": _few_missing_from,
    }
    return templates


def _read_template(name: str) -> tuple[str, str, None]:
    """The template and its path. Its indentation is dropped, as it would bloat a large page."""
    path = Path(__file__).with_name("templates") / name
    lines = [line.lstrip() for line in path.read_text("utf-8").splitlines()]
    return "\n".join(lines), str(path), None


class _Wording:
    """How the templates name one problem's levels and times. They know this object as `say`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def level(self, precision: int) -> str:
        """As a planner would ask for it: `36 zones`, or `a 4 × 4 grid`."""
        level = self._problem.level(precision)
        if level.spacing and level.points.shape[1] == 2 and precision > 1:
            return f"a {precision} × {precision} grid"
        return wording.counted(len(level.points), self.point(precision))

    def point(self, precision: int) -> str:
        return "zone" if self._problem.level(precision).zones else "point"

    def time(self, time: float, unit_of: float | None = None) -> str:
        """In the unit that suits it, or in the unit of a longer time that it is compared with."""
        if unit_of is None:
            return wording.span(time, self._problem.time_unit)
        return wording.in_unit_of(unit_of, self._problem.time_unit)(time)

    def gain(self, time: float) -> str:
        return wording.gain(time, self._problem.time_unit)

    def interval(self, share: float) -> str:
        """The time between two readings of a node that takes this share of a point's readings."""
        return self.time(1 / (share * self._problem.rate))


def _few_missing_from(nodes: Sequence[str], everyone: Sequence[str]) -> list[str] | None:
    """The nodes that the list lacks, if it is shorter to name those. Otherwise None."""
    missing = sorted(set(everyone) - set(nodes))
    if len(missing) <= min(_FEW * len(everyone), _NAMES_IN_SIGHT):
        return missing
    return None
