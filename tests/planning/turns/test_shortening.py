import pytest

import mplc_lib as mplc
from tests.planning.turns.sites import at_one_place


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
