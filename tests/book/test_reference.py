import re

import jupytext

import mplc_lib
import mplc_planner as mplc
from mplc_lib.show.places import NOTEBOOKS, ROOT
from mplc_planner.output.cli.flags import build_parser


def cells(name, suffix):
    return jupytext.read(NOTEBOOKS / f"{name}{suffix}").cells


def test_the_reference_covers_every_public_name_and_flag():
    api = (ROOT / "book" / "api.md").read_text()

    def listed(package):
        return sorted(re.findall(rf"auto(?:class|function|exception):: {package}\.(\w+)", api))

    assert listed("mplc_lib") == sorted(mplc_lib.__all__)
    planners_own = [n for n in mplc.__all__ if getattr(mplc, n) is not getattr(mplc_lib, n, None)]
    assert listed("mplc_planner") == sorted(planners_own)
    manual = (ROOT / "book" / "command_line.md").read_text()
    for command in ("solve", "compare", "report"):
        for flag in vars(build_parser().parse_args([command, "nodes.csv"])).keys() - {
            "command",
            "nodes",
        }:
            assert f"--{flag.replace('_', '-')}" in manual


def test_the_readme_quotes_the_books_figures():
    book = " ".join(
        output.data.get("text/markdown", "")
        for name in ("replication", "race")
        for cell in cells(name, ".ipynb")
        for output in cell.get("outputs", ())
        if "data" in output
    )
    results = (ROOT / "README.md").read_text().split("## Results")[1].split("##")[0]
    figures = re.findall(r"[\d.]+%|\d+\.\d+", results)
    assert len(figures) >= 4
    assert [figure for figure in figures if figure not in book] == []
