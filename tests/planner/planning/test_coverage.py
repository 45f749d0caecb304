import re
from dataclasses import replace

import numpy as np

import mplc_planner as mplc
from tests.planner.exports import read


def scattered(seed):
    network = mplc.random_network(
        14, mplc.Field((200, 200)), mplc.Radio.micaz(150 if seed % 10 == 0 else 40), seed=seed
    )
    levels = mplc.grid_levels(mplc.Field((200, 200)), 2, min_precision=2, tolerance=0.4)
    return mplc.Problem(network, mplc.zone_levels(network, [3]) if seed % 2 else levels)


def test_nodes_out_of_reach_are_not_told_to_widen_the_tolerance():
    (reason, *_) = map(str, mplc.find_holes(read("out-of-reach.csv", precision=2, tolerance=0.8)))
    assert "8 of 9 nodes" in reason and "75 m" in reason and "46 m" in reason
    assert "tolerance" not in reason


def test_every_remedy_for_a_hole_works_when_it_is_applied():
    applied = set()
    for problem in map(scattered, range(60)):
        advice = " ".join(holes.advice for holes in mplc.find_holes(problem))
        if wider := re.search(r"a tolerance of ([\d.]+)", advice):
            grid = mplc.grid_levels(mplc.Field((200, 200)), 2, tolerance=float(wider[1]))
            problem = replace(problem, levels=grid[:1])
        network, cured = problem.network, {}
        if reach := re.search(r"a reach of ([\d.]+) m", advice):
            cured["reach"] = replace(network, radio=mplc.Radio.micaz(float(reach[1])))
        elif wider:
            cured["tolerance"] = network
        if relays := re.findall(r"\((-?[\d.]+), (-?[\d.]+)\)", advice):
            places = np.vstack([network.positions, np.array(relays, float)])
            cured["relays"] = mplc.Network(places, 1, network.sink, network.radio)
        for remedy, network in cured.items():
            assert not mplc.find_holes(replace(problem, network=network)), (remedy, advice)
            applied.add(remedy)
    assert applied == {"tolerance", "reach", "relays"}
