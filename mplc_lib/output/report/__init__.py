"""One HTML file for a deployment, with no script and no link to the network.

It answers a planner's four questions in turn: `decision`, `duties`, `limits` and `trust`.
"""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

from mplc_lib.curve import Curve
from mplc_lib.errors import expect
from mplc_lib.files.disk import write_whole
from mplc_lib.files.results.saving import check_target
from mplc_lib.methods import solve
from mplc_lib.methods.starts import compare_starts
from mplc_lib.model.extensions import Rule
from mplc_lib.model.problem import Problem


def write_report(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    title: str = "Sensor network",
    method: str | Rule = "exact",
    **options: Any,
) -> None:
    """Solve a problem from every starting precision, and write a report for others to read.

    The report is a single HTML file, which opens in a browser with no need for the internet.

    Args:
        problem: The `Problem` to report on.
        path: The file to write, whose name must end in `.html` or `.htm`. If anything fails, an
            earlier file of that name stays as it was.
        title: The report's heading.
        method: The method or routing rule, as in `solve`.
        options: Any other keyword arguments of `solve`, such as `slack`.
    """
    expect(problem, Problem, "write_report")
    report_on(problem, path, title, method, **options)


def report_on(
    problem: Problem, path: str | os.PathLike[str], title: str, method: str | Rule, **options: Any
) -> Curve:
    """Write the report, and return the curve that it recommends."""
    from mplc_lib.output.report import decision, duties, limits, trust
    from mplc_lib.output.report.parts import whole_page

    target = check_target(path, (".html", ".htm"))
    curves = list(compare_starts(problem, method, **options).curves.values())
    curve = curves[0]
    # A start that is skipped repeats the next one's curve.
    by_start = {each.periods[0].precision: each for each in curves[::-1] if each.periods}
    others = [each for each in by_start.values() if each.periods != curve.periods][::-1]

    solver = partial(solve, method=method, **options)

    def sections() -> Iterator[str]:
        yield from decision.section(curve, others, list(trust.what_matters(curve)), solver)
        if curve.periods:
            yield from duties.section(curve)
            yield from limits.section(curve, solver)
        yield from trust.section(curve, others)

    write_whole(target, whole_page(title, sections()).encode("utf-8", "replace"))
    return curve
