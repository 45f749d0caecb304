"""Whoever buys the batteries that a report recommends must get the time that it promises."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest

import mplc_planner as mplc
from tests.planner.output.report.pages import (
    Page,
    names_in,
    numbers_in,
    report_of,
    rounding_of,
    text_of,
)

PACKETS_IN_A_YEAR = 365 * 24 * 4
PACKETS_IN = {"years": PACKETS_IN_A_YEAR, "days": 24 * 4}
TRAFFIC = ["--sink=0,0", "--radio=board.toml", "--every=15min", "--packet-size=20B"]

LORAWAN = 'base = "lorawan"\n'
SHORT_HOPS = 'base = "802.15.4"\nreach = "15m"\nwake = "50mC"\n'
USABLE = 'usable = "80%"\n'
SELF_DISCHARGE = 'self_discharge = "3%/y"\n'
BOTH_LOSSES = USABLE + SELF_DISCHARGE


class Node(NamedTuple):
    x: float
    y: float
    milliamp_hours: float


UNEQUAL_PAIR = {"A": Node(100, 0, 1200), "B": Node(110, 0, 2400)}
TWO_PAIRS = {
    "A": Node(100, 0, 900),
    "B": Node(110, 0, 1200),
    "C": Node(0, 300, 1100),
    "D": Node(0, 310, 2400),
}
# With a reach of 15 m, C needs A or B as a relay, and D needs C as well.
MESH = {
    "A": Node(10, 5, 1000),
    "B": Node(10, -5, 1000),
    "C": Node(20, 0, 1300),
    "D": Node(32, 0, 2400),
}


def write_nodes(nodes):
    lines = ["id,x,y,battery (mAh)"]
    for name, node in nodes.items():
        lines.append(f"{name},{node.x},{node.y},{node.milliamp_hours}")
    Path("nodes.csv").write_text("\n".join(lines))


def make_report(mplc_command, nodes, board, flags):
    write_nodes(nodes)
    Path("board.toml").write_text(board)
    code, _, errors = mplc_command("report", "nodes.csv", *TRAFFIC, *flags)
    assert code == 0, errors
    return Page("report.html")


def first_period(mplc_command, nodes, flags):
    """Its duration is counted in packets, of which a zone sends one every 15 minutes."""
    write_nodes(nodes)
    code, result, errors = mplc_command("solve", "nodes.csv", *TRAFFIC, *flags, "--json")
    assert code == 0, errors
    return result["curve"][0]


def factor_in(change):
    """How many times as large the batteries become. A row of new cells gives no factor."""
    if "twice as large" in change:
        return 2
    percentage = re.search(r"(\d+)% larger", change)
    if percentage:
        return 1 + int(percentage[1]) / 100
    return None


def after_buying(row, nodes):
    """The node file with just what the row says: the printed factor, or else the printed size."""
    change = row["Change"]
    names = names_in(row["Nodes"], everyone=nodes)
    assert f" in {len(names)} node" in change
    sizes = numbers_in(re.search(r"\((.+) mAh\)", change)[1])
    factor = factor_in(change)

    edited = dict(nodes)
    for name in names:
        size = factor * nodes[name].milliamp_hours if factor else sizes[0]
        edited[name] = nodes[name]._replace(milliamp_hours=size)
    bought = [edited[name].milliamp_hours for name in names]
    assert sizes == pytest.approx(sorted({min(bought), max(bought)}))
    return edited


def assert_printed_as(packets, printed):
    (time,) = numbers_in(printed)
    unit = printed.split()[-1]
    if unit == "days":  # Days are rounded down, so the truth lies half a digit higher on average.
        time += rounding_of(time) / 1.1
    assert packets / PACKETS_IN[unit] == pytest.approx(time, abs=rounding_of(time))


def assert_every_row_comes_true(mplc_command, page, nodes, flags):
    before = first_period(mplc_command, nodes, flags)
    rows = page.table("upgrades")
    assert rows
    for row in rows:
        after = first_period(mplc_command, after_buying(row, nodes), flags)
        assert after["precision"] == before["precision"]
        assert_printed_as(after["duration"], row[f"Time at {before['precision']} zones"])
        gain = after["duration"] - before["duration"]
        assert_printed_as(gain, row["Time gained"])


@pytest.mark.usefixtures("ideal_cells")
@pytest.mark.parametrize("sharing", [[], ["--turns"]], ids=["steady", "turns"])
@pytest.mark.parametrize("volts", [3, 3.6])
@pytest.mark.parametrize(
    "losses",
    ["", USABLE, SELF_DISCHARGE, BOTH_LOSSES],
    ids=["no losses", "usable", "self-discharge", "both"],
)
def test_each_purchase_gives_the_printed_time(mplc_command, losses, volts, sharing):
    flags = ["--zones=2", f"--voltage={volts}", *sharing]
    page = make_report(mplc_command, TWO_PAIRS, LORAWAN + losses, flags)
    assert_every_row_comes_true(mplc_command, page, TWO_PAIRS, flags)


@pytest.mark.slow
@pytest.mark.parametrize("sharing", [[], ["--turns"]], ids=["steady", "turns"])
def test_each_purchase_for_a_mesh_gives_the_printed_time(mplc_command, sharing):
    flags = ["--zones=all", "--voltage=3.6", *sharing]
    page = make_report(mplc_command, MESH, SHORT_HOPS + BOTH_LOSSES, flags)
    assert "A wider line carries more traffic" in page.words
    assert_every_row_comes_true(mplc_command, page, MESH, flags)


@pytest.mark.parametrize(
    "sharing", [[], pytest.param(["--turns"], marks=pytest.mark.extended)], ids=["steady", "turns"]
)
def test_each_purchase_towards_a_required_life_gives_the_printed_time(mplc_command, sharing):
    """Node A alone lasts under 3 years, so the plan has to drop a level. Less than double helps."""
    flags = ["--zones=all,2,1", "--voltage=3.6", "--last=4y", *sharing]
    page = make_report(mplc_command, TWO_PAIRS, LORAWAN + BOTH_LOSSES, flags)
    assert ", then " in page.headline
    assert "% larger" in page.table("upgrades")[-1]["Change"]
    assert_every_row_comes_true(mplc_command, page, TWO_PAIRS, flags)


def test_beyond_a_required_life_the_table_says_how_long_the_level_could_last(mplc_command):
    flags = ["--zones=all", "--voltage=3"]
    page = make_report(mplc_command, TWO_PAIRS, LORAWAN + BOTH_LOSSES, [*flags, "--last=2y"])
    assert "You do not need better batteries" in page.words
    assert_every_row_comes_true(mplc_command, page, TWO_PAIRS, flags)


def test_a_cell_is_recommended_by_the_size_on_its_label(mplc_command):
    """A node sleeps on 16.5 µA, and spends 7.89 mC on each packet, which makes 221.4 mAh a year.

    The packet's charge is 0.05 mC for the reading, 28 mA for 71.9 ms to send, 11.2 mA for 270 ms
    to listen, and 1.4 mA for 2 s in standby.

    A cell of 1,200 mAh offers 960 mAh, and loses 36 mAh a year, so it lasts 960 / 257.4 = 3.73
    years. A cell of 2,400 mAh lasts 1,920 / 293.4 = 6.54 years.
    """
    flags = ["--zones=all", "--voltage=3", "--turns"]
    page = make_report(mplc_command, UNEQUAL_PAIR, LORAWAN + BOTH_LOSSES, flags)
    (new_cell,) = page.table("upgrades")
    assert page.headline.startswith("Measure 2 zones for 3.73 years. Expect a life of ")
    assert page.headline.endswith(" to 3.73 years.")
    assert new_cell == {
        "Change": "New cells (2,400 mAh) in 1 node",
        "Time at 2 zones": "6.54 years",
        "Time gained": "2.81 years",
        "Nodes": "A",
    }
    assert_every_row_comes_true(mplc_command, page, UNEQUAL_PAIR, flags)


def test_the_advice_names_its_nodes_and_cells_and_agrees_with_the_table(mplc_command):
    """A node spends 221.4 mAh a year, and the preset uses 90% of a cell and loses 1% a year.

    So 2,400 mAh last 2,160 / 245.4 = 8.80 years, and A's 900 mAh last 810 / 230.4 = 3.52 years.
    """
    page = make_report(mplc_command, TWO_PAIRS, LORAWAN, ["--zones=all", "--voltage=3"])
    advice = text_of(page.soup.select(".answer")[-1])
    change = "New cells (2,400 mAh) in 3 nodes"
    assert advice.startswith(f"{change} would keep 4 zones running 5.29 years longer.")
    (row,) = [row for row in page.table("upgrades") if row["Change"] == change]
    assert row["Time gained"] == "5.29 years"
    assert advice.endswith(f"It is for {row['Nodes']}.")
    assert names_in(row["Nodes"], everyone=TWO_PAIRS) == {"A", "B", "C"}


@pytest.mark.parametrize("saved", [False, True], ids=["solved", "saved and loaded"])
@pytest.mark.parametrize(
    "losses", [USABLE, SELF_DISCHARGE, BOTH_LOSSES], ids=["usable", "self-discharge", "both"]
)
def test_a_curves_own_problem_gets_the_same_advice(tmp_path, monkeypatch, losses, saved):
    """A curve's problem has had its losses counted already, and they must not count twice."""
    monkeypatch.chdir(tmp_path)
    write_nodes(UNEQUAL_PAIR)
    Path("board.toml").write_text(LORAWAN + losses)
    problem = mplc.read_problem(
        "nodes.csv",
        zones="all",
        sink=(0, 0),
        radio="board.toml",
        voltage=3.6,
        every="15min",
        packet_size="20B",
    )
    curve = mplc.solve(problem)
    if saved:
        mplc.save(curve, "curve.json")
        curve = mplc.load("curve.json")

    original = report_of(problem, tmp_path)
    again = report_of(curve.problem, tmp_path)

    assert again.table("upgrades")[0]["Change"] == "New cells (2,400 mAh) in 1 node"
    assert again.table("upgrades") == original.table("upgrades")
    assert again.headline == original.headline
    assert again.list_under("What was assumed") == original.list_under("What was assumed")
