from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import mplc_planner as mplc
from mplc_planner.methods.turns_gain import with_gain_from_turns
from mplc_planner.model.problem import idle_drain
from testbed.cases import case_problem
from testbed.sites import mesh_site, orchard, site_problem, tiny_mesh
from testbed.stress import check_turns, compare
from testbed.turns import best_over_orders, compared, first_periods
from tests.planner.problems import idle_pair, small_problem, unit_problem
from tests.problems import METHODS, with_network

YEAR = 365 * 24 * 12


def test_two_nodes_last_24_together_and_26_and_a_quarter_in_turns():
    steady, turns = mplc.solve(idle_pair()), mplc.solve(idle_pair(turns=True))
    assert (steady.lifetime, turns.lifetime) == pytest.approx((24, 26.25))
    assert mplc.verify(turns).optimal and not mplc.verify(steady).optimal
    measured = with_gain_from_turns(steady, mplc.solve)
    assert "precision 1 lasts 26.2 seconds instead of 24 seconds" in str(measured)
    assert "may last longer" in str(steady) and "may last longer" not in str(measured)
    assert "turns=True" in str(steady) and "turns=True" not in str(turns)


def test_two_relays_take_turns_as_two_sensors_do():
    """The same sum, but by slices: the sensor is rich, and each relay pays 3 J for a packet."""
    problem = unit_problem([1, 1, 2], [60, 60, 1e4], {1: ([2], 0)}, turns=True)
    curve = mplc.solve(with_network(problem, idle=1))
    verdict = mplc.verify(curve)
    assert curve.lifetime == pytest.approx(26.25) and verdict and not verdict.optimal
    # With one price y for both, the integral of 3y / (60 - t) reaches 2y at 60 (1 - e^(-2/3)).
    assert curve.periods[0].ceiling.bound == pytest.approx(60 * (1 - np.exp(-2 / 3)), rel=0.01)
    assert "more than 29.3 seconds" in str(curve) and "12% longer" in str(verdict)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("last", [None, 1000])
def test_with_no_idle_drain_turns_change_nothing(method, last):
    plain = replace(small_problem(0, 8), last=last if method == "exact" else None)
    curve = mplc.solve(replace(plain, turns=True), method)
    assert replace(curve, problem=plain) == mplc.solve(plain, method)
    assert curve.node_frame().equals(replace(curve, problem=plain).node_frame())


def test_the_readmes_orchard_keeps_all_its_zones_for_most_of_ten_years():
    curve = mplc.solve(orchard(last="10y", turns=True))
    assert round(curve.durations[36] / YEAR, 2) == 9.73 and mplc.verify(curve)
    assert curve.lifetime == pytest.approx(10 * YEAR)
    steady = with_gain_from_turns(mplc.solve(orchard(last="10y")), mplc.solve)
    assert "lasts 9.73 years instead of 7.45 years" in str(steady)


@pytest.mark.parametrize(("years", "has_visits"), [(7, False), (9, True)])
def test_the_orchard_needs_visits_only_for_a_life_that_steady_shares_cannot_reach(
    years, has_visits
):
    curve = mplc.solve(orchard(last=f"{years}y", turns=True))
    assert curve.durations == {36: years * YEAR} and mplc.verify(curve).optimal
    assert (curve.node_frame()["start_day"].max() > 0) == has_visits
    assert ("need not take turns" in str(curve)) != has_visits


def test_the_orchards_poorest_zone_by_hand():
    """Three cells of 1,600 mAh and one of 2,500, on 16.5 µA. A packet costs what the radio says.

    Each cell gives 90% of its charge, and loses 1% of it in a year.
    """
    problem = orchard(turns=True)
    radio, time, ends = problem.network.radio, 0, []
    asleep, work = 16.5e-6 * 3 * 300, 160 * (radio.sense + float(radio.transmit(300)))
    for charge in (1600, 1600, 1600, 2500):
        joules = charge * 3.6 * 3
        time = (0.9 * joules + work * time) / (asleep + 0.01 * joules / YEAR + work)
        ends.append(time / 288)
    curve = mplc.solve(problem)
    assert curve.durations[36] == pytest.approx(time) and round(time / YEAR, 2) == 9.73
    rows = curve.node_frame().query("precision == 36")
    zone = rows.set_index("node")["points"][mplc.bottlenecks(curve)["id"][0]]
    rota = rows[rows["points"] == zone].sort_values("start_day")
    assert rota["end_day"].tolist() == pytest.approx(ends)
    assert rota["empty_on_day"].tolist() == pytest.approx(ends)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 4])
def test_every_order_of_deaths_does_no_better(seed):
    problem = tiny_mesh(seed, 5)
    lengths, best = first_periods(problem), best_over_orders(problem, 2)
    assert 0.99 * best < lengths["turns"] < best * (1 + 1e-6) < lengths["ceiling"] * (1 + 2e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_exact_case_is_the_best_of_all_orders(seed):
    random = np.random.default_rng(seed)
    radio = mplc.Radio(1, 1, path_loss=mplc.PathLoss(1, 1, 2), relays=False)
    network = mplc.Network(
        random.uniform(1, 3, 4), random.uniform(200, 900, 4), 0, radio, idle=random.uniform(0, 9, 4)
    )
    problem = mplc.Problem(network, mplc.zone_levels(network, [1]), rate=1, time_unit=1, turns=True)
    # A relay would pay to receive, so make that dearer than any link could save.
    yardstick = replace(problem, network=replace(network, radio=replace(radio, receive=1e6)))
    assert mplc.solve(problem).lifetime == pytest.approx(best_over_orders(yardstick, 1), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_slices_come_close_to_the_exact_case(seed):
    parts = compared("stars", seed)
    assert 0.97 < parts["turns"] < 1 + 1e-9 < parts["ceiling"] < 1.25
    assert parts["turns"] > max(parts["steady"], parts["heuristic"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_no_heuristic_and_no_steady_plan_beats_a_meshs_first_period(seed):
    lengths = first_periods(mesh_site(seed))
    assert lengths["ceiling"] > lengths["turns"] >= max(lengths["steady"], lengths["heuristic"])


@pytest.mark.extended
@pytest.mark.parametrize("seed", [s for s in range(9, 32) if idle_drain(site_problem(s)).any()])
def test_a_slice_of_the_stress_test_in_turns(seed):
    assert check_turns(seed)["gap"] <= 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("part", [0.5, 0.97, 1.04])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_required_life_is_as_fine_as_the_steady_one_and_the_free_curve_cut_off(seed, part):
    site = mesh_site(seed, 16, (8, 3, 1))
    free = mplc.solve(replace(site, turns=True))
    last = part * free.lifetime
    curve = mplc.solve(replace(site, last=last, turns=True))
    assert mplc.verify(curve) and curve.lifetime == pytest.approx(last)
    if part < 1:
        cut = [
            replace(p, duration=min(p.end, last) - p.start) for p in free.periods if p.start < last
        ]
        assert compare(curve, replace(free, periods=tuple(cut))) >= 0
    with suppress(mplc.InfeasibleError):  # Steady shares may not last so long at all.
        assert compare(curve, mplc.solve(replace(site, last=last))) >= 0


def test_a_fine_level_is_shortened_so_that_a_coarse_one_can_fill_the_life():
    """Precision 2 costs 6 J and 1 costs 3 J, on one node of 90 J: 6q + 3 (20 - q) + 20 = 90."""
    problem = unit_problem([1], 90, {2: ([1, 1], 0), 1: ([1], 0)}, last=20, turns=True)
    curve = mplc.solve(with_network(problem, idle=1))
    assert curve.durations == pytest.approx({2: 10 / 3, 1: 50 / 3}, rel=1e-5) and mplc.verify(curve)


def test_a_life_that_only_turns_can_reach_and_one_that_nothing_can():
    with pytest.raises(mplc.InfeasibleError, match=r"lasts 24 seconds.*turns=True"):
        mplc.solve(idle_pair(last=26))
    assert mplc.verify(mplc.solve(idle_pair(last=26, turns=True))).optimal
    with pytest.raises(mplc.InfeasibleError, match=r"with nodes taking turns, lasts 26\.2 seconds"):
        mplc.solve(idle_pair(last=27, turns=True))


def test_mains_can_fill_any_life_in_turns():
    problem = unit_problem([1, 1.2], 60, {2: ([1, 1.2], 0), 1: ([1], 0)}, last=500, turns=True)
    curve = mplc.solve(with_network(problem, idle=1, mains=[1, 0]))
    assert curve.durations == pytest.approx({2: 15, 1: 485}) and mplc.verify(curve)


def test_every_command_takes_the_flag(mplc_command, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y,joules\na,10,0,100\nb,0,10,200\n")
    (tmp_path / "radio.toml").write_text(
        "receive=0\nsense=0\n[path_loss]\nelectronics=1e-3\namplifier=0\nexponent=2"
    )
    site = [
        "nodes.csv",
        "--zones=1",
        "--sink=0,0",
        "--radio=radio.toml",
        "--every=1s",
        "--packet-size=1bit",
        "--idle=1mW",
    ]
    gain = "(--turns), precision 1 lasts 34.7 hours instead of 27.8 hours"
    assert gain in mplc_command("solve", *site, "--output=steady.json")[1]
    assert gain in mplc_command("compare", *site)[1]
    mplc_command("report", *site)
    assert gain in (tmp_path / "report.html").read_text()
    assert "only plans with steady shares" in mplc_command("verify", "steady.json")[1]

    result = mplc_command("solve", *site, "--turns", "--output=turns.json", "--json")[1]
    assert (result["format"], result["lifetime"]) == (5, pytest.approx(125_000))
    assert (
        "every way in which the nodes could take turns" in mplc_command("verify", "turns.json")[1]
    )
    starts = mplc_command("compare", *site, "--turns", "--json")[1]["starts"]
    assert starts[0]["lifetime"] == pytest.approx(125_000)
    mplc_command("report", *site, "--turns")
    assert "Measure 1 zone for 34.7 hours" in (tmp_path / "report.html").read_text()


def test_a_steady_plan_is_optimal_where_nobody_could_take_turns():
    verdict = mplc.verify(mplc.solve(case_problem("idle-relay")))
    assert verdict.optimal and "steady shares" in str(verdict)
    assert mplc.verify(mplc.solve(idle_pair(last=20))).optimal


@pytest.mark.parametrize("last", [1e9, 1e15])
def test_a_required_life_far_beyond_reach_is_refused_although_one_node_never_idles(last):
    levels = {2: ([1, 1.2], 0), 1: ([1], 0)}
    problem = with_network(unit_problem([1, 1.2], 60, levels, last=last, turns=True), idle=[0, 1])
    with pytest.raises(mplc.InfeasibleError, match="no plan lasts"):
        mplc.solve(problem)


def two_relays_on_a_busy_channel(every, turns):
    """A packet and its reply take 2.496 ms, and a relay must both hear and send it."""
    nodes = {"x": [30, 30, 60], "y": [5, -5, 0], "battery (mAh)": [1500, 2500, 9000]}
    return mplc.read_problem(
        nodes,
        points=[[1, 60, 0, 1]],
        sink=(0, 0),
        voltage=3,
        radio="802.15.4",
        every=every,
        packet_size="50B",
        turns=turns,
    )


def test_steady_shares_stand_in_where_one_relay_cannot_carry_a_whole_turn():
    curve = mplc.solve(two_relays_on_a_busy_channel("4ms", turns=True))
    steady = mplc.solve(two_relays_on_a_busy_channel("4ms", turns=False))
    assert curve.periods == steady.periods
    assert mplc.verify(curve)
    assert "keep steady shares" in str(curve)
    assert "1.25 s in every second" in str(curve)


def test_a_channel_that_is_too_busy_even_for_steady_shares_is_refused():
    with pytest.raises(mplc.InputError, match="which is impossible"):
        mplc.solve(two_relays_on_a_busy_channel("1ms", turns=True))


@pytest.mark.extended
@pytest.mark.parametrize("seed", [400_067, 400_099, 400_115, 400_167, 920_208])
def test_sites_on_which_the_steady_curve_competes(seed):
    """Turns must not fall short of that curve, nor lose a level that its leftovers could run."""
    assert check_turns(seed)["gap"] <= 1e-5
