"""The section "What limits the lifetime", and the batteries that it recommends."""

import pytest

import mplc_planner as mplc
from mplc_planner.methods.upgrades import find_limits
from tests.planner.output.report.pages import report_of
from tests.planner.output.report.sites import two_pairs, zones


@pytest.mark.slow
@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize("count", [7, 90])
def test_every_tied_bottleneck_is_named_and_its_gain_is_real(turns, count):
    energy = [8] * count + [9, 12]
    problem = zones(energy, range(len(energy)), turns=turns)
    limits = find_limits(mplc.solve(problem), mplc.solve, mplc.solve)
    assert limits.tied == problem.network.ids[:count]
    lasts = {(len(each.nodes), each.factor): each.lasts for each in limits.upgrades}
    assert lasts[count, None] == pytest.approx(9 / 4) and lasts[count + 1, None] == pytest.approx(3)


@pytest.mark.parametrize(("required", "margin"), [("8y", "25%"), ("4y", "150%")])
def test_the_margin_is_a_part_of_the_required_life(tmp_path, required, margin):
    """Each node could last 40 / 4 = 10 years."""
    page = report_of(two_pairs([40, 40, 40, 40], last=required), tmp_path)
    assert f"could measure 4 zones for 10 years, which is {margin} longer than" in page.words


@pytest.mark.parametrize(
    ("energy", "advice"),
    [
        ([8, 18, 18, 58], "in 3 nodes would keep 4 zones running 12.5 years longer."),
        ([8, 38, 38, 58], "in 1 node would keep 4 zones running 7.5 years longer."),
    ],
)
def test_the_advice_is_the_change_that_adds_most_for_each_battery(tmp_path, energy, advice):
    """Three new cells add (58 - 8) / 4 = 12.5 years, which is 4.17 years for each cell.

    One new cell adds (18 - 8) / 4 = 2.5 years at the first site, and (38 - 8) / 4 = 7.5 years at
    the second.
    """
    assert f"New cells (58 J) {advice}" in report_of(two_pairs(energy), tmp_path).words


def test_a_change_that_gains_no_more_than_a_smaller_one_is_left_out(tmp_path):
    """New cells of 58 J in a, b and c give 14.5 years. Doubling all four gives only 16 / 4 = 4."""
    page = report_of(two_pairs([8, 18, 18, 58]), tmp_path)
    rows = [(row["Change"], row["Time at 4 zones"]) for row in page.table("upgrades")]
    assert sorted(rows) == [
        ("Batteries twice as large (16 J) in 1 node", "4 years"),
        ("New cells (58 J) in 1 node", "4.5 years"),
        ("New cells (58 J) in 3 nodes", "14.5 years"),
    ]
