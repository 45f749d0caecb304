"""The reference cases in this folder, as problems."""

import json
from contextlib import chdir
from pathlib import Path
from typing import Any

import mplc_planner as mplc
from mplc_planner.output.cli import problem_from_flags
from mplc_planner.output.cli.flags import build_parser

CASES = Path(__file__).parent


def reference(name: str) -> Any:
    return json.loads((CASES / name / "case.json").read_text())


def case_problem(name: str) -> mplc.Problem:
    with chdir(CASES / name):
        return problem_from_flags(build_parser().parse_args(["solve", *reference(name)["args"]]))
