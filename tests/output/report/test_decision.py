"""The section "What to do": the plan, the comparison with no plan, and the other options."""

import pytest

import mplc_lib as mplc
from mplc_lib.planning.unplanned import unplanned_life
from tests.output.report.pages import page_of
from tests.output.report.sites import zones


def test_a_level_that_could_last_throughout_is_offered_beside_the_headline(tmp_path):
    _, words = page_of(zones([40] * 4, list("aabb"), zones="all,2,1", last="14y"), tmp_path)
    assert (
        "Or measure 2 zones throughout, for 14 years."
        in words.split("Before you rely on this plan")[0]
    )
    assert "cannot" not in words.split("Who does what")[0]


def test_a_count_of_zones_between_those_asked_for_is_offered_if_it_lasts(tmp_path):
    # Alone, a node lasts 40 / 4 years, and one of two 40 / 2.5. Twelve nodes make six pairs.
    _, words = page_of(zones([40] * 12, [""] * 12, zones="all,1", last="14y"), tmp_path)
    assert "Or measure 6 zones throughout, for 14 years, with zones=[6]." in words
    assert "Batteries 30% larger" not in words and "Batteries 40% larger in 12 nodes" in words


def test_with_no_plan_a_relay_pays_for_those_behind_it_until_they_are_empty():
    radio = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(1, 1),))
    network = mplc.Network([[1], [2]], [40, 10], [0], radio)
    problem = mplc.Problem(network, [mplc.Level(1, [[1]], 0.1)], rate=1)
    # The far node lasts 10 / 2. By then the near one has spent 4 * 5, and 20 J last 10 more.
    assert unplanned_life(problem, 1) == pytest.approx((5, 15))
