import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

import mplc_planner as mplc
from mplc_lib.model.spending import power_draw
from mplc_planner.planning import finishing
from testbed.sites import SLOTTED_RADIO
from tests.planner.exports import AWKWARD

MESH = {
    "radio": SLOTTED_RADIO,
    "packet_size": "50B",
    "every": "1min",
    "energy_unit": "J",
    "gateway": "gw",
    "zones": "zone",
}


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


def path_over_mains(relays, links):
    """The one path of a sensor on a battery, whose only link is to the first of the relays."""
    ids = ["sensor", *relays]
    network = mplc.Network(
        positions=range(len(ids)),
        energy=1,
        sink=0,
        radio=mplc.Radio.micaz(),
        ids=ids,
        mains=[node != "sensor" for node in ids],
        links=[("sensor", relays[0], 1), *links],
    )
    level = mplc.Level(precision=1, points=[0], radius=0)
    curve = mplc.solve(mplc.Problem(network, [level]))
    (route,) = curve.periods[0].routes
    return route.path


@pytest.mark.parametrize(
    ("delivery", "path"), [(0.6, ("sensor", "a")), (0.55, ("sensor", "a", "b", "c"))]
)
def test_a_poor_link_is_weighed_against_the_whole_way_round(delivery, path):
    """The way round takes 3 attempts. The link takes 1 / 0.6² = 2.8, or 1 / 0.55² = 3.3."""
    links = [("a", "sink", delivery), ("a", "b", 1), ("b", "c", 1), ("c", "sink", 1)]
    assert path_over_mains(["a", "b", "c"], links) == path


@pytest.mark.parametrize("seed", range(5))
def test_no_way_over_mains_takes_fewer_attempts(seed):
    """Six relays stand in a line, and longer links are poorer. We try every way to the sink."""
    generator = np.random.default_rng(seed)
    relays = list("abcdef")
    stops = [*relays, "sink"]
    links = []
    attempts = {}
    for first, second in combinations(range(len(stops)), 2):
        delivery = generator.uniform(0.6, 1) ** (second - first)
        links.append((stops[first], stops[second], delivery))
        attempts[stops[first], stops[second]] = 1 / delivery**2
        attempts[stops[second], stops[first]] = 1 / delivery**2

    def attempts_over(way):
        return sum(attempts[hop] for hop in pairwise([*way, "sink"]))

    fewest = math.inf
    for count in range(len(relays)):
        for others in permutations(relays[1:], count):
            fewest = min(fewest, attempts_over(["a", *others]))
    path = path_over_mains(relays, links)
    assert attempts_over(path[1:]) == pytest.approx(fewest)
