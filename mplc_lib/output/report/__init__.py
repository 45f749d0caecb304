"""One HTML file for a deployment."""

import os
from typing import Any

from mplc_lib.errors import expect, require
from mplc_lib.files.disk import write_whole
from mplc_lib.files.results.saving import check_target
from mplc_lib.methods.starts import compare_starts
from mplc_lib.model.problem import Problem


def write_report(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    title: str = "Sensor network",
    method: str = "exact",
    **options: Any,
) -> None:
    """Solve from every starting precision and write a report. Options are `solve`'s.

    It needs the extra `report`. If anything fails, an earlier file at `path` stays as it was.
    """
    expect(problem, Problem, "write_report")
    require("seaborn", "report")
    from mplc_lib.output.report.parts import whole_page
    from mplc_lib.output.report.sections import sections

    target = check_target(path, (".html", ".htm"))
    page = whole_page(title, sections(compare_starts(problem, method, **options)))
    write_whole(target, page.encode("utf-8", "replace"))
