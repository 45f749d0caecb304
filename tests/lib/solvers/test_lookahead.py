import pytest

import mplc_lib as mplc
from mplc_lib.files.radio_file import radio_to_dict
from testbed.cases import case_problem
from tests.problems import UNIT_RADIO


def test_lookahead_spares_the_node_that_the_next_level_needs():
    problem = case_problem("by-hand-replan")
    assert radio_to_dict(problem.network.radio) == radio_to_dict(UNIT_RADIO)
    paper, ahead = (
        mplc.solve(problem, rule, update_interval=0.1) for rule in ("paper-heuristic", "lookahead")
    )
    assert paper.durations[1] < 15
    assert ahead.durations == pytest.approx({2: 10, 1: 20}, abs=1)


def test_lookahead_values_relays():
    field = mplc.Field((200, 200))
    network = mplc.random_network(150, field, mplc.Radio.first_order(), seed=0)
    problem = mplc.Problem(network, mplc.grid_levels(field, 4, tolerance=0.5))
    best, ahead, papers = (
        mplc.solve(problem, m).score for m in ("exact", "lookahead", "paper-heuristic")
    )
    assert ahead > max(0.97 * best, papers)
