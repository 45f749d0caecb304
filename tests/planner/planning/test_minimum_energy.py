from dataclasses import replace

import mplc_planner as mplc
from mplc_lib.model.spending import power_draw
from testbed.cases import case_problem
from tests.planner.problems import unit_problem
from tests.problems import with_network


def test_the_plan_wastes_no_energy():
    plain = case_problem("line-100")
    wasteful, least_energy = (mplc.solve(p) for p in (plain, with_network(plain, idle=0)))
    assert least_energy.durations == wasteful.durations and mplc.verify(least_energy).optimal

    def joules(curve):
        return sum(p.duration * power_draw(plain, p.routes).sum() for p in curve.periods)

    assert joules(least_energy) <= joules(wasteful)
    # The sensor alone limits this line, and of two relays one is enough.
    detour = with_network(unit_problem([1, 1.4, 2.2], [900, 900, 30], {1: ([2.2], 0)}), idle=0)
    assert {len(route.path) for route in mplc.solve(detour).periods[0].routes} == {2}
    short = replace(plain.starting_at(7), levels=plain.levels[1:2])
    assert joules(mplc.solve(with_network(short, idle=0))) < 0.9 * joules(mplc.solve(short))
