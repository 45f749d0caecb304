import pytest

import mplc_lib as mplc
from mplc_lib import paper_lp
from testbed.cases import case_problem


def test_the_model_has_a_commodity_for_each_point_and_virtual_nodes():
    model = paper_lp.ttp_lp(case_problem("by-hand-relay"), 1)
    arcs = {(tail, head) for _, _, tail, head in model.flow}
    assert arcs == {(0, 2), (2, "1'"), ("1'", 1), (1, 0), (1, "2'"), ("2'", 2)}
    later = paper_lp.mp_ip(case_problem("by-hand-replan"), {2: 10})
    assert {index[:2] for index in later.flow} == {(2, 0), (2, 1), (1, 0)}
    assert later.chosen[1].is_binary()


def test_a_model_too_large_to_finish_points_to_exact():
    with pytest.raises(mplc.InputError, match="exact"):
        mplc.solve(case_problem("square-350"), "paper-lp")
