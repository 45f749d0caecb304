"""What the report and the terminal say of handing a node's work to the next."""

from pathlib import Path

import mplc_planner as mplc
from tests.planner.output.report.pages import Page, report_of
from tests.planner.output.report.sites import mesh, two_relays, zones


def test_a_team_is_told_once_to_switch_when_a_node_falls_silent(tmp_path):
    problem = zones([8, 16], list("aa"), turns=True)
    for text in (report_of(problem, tmp_path).words, str(mplc.solve(problem))):
        assert text.count("falls silent, whichever is sooner") == 1


def test_a_lorawan_spare_is_told_the_cost_of_a_heartbeat(mplc_command):
    """A packet takes 7.84 mC to send, and node A spends 231.4 of its 900 mAh a year.

    So B waits 1,420 days, in which heartbeats take 11.1 C of its 8,100 C, which is 0.14%.
    """
    Path("nodes.csv").write_text("id,x,y,battery (mAh)\nA,10,0,1000\nB,11,0,2500\n")
    site = ["--zones=1", "--sink=0,0", "--voltage=3", "--every=15min", "--packet-size=20B"]
    assert mplc_command("report", "nodes.csv", *site, "--radio=lorawan", "--turns")[0] == 0
    words = Page("report.html").words
    assert "A LoRaWAN node listens only just after it has sent." in words
    assert "One a day would take up to 0.1% of a spare's battery." in words


def test_a_spare_in_a_mesh_is_told_over_the_network(tmp_path):
    words = report_of(mesh(), tmp_path).words
    assert "can be told over the network" in words and "heartbeat" not in words


def test_a_plan_with_no_hand_over_has_no_advice_on_switching():
    assert "falls silent" not in str(mplc.solve(zones([8, 16], list("ab"), turns=True)))


def test_only_a_team_that_must_set_routes_is_told_where_to_find_them(tmp_path):
    problems = {
        "set routes": two_relays(turns=True),
        "own routes": mesh(),
        "no relays": zones([8, 16], list("aa"), turns=True),
    }
    for kind, problem in problems.items():
        page = report_of(problem, tmp_path)
        assert len(page.visits()) > 1
        assert ("do not list the changes of route" in page.words) == (kind == "set routes")
