"""The figures that the planner's manual quotes, against the code and the stored measurements."""

import json
import re
import shlex

import pytest

from mplc_lib.show.places import ROOT
from mplc_planner import read_radio
from mplc_planner.output.cli.flags import build_parser
from mplc_planner.planning.hardware.presets import UPKEEP
from mplc_planner.planning.idle.search import MOST_NODES_FOR_A_MIP

MANUAL = (ROOT / "book" / "command_line.md").read_text("utf-8")


def prose(page):
    """A page of the book, on one line."""
    return " ".join((ROOT / "book" / f"{page}.md").read_text("utf-8").split())


def measurement(name):
    return json.loads((ROOT / "data" / "results" / f"{name}.json").read_text("utf-8"))


def example(node_file):
    """The arguments of the manual's command that solves this file."""
    commands = re.findall(r"```bash\n(mplc .*?)```", MANUAL, re.DOTALL)
    (command,) = (command for command in commands if node_file in command)
    return shlex.split(command.replace("\\\n", " "))[1:]


@pytest.fixture
def site_file(tmp_path):
    nodes = re.search(r"```text\n(id,.*?)```", MANUAL, re.DOTALL)[1]
    (tmp_path / "nodes.csv").write_text(nodes, "utf-8")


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
    answer = f"{years[4]:.1f} years with four zones, followed by {years[2]:.1f} years"
    assert answer in prose("command_line")


@pytest.mark.usefixtures("site_file")
def test_the_site_without_flags_suggests_a_command_that_works(mplc_command):
    code, _, errors = mplc_command("solve", "nodes.csv")
    assert code == 2

    program, *arguments = shlex.split(errors.splitlines()[-1])
    assert program == "mplc"
    code, _, _ = mplc_command(*arguments)
    assert code == 0


@pytest.mark.parametrize("command", ["solve", "compare", "report"])
def test_every_flag_begins_a_row_of_a_table(command):
    arguments = vars(build_parser().parse_args([command, "nodes.csv"]))
    flags = {f"--{name.replace('_', '-')}" for name in arguments.keys() - {"command", "nodes"}}
    assert flags <= set(re.findall(r"^\| `(--[a-z-]+)", MANUAL, re.MULTILINE))


def idle_microamps(preset):
    volts = 3
    return 1e6 * read_radio(preset, packet_size=80).idle / volts


@pytest.mark.parametrize("preset", ["802.15.4", "lorawan", "lorawan-us915"])
def test_the_presets_idle_as_their_table_says(preset):
    row = re.search(rf"\| `{preset}` \| [^|]* \| [^|]* \| ([\d.]+) µA", prose("hardware"))
    assert row[1] == f"{idle_microamps(preset):.3g}"


def test_the_idle_current_of_6tisch_is_its_own_drain_and_its_upkeep():
    own = idle_microamps("6tisch")
    for_a_node, for_a_child = (1e6 * amperes for amperes in UPKEEP)
    page = prose("hardware")
    assert f"| {own + for_a_node:.0f} µA with no children |" in page
    assert f"Of the {own + for_a_node:.0f} µA of `6tisch`, {own:.1f} µA go on" in page
    assert f"{for_a_node:.1f} µA for each node, {for_a_child:.1f} µA more" in page


def test_the_shortfalls_in_turns_are_the_measured_ones():
    stars, tiny_meshes, meshes = measurement("turns")["designs"]
    page = prose("limits")
    samples = {"LoRaWAN stars of 100 nodes": stars, "meshes of five or six nodes": tiny_meshes}
    for name, design in samples.items():
        turns = design["turns"]
        assert (
            f"| {design['networks']} {name} | {turns['mean']:.1%} | {turns['min']:.0%} "
            f"| {design['ceiling']['mean']:.0%} |"
        ) in page

    ceiling = meshes["ceiling"]
    assert f"On {meshes['networks']} meshes of 30 nodes" in page
    assert (
        f"lies {ceiling['mean'] - 1:.0%} above our period on average, "
        f"and {ceiling['max'] - 1:.0%} at most"
    ) in page


def test_the_shortfalls_of_steady_shares_are_the_measured_ones():
    designs = measurement("idle")["designs"]
    page = prose("limits")
    samples = {
        "16 nodes": "{} lines and squares of 16 nodes",
        "16 nodes, no final MIP": "The same {}, without the last stage",
        "100 nodes, LoRaWAN": "{} LoRaWAN stars of 100 nodes",
    }
    for design in designs:
        sample = samples[design["design"]].format(design["networks"])
        assert (
            f"| {sample} | {design['periods']} | {design['mean']:.2%} | {design['worst']:.1%} |"
        ) in page

    unsure = sum(design["unsure"] for design in designs)
    periods = sum(design["periods"] for design in designs)
    assert f"In {unsure} of the {periods} periods" in page
    assert f"Above {MOST_NODES_FOR_A_MIP} nodes the search leaves out" in page
