"""The figures under "What was assumed", against hand arithmetic."""

from pathlib import Path

import pytest

import mplc_planner as mplc
from tests.planner.output.report.pages import Page, report_of

BOARD = """
base = "6tisch"
sleep = "20uA"
reading = "5mA for 20ms"
wake = "45.5uC"
reach = "60m"
usable = "80%"
self_discharge = "3%/y"
"""
RADIO = """
sense = 2e-8
receive = 7e-8

[path_loss]
electronics = 5e-8
amplifier = 1e-10
exponent = 2
"""


def assumed(mplc_command, *flags):
    code, _, errors = mplc_command("report", "nodes.csv", "--radio=radio.toml", *flags)
    assert code == 0, errors
    return Page("report.html").list_under("What was assumed")


@pytest.mark.parametrize(
    ("volts", "joules", "sense", "receive", "send"),
    [
        ("3", "12,960 to 25,920", "0.3", "0.0978", "0.3"),
        ("3.6", "15,550 to 31,100", "0.36", "0.117", "0.36"),
    ],
)
def test_a_boards_figures_are_those_of_its_data_sheet(
    mplc_command, volts, joules, sense, receive, send
):
    """Each energy is a charge times the voltage, and 1,200 mAh is a charge of 4,320 C.

    A reading takes 5 mA × 20 ms = 100 µC. A TSCH slot takes 32.6 µC to receive, and 54.5 µC to
    send, to which waking adds 45.5 µC. Listening takes 6.4 µC every 1.01 s, which adds 6.337 µA to
    the 20 µA of sleep.
    """
    Path("radio.toml").write_text(BOARD)
    Path("nodes.csv").write_text("id,x,y,battery (mAh)\nA,40,0,2400\nB,80,5,1200\nC,35,9,1800\n")
    flags = ["--zones=all,1", "--sink=2.5,-4", "--every=15min", "--packet-size=20B"]

    *figures, left_out = assumed(mplc_command, *flags, f"--voltage={volts}")

    assert figures == [
        f"The network has 3 nodes on batteries, each with 1,200 to 2,400 mAh at {volts} V "
        f"({joules} J), of which the node can use 80%.",
        "Readings go to 1 gateway: sink at (2.5, -4) m.",
        "The plan can choose among these levels of detail: 3 zones, 1 zone.",
        "Each zone sends 1 packet of 20 bytes every 15 minutes.",
        f"The radio (6tisch) reaches 60 m. A packet costs {sense} mJ to sense, {receive} mJ to "
        f"receive and at least {send} mJ to send.",
        "Each battery also loses 26.34 µA to idle drain, whether its node is working or not. "
        "Keeping up the routing tree takes 15.8 µA more from every node, and still more from a "
        "node through which others send.",
        "Self-discharge takes 3% of each battery's full size every year. The findings below count "
        "this loss as idle drain.",
        "The plan doubles all these costs, because the routing tree is our guess.",
    ]
    assert "self-discharge" not in left_out


def test_a_guessed_tree_is_not_called_known_links(tmp_path):
    """Both nodes reach the gateway, so the mesh can have only one tree."""
    site = {"energy": "2400mAh", "voltage": 3, "every": "15min", "packet_size": "20B"}
    problem = mplc.read_problem({"x": [10, 20]}, zones="all", sink=0, radio="6tisch", **site)
    figures = " ".join(report_of(problem, tmp_path).list_under("What was assumed"))
    assert "the routing tree is our guess" in figures and "known links" not in figures


def test_a_radio_with_no_board_is_described_in_joules_and_watts(mplc_command):
    """A packet of 100 bits costs 100 times 20 nJ, 70 nJ and 50 nJ. A watt-hour is 3,600 J."""
    Path("radio.toml").write_text(RADIO)
    Path("nodes.csv").write_text("x,y\n20,20\n20,40\n40,20\n40,40\n30,30\n")
    grid = ["--field=60", "--precision=2", "--tolerance=0.25", "--sink=10,10"]
    traffic = ["--rate=3", "--time-unit=5min", "--packet-size=100", "--no-relay"]

    *figures, left_out = assumed(mplc_command, *grid, *traffic, "--energy=2Wh", "--idle=0.048mW")

    assert figures == [
        "The network has 5 nodes on batteries, each with 7,200 J to use.",
        "Readings go to 1 gateway: sink at (10, 10) m.",
        "The plan can choose among these levels of detail: a 2 × 2 grid, 1 point. A node may "
        "report for a point if it is no further away than 0.25 times the grid's spacing.",
        "Each point sends 3 packets of 100 bits every 5 minutes.",
        "The radio has unlimited reach. A packet costs 2 µJ to sense, 7 µJ to receive and at least "
        "5 µJ to send.",
        "Each battery also loses 48 µW to idle drain, whether its node is working or not.",
        "No node relays: each one sends straight to a gateway.",
    ]
    assert "leaves out the batteries' self-discharge" in left_out


def test_nodes_on_mains_are_counted_apart_from_the_batteries(mplc_command):
    Path("radio.toml").write_text(RADIO)
    Path("nodes.csv").write_text(
        "id,x,y,energy,mains,relay\nA,10,0,5,no,no\nB,20,5,9,no,yes\nC,5,9,,yes,yes\n"
    )
    columns = "--columns=mains=mains,relay=relay"

    figures = assumed(mplc_command, "--zones=all", "--sink=0,0", columns)

    assert "The network has 2 nodes on batteries, each with 5 to 9 J to use." in figures
    assert "The network has 1 node on mains power." in figures
    assert "1 of the nodes cannot relay." in figures
    assert "Idle drain is left out: these times count only the energy spent on data." in figures
