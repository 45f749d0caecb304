import math
from itertools import pairwise

import numpy as np
import pytest

import mplc_lib as mplc
from mplc_lib.model.spending import power_draw
from mplc_lib.planning import finishing
from tests.exports import AWKWARD

MESH = {"radio": "tsch", "packet_size": "50B", "every": "1min", "gateway": "gw", "zones": "zone"}


@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize("most", [None, math.inf])
def test_a_node_on_mains_goes_round_a_link_that_barely_works(most, turns):
    nodes, links = (AWKWARD / "dead-links" / f"{name}.csv" for name in ("nodes", "links"))
    curve = mplc.solve(
        mplc.read_problem(nodes, links=links, max_attempts=most, turns=turns, **MESH)
    )
    assert [route.path for route in curve.periods[0].routes] == [("s", "m1", "m2")]
    assert mplc.verify(curve) and (turns or mplc.verify(curve).optimal)


def test_the_choice_of_a_first_relay_or_a_sensor_on_mains_counts_its_attempts_too():
    nodes = {
        "id": ["s", "bad", "good"],
        "x": [0, 1, 2],
        "energy": [9e3] * 3,
        "mains": ["no", "yes", "yes"],
        "zone": ["A", "B", "B"],
    }
    links = [["s", "bad", 1], ["s", "good", 1], ["bad", "gw", 0.6], ["good", "gw", 1]]
    curve = mplc.solve(mplc.read_problem(nodes, links=links, **MESH))
    assert {route.path for route in curve.periods[0].routes} == {("s", "good"), ("good",)}


@pytest.mark.parametrize("seed", range(4))
def test_the_tie_break_costs_no_battery_anything(seed, monkeypatch):
    random, count = np.random.default_rng(seed), 30
    ids, places = [f"n{n}" for n in range(count)], random.uniform(0, 100, (count + 1, 2))
    apart, names = np.linalg.norm(places[:, None] - places, axis=2), [*ids, "sink"]
    links = [
        (names[i], names[j], 1 - apart[i, j] / 60) for i, j in np.argwhere(apart < 55) if i < j
    ]
    mains = places[:-1, 0] < 40
    network = mplc.Network(
        places[:-1], 1, places[-1], mplc.Radio.micaz(), ids, mains=mains, links=links
    )
    problem = mplc.Problem(network, mplc.zone_levels(network, [9]))
    broken = mplc.solve(problem)
    monkeypatch.setattr(finishing, "with_fewest_attempts", lambda curve: curve)
    plain = mplc.solve(problem)

    def attempts(curve):
        hops = (
            (r.share, *map(names.index, hop))
            for r in curve.periods[0].routes
            for hop in pairwise([*r.path, "sink"])
        )
        return sum(share / (1 - apart[i, j] / 60) ** 2 for share, i, j in hops)

    before, after = (power_draw(problem, curve.periods[0].routes) for curve in (plain, broken))
    assert (after <= before * (1 + 1e-12)).all() and mplc.verify(broken).optimal
    assert attempts(broken) < attempts(plain)
