"""A 6tisch mesh that chooses new parents as its nodes die."""

import json
from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_lib.show.places import ROOT
from mplc_planner.planning.instance import SiteInstance
from mplc_planner.planning.repairs import solve_with_repairs
from mplc_planner.planning.turns.greedy import greedy_period
from mplc_planner.planning.unplanned import unplanned_life
from testbed.stress import check_repairs
from tests.planner.planning.policies import Simulation, everyone, weakest_first
from tests.planner.planning.test_expectations import REPAIRING_MESH, site
from tests.planner.simulated import IDEAL_6TISCH

MINUTES_IN_A_YEAR = 365 * 24 * 60

# In µA, with one reading and one control packet a minute.
IDLE = 17 + 6.4 / 1.01 + 15.8 + 54.5 / 60
FOR_A_CHILD_THAT_REPORTS = 7.0 + 2 * (32.6 + 54.5) / 60
# A has 600 mAh and is C's parent until it is empty. B idles until then, and then takes over.
HOURS_ON_A = 600e3 / (IDLE + FOR_A_CHILD_THAT_REPORTS)
HOURS_ON_B = (2500e3 - IDLE * HOURS_ON_A) / (IDLE + FOR_A_CHILD_THAT_REPORTS)
# On a guessed tree, the plan is for half of those hours.
PLANNED_HOURS = [HOURS_ON_A / 2, HOURS_ON_B / 2]


def two_relays(**options):
    """Only C must report. It is too far from the gateway, and A is a little nearer than B."""
    nodes = {
        "id": ["A", "B", "C"],
        "x": [30, 30, 60],
        "y": [5, -6, 0],
        "battery (mAh)": [600, 2500, 2500],
        "zone": [None, None, "far"],
    }
    settings = {"voltage": 3, "radio": IDEAL_6TISCH, "every": "1min", "packet_size": "50B"}
    if "links" not in options:
        settings["sink"] = (0, 0)
    return mplc.read_problem(nodes, zones="zone", **settings | options)


def route_all_the_same(state):
    return state.energy * 0 + 1


@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize("method", ["exact", "paper-heuristic", "lookahead", route_all_the_same])
def test_the_second_relay_takes_over_when_the_first_is_empty(method, turns):
    options = {} if method == "exact" else {"update_interval": 1e5}
    curve = mplc.solve(two_relays(turns=turns), method, **options)
    (period,) = curve.periods
    hours = [stretch.duration / 60 for stretch in period.stretches]
    assert hours == pytest.approx(PLANNED_HOURS, rel=1e-5)
    parents = [stretch.parents for stretch in period.stretches]
    assert parents == [("sink", "sink", "A"), (None, "sink", "B")]
    assert mplc.verify(curve)


def test_the_node_plan_follows_the_repair():
    rows = mplc.solve(two_relays()).node_frame().set_index("node")
    days_on_a = PLANNED_HOURS[0] / 24
    days_in_all = sum(PLANNED_HOURS) / 24
    assert list(rows.loc["C", "next_hop"]) == ["A", "B"]
    assert list(rows.loc["C", "end_day"]) == pytest.approx([days_on_a, days_in_all], rel=1e-5)
    empty_days = rows.loc[["A", "B"], "empty_on_day"]
    assert list(empty_days) == pytest.approx([days_on_a, days_in_all], rel=1e-5)


@pytest.mark.parametrize("turns", [False, True])
def test_no_bound_is_stated_that_holds_only_for_the_first_tree(turns):
    curve = mplc.solve(two_relays(turns=turns))
    (period,) = curve.periods
    assert period.certificate is None
    assert period.ceiling is None
    assert not mplc.verify(curve).optimal
    assert "not proven optimal" in str(curve)
    assert "1 change of the routing tree" in str(curve)


@pytest.mark.parametrize("turns", [False, True])
def test_a_required_life_may_outlast_the_first_tree(turns):
    curve = mplc.solve(two_relays(turns=turns, last="2y"))
    assert curve.durations == pytest.approx({1: 2 * MINUTES_IN_A_YEAR})
    assert mplc.verify(curve).optimal
    with pytest.raises(mplc.InfeasibleError, match=r"lasts 2\.99 years"):
        mplc.solve(two_relays(turns=turns, last="3.5y"))


@pytest.mark.parametrize("turns", [False, True])
def test_a_required_life_that_one_reporter_a_zone_can_reach_needs_no_visits(turns):
    problem = replace(site(REPAIRING_MESH, 0), turns=turns)
    free = mplc.solve(problem)
    curve = mplc.solve(replace(problem, last=0.7 * free.durations[6]))
    assert list(curve.durations) == [6] and mplc.verify(curve)
    assert curve.plan_frame()["sensor"].nunique() == 6
    assert free.plan_frame().query("precision == 6")["sensor"].nunique() > 6
    assert len(curve.periods[0].stretches) > 1


def test_losing_a_node_does_not_lengthen_the_life():
    problem = two_relays(turns=True)
    assert mplc.solve(problem.with_energy({"A": 0})).lifetime < mplc.solve(problem).lifetime


def test_a_given_tree_offers_no_other_parent_and_keeps_its_proof():
    links = [["A", "root", 1], ["B", "root", 1], ["C", "A", 1]]
    curve = mplc.solve(two_relays(links=links, gateway="root"))
    assert curve.lifetime / 60 == pytest.approx(HOURS_ON_A, rel=1e-5)
    assert curve.periods[0].stretches == ()
    assert mplc.verify(curve).optimal


def test_solving_a_curves_own_problem_again_changes_nothing():
    curve = mplc.solve(two_relays())
    assert mplc.solve(curve.problem) == curve


@pytest.mark.parametrize("seed", range(3))
def test_the_stretches_agree_with_a_simulation_from_death_to_death(seed):
    """They differ only by the last crumbs of a battery, which the plan does without."""
    problem = site(REPAIRING_MESH, seed)
    curve = solve_with_repairs(SiteInstance(problem), [greedy_period], "greedy")
    simulated = Simulation(problem).run(weakest_first, 6)
    assert curve.durations[6] == pytest.approx(simulated, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_life_with_no_plan_allows_for_repairs(seed):
    problem = site(REPAIRING_MESH, seed)
    simulated = Simulation(problem).run(everyone, 2)
    life = unplanned_life(problem, 2)
    assert life.level_ends == pytest.approx(simulated, rel=1e-9)
    assert life.first_death < life.level_ends


def test_a_saved_result_keeps_its_stretches(tmp_path):
    curve = mplc.solve(two_relays(turns=True))
    mplc.save(curve, tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text())["format"] == 5
    assert mplc.load(tmp_path / "result.json") == curve


def test_a_result_that_a_release_saved_on_one_tree_still_verifies():
    curve = mplc.load(ROOT / "tests" / "saved" / "format3_one_tree.json")
    assert curve.lifetime / 60 == pytest.approx(HOURS_ON_A, rel=1e-5)
    assert mplc.verify(curve)


def with_stretches(curve, stretches):
    """The curve with other stretches, and with a period that is still their sum."""
    (period,) = curve.periods
    duration = sum(stretch.duration for stretch in stretches)
    routes = [
        replace(route, share=route.share * stretch.duration / duration)
        for stretch in stretches
        for route in stretch.routes
    ]
    forged = replace(period, duration=duration, routes=tuple(routes), stretches=tuple(stretches))
    return replace(curve, periods=(forged,))


def longer_on_the_first_tree(first, second):
    return [replace(first, duration=first.duration * 1.01)]


def longer_on_the_second_tree(first, second):
    return [first, replace(second, duration=second.duration * 1.001)]


def leaving_a_healthy_node_off_the_tree(first, second):
    return [second]


def with_a_route_that_the_tree_lacks(first, second):
    return [replace(first, routes=second.routes)]


def with_parents_in_a_circle(first, second):
    return [replace(first, parents=("B", "A", "A"))]


def with_a_parent_out_of_reach(first, second):
    return [replace(first, parents=("sink", "sink", "sink"))]


def with_a_longer_route_than_the_mesh_would_take(first, second):
    return [replace(first, parents=("sink", "A", "A"), duration=first.duration / 2)]


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (longer_on_the_first_tree, "A is still a parent after it is empty"),
        (longer_on_the_second_tree, "needs a node that idle drain has emptied"),
        (leaving_a_healthy_node_off_the_tree, "A would have chosen another parent"),
        (with_a_route_that_the_tree_lacks, "leaves the tree"),
        (with_parents_in_a_circle, "do not form a tree"),
        (with_a_parent_out_of_reach, "do not form a tree"),
        (with_a_longer_route_than_the_mesh_would_take, "B would have chosen another parent"),
    ],
)
def test_verify_finds_a_forged_stretch(forge, fault):
    curve = mplc.solve(two_relays(turns=True))
    stretches = curve.periods[0].stretches
    assert mplc.verify(with_stretches(curve, stretches))
    assert fault in str(mplc.verify(with_stretches(curve, forge(*stretches))))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"stretches": ()}, "not the sum of its stretches"),
        ({"duration": 4e6}, "not the sum of its stretches"),
        ({"routes": (mplc.Route(0, ("C", "B"), 1.0),)}, "not the sum of its stretches"),
        ({"ceiling": mplc.Certificate((1, 1, 1), 4e6)}, "none can be proven"),
        ({"certificate": mplc.Certificate((), 4e6)}, "none can be proven"),
    ],
)
def test_verify_finds_a_forged_period(change, fault):
    curve = mplc.solve(two_relays(turns=True))
    forged = replace(curve, periods=(replace(curve.periods[0], **change),))
    assert fault in str(mplc.verify(forged))


@pytest.mark.extended
@pytest.mark.parametrize("seed", range(12))
def test_a_slice_of_the_stress_test(seed):
    assert check_repairs(seed)["seed"] == seed
