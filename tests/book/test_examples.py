"""The results that the reference pages quote, against what their own examples give today."""

import re
import shlex

import pytest

from companion.method_sentence import method_sentence
from mplc_lib.show.parameters import checked
from mplc_lib.show.places import ROOT

MANUAL = (ROOT / "book" / "command_line.md").read_text("utf-8")
PROSE = " ".join(MANUAL.split())


def example(node_file):
    """The arguments of the manual's command that solves this file."""
    commands = re.findall(r"```bash\n(mplc .*?)```", MANUAL, re.DOTALL)
    (command,) = (command for command in commands if node_file in command)
    return shlex.split(command.replace("\\\n", " "))[1:]


@pytest.fixture
def site_file(tmp_path):
    nodes = re.search(r"```text\n(id,.*?)```", MANUAL, re.DOTALL)[1]
    (tmp_path / "nodes.csv").write_text(nodes, "utf-8")


def test_the_line_gives_the_curve_that_the_manual_quotes(mplc_command):
    command, node_file, *flags = example("line.csv")
    code, result, _ = mplc_command(command, ROOT / node_file, *flags, "--json")
    assert code == 0
    assert f"a file of {result['nodes']} nodes" in PROSE

    *earlier, last = (str(period["precision"]) for period in result["curve"])
    assert f"runs at precisions {', '.join(earlier)} and {last}," in PROSE
    assert f"lasts about {round(result['lifetime'], -2):,.0f} time units" in PROSE

    _, output, _ = mplc_command(command, ROOT / node_file, *flags)
    assert "Skipped precision 8: no live node can measure point" in output


@pytest.mark.usefixtures("site_file")
def test_the_site_lasts_as_long_as_the_manual_says(mplc_command, tmp_path):
    code, result, _ = mplc_command(*example("nodes.csv"), "--json")
    assert code == 0
    assert (tmp_path / "rota.csv").exists()

    seconds_in_a_year = 365 * 24 * 3600
    years_in_a_unit = result["problem"]["time_unit"] / seconds_in_a_year
    years = {
        period["precision"]: period["duration"] * years_in_a_unit for period in result["curve"]
    }
    assert list(years) == [4, 2]
    assert f"{years[4]:.1f} years with four zones, followed by {years[2]:.1f} years" in PROSE


@pytest.mark.usefixtures("site_file")
def test_the_site_without_flags_suggests_a_command_that_works(mplc_command):
    code, _, errors = mplc_command("solve", "nodes.csv")
    assert code == 2

    program, *arguments = shlex.split(errors.splitlines()[-1])
    assert program == "mplc"
    code, _, _ = mplc_command(*arguments)
    assert code == 0


def test_the_sample_method_sentence_is_the_one_that_a_run_gives():
    page = (ROOT / "book" / "citing.md").read_text("utf-8")
    quoted = " ".join(re.findall(r"^> (.*)", page, re.MULTILINE))
    assert quoted == method_sentence("lookahead", checked("lookahead", {}))
