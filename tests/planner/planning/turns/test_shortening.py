import re
from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_lib.show.example import running_example
from testbed.sites import orchard
from tests.planner.planning.turns.sites import at_one_place, in_zones


@pytest.mark.parametrize(("life", "fine"), [(15, 10), (18, 6), (21, 2)])
def test_one_node_gives_the_fine_level_all_that_the_life_leaves(life, fine):
    """Idling and one point take 4 J in a time unit. The rest of 90 J buys a second point at 3 J."""
    curve = mplc.solve(at_one_place([90], precisions=[2, 1], last=life))
    assert curve.durations == pytest.approx({2: fine, 1: life - fine}, rel=1e-5)


def test_two_nodes_come_close_to_the_best_handover():
    """Each node has 60 J. The second idles for all 24 time units, so it can work for the last 12.

    In the first 12 time units, the first node needs 48 J for idling and one point. Its other 12 J
    buy a second point for 4 time units. Slices may miss the best moment to hand over by a little.
    """
    curve = mplc.solve(at_one_place([60, 60], precisions=[2, 1], last=24))
    assert curve.lifetime == pytest.approx(24)
    assert 0.95 * 4 <= curve.durations[2] <= 4 * (1 + 1e-6)


@pytest.mark.parametrize("life", [27, 29, 30.9])
def test_a_star_stops_its_fine_level_at_the_last_moment_that_the_life_allows(life):
    """The fine level needs both nodes, and has emptied A by time 10. The coarse level needs either.

    If the fine level stops at x, A has 40 - 4x joules left, and works on until time 10. B has 100
    joules, and has worked for x. So B is empty at the time t for which t + 3x + 3 (t - 10) = 100.
    """
    curve = mplc.solve(in_zones({"A": 40, "B": 100}, {2: ["A", "B"], 1: ["AB"]}, last=life))
    assert curve.durations[2] == pytest.approx((130 - 4 * life) / 3, abs=1e-3)
    assert mplc.verify(curve)


def with_a_node_for_both_levels(last):
    """The fine level runs on A and then on B. The coarse level runs on D and then on B.

    The fine level alone lasts 8 + 92 / 4 = 31, and leaves nothing. The coarse level alone lasts
    10 + 90 / 4 = 32.5. If the fine level stops at x, up to time 8, then D works from x, and is
    empty at 10 + 3x / 4. B is then empty at 32.5 + 9x / 16, which is 37 at most. From time 8 the
    fine level uses B, and the life falls to 43 - 3x / 4 + 9 (x - 8) / 16.
    """
    batteries = {"A": 32, "B": 100, "C": 200, "D": 40}
    return in_zones(batteries, {2: ["AB", "C"], 1: ["BD"]}, last=last)


def test_a_life_that_neither_a_whole_fine_period_nor_none_at_all_can_reach():
    curve = mplc.solve(with_a_node_for_both_levels(last=35))
    assert curve.durations[2] == pytest.approx((38.5 - 35) * 16 / 3, abs=1e-2)
    assert mplc.verify(curve)


def test_a_refusal_names_a_life_near_the_longest_that_can_then_be_asked_for():
    with pytest.raises(mplc.InfeasibleError, match=r"lasts 36\.[89] seconds") as refusal:
        mplc.solve(with_a_node_for_both_levels(last=50))
    seconds = float(re.search(r"found.* lasts (\S+)", str(refusal.value))[1])
    assert mplc.verify(mplc.solve(with_a_node_for_both_levels(last=seconds)))


@pytest.mark.slow
@pytest.mark.usefixtures("ideal_cells")
def test_the_orchard_keeps_its_finest_map_under_a_long_required_life():
    free = mplc.solve(orchard(packet_size="50B", turns=True))
    for years in (16, 16.6, 16.8, 17):
        curve = mplc.solve(orchard(packet_size="50B", turns=True, last=f"{years}y"))
        assert curve.durations[36] == pytest.approx(free.durations[36])
        assert mplc.verify(curve)


@pytest.mark.parametrize("life", [30, 38, 39])
def test_a_life_that_the_free_curve_passes_costs_none_of_the_finest_level(life):
    """Node D has 60 J and pays 2.2 J in a time unit, which ends the fine level at 60 / 2.2.

    The coarse level needs node G, and completes these lives only if the fine level spares G.
    """
    six_nodes = mplc.Problem.of(running_example()).starting_at(2)
    network = replace(six_nodes.network, idle=0.2)
    curve = mplc.solve(replace(six_nodes, network=network, time_unit=1, turns=True, last=life))
    assert curve.durations == pytest.approx({2: 60 / 2.2, 1: life - 60 / 2.2}, rel=1e-5)
    assert mplc.verify(curve)
