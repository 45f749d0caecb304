import re

import jupytext
import pandas as pd
import pytest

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


def findings(page):
    """The bullets in which the README or the front page gives the book's results."""
    if page == "README":
        text, heading = (ROOT / "README.md").read_text("utf-8"), "## Results"
    else:
        text = "\n\n".join(cell.source for cell in cells("index", ".py"))
        heading = "## What we found"
    section = text.split(heading)[1].split("\n## ")[0]
    bullets = re.findall(r"^- .*(?:\n  .*)*", section, re.MULTILINE)
    return [" ".join(bullet.split()) for bullet in bullets]


def figures_in(text):
    """The percentages and the decimals of a text."""
    return set(re.findall(r"\d+(?:\.\d+)?%|\d+\.\d+", text))


def computed_text(chapter):
    outputs = (output for cell in cells(chapter, ".ipynb") for output in cell.get("outputs", ()))
    return " ".join(output.get("data", {}).get("text/markdown", "") for output in outputs)


@pytest.mark.parametrize("page", ["README", "index"])
def test_a_finding_quotes_only_figures_that_its_chapter_computes(page):
    assert sum(len(figures_in(finding)) for finding in findings(page)) >= 6
    for finding in findings(page):
        chapters = re.findall(r"(\w+)\.ipynb", finding)
        assert chapters, finding
        assert figures_in(finding) <= figures_in(" ".join(map(computed_text, chapters))), finding


@pytest.mark.parametrize("page", ["README", "index"])
def test_the_findings_name_the_samples_of_the_stored_studies(page):
    text = " ".join(findings(page))
    fields = pd.read_csv(ROOT / "data" / "results" / "large_fields.csv")
    sizes = " or ".join(f"{nodes:,}" for nodes in fields["nodes"].unique())
    assert f"{fields['seed'].nunique()} networks of {sizes} nodes" in text

    lines = pd.read_csv(ROOT / "data" / "results" / "resilience.csv")
    assert f"{lines['seed'].nunique()} lines" in text
    assert f"a {lines['failure_rate'].max():.0%} chance of failing" in text
