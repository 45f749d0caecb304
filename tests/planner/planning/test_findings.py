"""`solve` and `load` attach what there is to say, and printing only formats it."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_lib.model.links import reaches_a_gateway
from mplc_lib.show.places import ROOT
from mplc_planner.model.notes import Kind
from mplc_planner.planning.hardware.deployment import as_deployed
from mplc_planner.planning.instance import SiteInstance
from testbed.cases import case_problem
from testbed.sites import site_problem
from tests.planner.problems import idle_pair, unit_problem
from tests.problems import with_network

PRINT_EVERY_FILE = """
import sys
import mplc_planner as mplc
for path in sys.argv[1:]:
    curve = mplc.load(path)
    print(curve, curve._repr_html_(), curve.node_frame())
print("loaded:", sorted({"numba", "highspy", "jinja2"} & set(sys.modules)))
"""


@pytest.mark.slow
def test_printing_a_loaded_curve_loads_no_solver():
    paths = sorted((ROOT / "tests" / "saved").glob("*.json"))
    command = [sys.executable, "-X", "utf8", "-c", PRINT_EVERY_FILE, *paths]
    printed = subprocess.check_output(command, encoding="utf-8")
    assert "cut off from every gateway" in printed
    assert "If the nodes take turns" in printed
    assert "could not follow" not in printed
    assert printed.endswith("loaded: []\n")


@pytest.mark.parametrize(
    "name", ["cut-off", "idle-relay", "line-sparse", "lossy-links", "must-last"]
)
def test_a_loaded_curve_says_what_it_said_when_it_was_solved(tmp_path, name):
    curve = mplc.solve(case_problem(name))
    mplc.save(curve, tmp_path / "result.json")
    assert str(mplc.load(tmp_path / "result.json")) == str(curve)


@pytest.mark.parametrize("seed", range(40))
def test_loading_finds_the_same_nodes_connected_as_solving_does(seed):
    problem = as_deployed(site_problem(seed))
    # A third of the nodes are dead, so that some of the others are cut off.
    dead = dict.fromkeys(problem.network.ids[::3], 0)
    problem = replace(problem.with_energy(dead), last=1)
    expected = SiteInstance(problem).reaches_sink
    assert reaches_a_gateway(problem.network).tolist() == expected.tolist()


def test_a_node_that_does_not_relay_connects_nobody():
    chain = unit_problem([1.5, 3, 4.5, 6], 10, {1: ([1.5], 0)})
    assert reaches_a_gateway(chain.network).all()
    broken = replace(chain.network, relays=[True, False, True, True])
    assert reaches_a_gateway(broken).tolist() == [True, True, False, False]


def test_a_copy_with_other_periods_inherits_no_findings():
    curve = mplc.solve(idle_pair())
    assert "Where the energy goes" in str(curve)
    assert "Where the energy goes" not in str(replace(curve, periods=()))


def test_an_edited_result_opens_with_a_warning_in_place_of_findings(tmp_path):
    mplc.save(mplc.solve(idle_pair()), tmp_path / "result.json")
    data = json.loads((tmp_path / "result.json").read_text())
    data["curve"][0]["routes"][0]["path"] = ["nobody"]
    (tmp_path / "result.json").write_text(json.dumps(data))
    curve = mplc.load(tmp_path / "result.json")
    assert "Warning: the network could not follow the plan" in str(curve)
    assert not mplc.verify(curve)


def test_turns_are_not_suggested_where_no_node_could_hand_over():
    def kinds(problem):
        return [note.kind for note in mplc.solve(problem)._findings]

    one_each = unit_problem([1, 1.2], 60, {2: ([1, 1.2], 0)})
    assert Kind.GAIN_FROM_TURNS not in kinds(with_network(one_each, idle=1, relays=False))
    assert Kind.GAIN_FROM_TURNS in kinds(with_network(idle_pair(), relays=False))
