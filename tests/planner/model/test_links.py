from dataclasses import replace

import pytest

import mplc_planner as mplc
from tests.planner.problems import unit_problem
from tests.problems import with_network

pytestmark = pytest.mark.usefixtures("as_flags")


def test_mains_and_nodes_that_do_not_relay():
    problem = unit_problem([1, 2, 1], [30, 900, 60], {1: ([2], 0)})
    assert mplc.solve(with_network(problem, mains=[1, 0, 0])).lifetime == pytest.approx(300)
    one_relay = mplc.solve(with_network(problem, relays=[1, 1, 0]))
    assert one_relay.lifetime == pytest.approx(10) and mplc.verify(one_relay).optimal
    forged = replace(mplc.solve(problem), problem=one_relay.problem)
    assert "does not relay" in str(mplc.verify(forged))

    powered = with_network(problem, mains=[1, 1, 0])
    with pytest.raises(
        mplc.InputError, match="for ever, so the lifetime has no limit: give --last"
    ):
        mplc.solve(powered)
    curve = mplc.solve(replace(powered, last=1e6))
    assert "on mains power alone" in str(curve) and mplc.verify(curve).optimal
