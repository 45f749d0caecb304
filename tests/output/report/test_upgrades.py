"""The section "What limits the lifetime", and the batteries that it recommends."""

import pytest

import mplc_lib as mplc
from mplc_lib.methods.upgrades import find_limits
from tests.output.report.sites import zones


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
