import pytest

import mplc_planner as mplc
from tests.planner.planning.turns.sites import at_one_place


def test_the_node_that_idling_would_empty_first_goes_first_even_with_the_larger_battery():
    """Idling alone would empty the second node at 80 / 5 = 16, and the first at 50 / 1 = 50.

    The second node works until 80 / (5 + 3) = 10. The first then has 40 J, for 10 more time units.
    """
    plan = mplc.solve(at_one_place([50, 80], idle=[1, 5])).plan_frame()
    assert plan["sensor"].tolist() == ["n2", "n1"]
    assert plan["end"].tolist() == pytest.approx([10, 20])


def test_a_nodes_price_is_the_time_that_one_more_joule_would_add():
    """The turns end at 40 / 4 = 10, at 10 + 60 / 4 = 25, and at 25 + 80 / 4 = 45.

    A joule adds 1/4 of a time unit to a node's turn. The next node idles meanwhile, so only 3/4 of
    that gain is left after each handover.
    """
    certificate = mplc.solve(at_one_place([40, 70, 105])).periods[0].certificate
    assert certificate.bound == pytest.approx(45)
    assert certificate.prices == pytest.approx([9 / 64, 3 / 16, 1 / 4])
