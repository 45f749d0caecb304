"""Idle drain, a required life, and what else a real site adds to the paper's model."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mplc_lib as mplc
from benchmarks.cases import CASES, case_problem
from benchmarks.idle_mip import shortfalls
from benchmarks.stress import check_site
from mplc_lib.model.spending import power_draw
from mplc_lib.planning.hardware import average_watts, lora_airtime
from tests.problems import small_problem, unit_problem
from tests.test_forgeries import best_by_arcs

ONLINE = ["paper-heuristic", "lookahead"]


def with_network(problem, time_unit=1, **changes):
    return replace(problem, network=replace(problem.network, **changes), time_unit=time_unit)


@pytest.mark.parametrize("seed", [*range(2, 62), 300664])
def test_a_slice_of_the_soak_with_every_option(seed):
    assert check_site(seed)["gap"] <= 1e-5


@pytest.mark.parametrize("seed", [2, 3, 5, 21, 10097, 10113])
def test_the_search_comes_close_to_the_mip(seed):
    rows = shortfalls(seed)
    assert any(row["earlier"] and row["possible"] for row in rows)
    for row in rows:
        assert -1e-4 < row["short"] < (0.05 if row["earlier"] else 1e-6)


@pytest.mark.parametrize("seed", [10145, 10163])
def test_rounding_comes_close_with_no_mip(seed):
    """The local search alone falls short here by 14% and 8%."""
    second = next(row for row in shortfalls(seed, small_mip=False) if row["earlier"] == 1)
    assert second["possible"] and -1e-4 < second["short"] < 0.04


@pytest.mark.parametrize("method", ONLINE)
@pytest.mark.parametrize(("name", "life"), [("idle-relay", 15), ("two-gateways", 30)])
def test_the_heuristics_share_the_link_and_idle_models(method, name, life):
    curve = mplc.solve(case_problem(name), method, update_interval=1)
    assert curve.lifetime == pytest.approx(life) and mplc.verify(curve)


def test_taking_turns_beats_steady_shares_but_only_a_heuristic_may():
    """Steadily, 2 (60 - T) = 3T gives 24. In turns, one gives 60 / 4 and the other 45 / 4."""
    problem = with_network(unit_problem([1, 1], 60, {1: ([1], 0)}), idle=1)
    turns = mplc.solve(problem, "paper-heuristic", delta=0)
    assert (mplc.solve(problem).lifetime, turns.lifetime) == pytest.approx((24, 26.25))
    assert mplc.verify(turns)
    assert "idle drain has emptied" in str(mplc.verify(replace(turns, method="paper-lp")))
    longer = replace(turns.periods[0], duration=26.3)
    assert "idle drain has emptied" in str(mplc.verify(replace(turns, periods=(longer,))))


def test_verify_says_what_is_proven_under_idle_drain():
    curve = mplc.solve(case_problem("idle-early-death"))
    verdict = mplc.verify(curve)
    assert (bool(verdict), verdict.optimal, verdict.unproven) == (True, False, (1,))
    assert "first period is proven" in str(curve)
    assert curve.remaining_energy(32) == pytest.approx([0, 0, 0, 168], abs=1e-4)
    first, second = curve.periods
    short = (replace(first, duration=31), replace(second, start=31.0))
    assert "but its bound is 32" in str(mplc.verify(replace(curve, periods=short)))
    long = (first, replace(second, duration=42.1))
    assert "idle drain has emptied" in str(mplc.verify(replace(curve, periods=long)))


def test_replanning_keeps_the_idle_drain():
    problem = case_problem("idle-relay")
    assert mplc.replan(
        problem, 1, mplc.solve(problem).remaining_energy(5)
    ).lifetime == pytest.approx(10)


@pytest.mark.parametrize("seed", [0, 1, 4, 5, 9])
@pytest.mark.parametrize("part", [0.3, 0.9, 1])
def test_a_required_life_is_as_fine_as_an_independent_programme_allows(seed, part):
    free = small_problem(seed, nodes=10)
    precisions = [level.precision for level in free.levels]
    most = best_by_arcs(free, dict.fromkeys(precisions, 1), [])
    problem = replace(free, last=part * most * (1 - 1e-6))
    curve = mplc.solve(problem)
    assert mplc.verify(curve).optimal and curve.lifetime == pytest.approx(problem.last)
    for k in precisions:
        earlier = [([higher], q) for higher, q in curve.durations.items() if higher > k]
        left = problem.last - sum(q for _, q in earlier)
        rest = ([lower for lower in precisions if lower <= k], left)
        best = min(left, best_by_arcs(free, {k: 1}, [*earlier, rest]))
        assert curve.durations.get(k, 0) == pytest.approx(best, abs=1 + 1e-4 * most)
    with pytest.raises(mplc.InfeasibleError, match=f"{most:,.1f} time units at most"):
        mplc.solve(replace(free, last=1.01 * most))


def test_a_required_life_says_what_is_to_spare_or_what_stops_it():
    problem = case_problem("idle-relay")
    assert "with 5 seconds to spare" in str(mplc.solve(replace(problem, last=10)))
    with pytest.raises(mplc.InfeasibleError, match=r"15 seconds at most.* n1, .* takes 25\.0%"):
        mplc.solve(replace(problem, last=16))


def test_batteries_that_run_out_early_are_counted():
    problem = case_problem("idle-early-death")
    assert "3 of 4 batteries run out before the end, the first after 10 seconds" in str(
        mplc.solve(problem)
    )
    assert "1 of 4 batteries run out" in str(mplc.solve(replace(problem, last=20)))
    assert "run out" not in str(mplc.solve(replace(problem, last=5)))


def test_a_curve_that_misses_or_wastes_its_required_life_is_rejected():
    curve = mplc.solve(case_problem("must-last"))
    first, second = curve.periods
    assert "not the required 15" in str(
        mplc.verify(replace(curve, periods=(first, replace(second, duration=9.0))))
    )
    for proof in (first.certificate, mplc.Certificate((), 4.0)):
        coarser = (
            replace(first, duration=4.0, certificate=proof),
            replace(second, start=4.0, duration=11.0),
        )
        assert not mplc.verify(replace(curve, periods=coarser))


def test_mains_and_nodes_that_do_not_relay():
    problem = unit_problem([1, 2, 1], [30, 900, 60], {1: ([2], 0)})
    assert mplc.solve(with_network(problem, mains=[1, 0, 0])).lifetime == pytest.approx(300)
    one_relay = mplc.solve(with_network(problem, relays=[1, 1, 0]))
    assert one_relay.lifetime == pytest.approx(10) and mplc.verify(one_relay).optimal
    forged = replace(mplc.solve(problem), problem=one_relay.problem)
    assert "does not relay" in str(mplc.verify(forged))

    powered = with_network(problem, mains=[1, 1, 0])
    with pytest.raises(mplc.InputError, match="for ever: give --last"):
        mplc.solve(powered)
    curve = mplc.solve(replace(powered, last=1e6))
    assert "on mains alone" in str(curve) and mplc.verify(curve).optimal


@pytest.mark.parametrize(
    ("name", "call", "words"),
    [
        ("two-gateways", lambda p: mplc.solve(p, "paper-lp"), "paper-lp cannot take several"),
        ("must-last", lambda p: mplc.solve(p, "lookahead"), "lookahead cannot take a required"),
        ("idle-relay", lambda p: mplc.solve_utility(p, lambda k: k), "cannot take idle drain"),
        ("idle-relay", lambda p: mplc.place_energy(p, 1), "cannot take idle drain"),
    ],
)
def test_a_method_refuses_an_option_by_name(name, call, words):
    with pytest.raises(mplc.InputError, match=words):
        call(case_problem(name))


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


def test_crossbows_battery_table():
    loads = [(8, 0.01), (0.008, 0.99), (8, 0.0075), (12, 0.0025), (0.002, 0.99), (0.002, 1)]
    watts = average_watts([*loads, (5, 0.01), (0.005, 0.99)])
    assert 1000 * watts / 3 == pytest.approx(0.2369, abs=1e-4)
    for charge, months in {250: 1.45, 1000: 5.78, 3000: 17.35}.items():
        given = {"energy": f"{charge}mAh", "voltage": 3, "idle": watts, "every": "1h"}
        problem = mplc.read_problem({"x": [5]}, precision=1, field=10, **given)
        assert mplc.solve(problem).lifetime / 730 == pytest.approx(months, abs=0.006)


def test_loras_times_on_air():
    for row in csv.reader((CASES / "lora_airtime.csv").read_text().splitlines()[1:]):
        size, spreading, no_header, coding, bandwidth, preamble, crc, low = map(int, row[:-1])
        given = {"header": not no_header, "coding": coding, "bandwidth": bandwidth, "crc": crc}
        seconds = lora_airtime(size, spreading, preamble=preamble, low_rate=low, **given)
        assert seconds == pytest.approx(float(row[-1]), abs=1e-5)


def test_lorawan_is_a_star_whose_spreading_factor_follows_the_distance():
    radio = mplc.read_radio("lorawan", packet_size=80)
    near, far = 80 * radio.transmit([1000, 9000])
    windows = 3e-3 * (1.4 * 2 + 11.2 * 8 * 2**12 / 125_000)
    assert near == pytest.approx(3e-3 * (28 * 0.061696 + 11.2 * 8 * 2**7 / 125_000) + windows)
    assert far == pytest.approx(3e-3 * (28 * 1.482752 + 11.2 * 8 * 2**12 / 125_000) + windows)
    assert not mplc.Network([1], 1, 0, radio).relays.any()
    assert len(mplc.read_radio("lorawan", packet_size=8 * 100).power_levels) == 3
    with pytest.raises(mplc.InputError, match="222 bytes"):
        mplc.read_radio("lorawan", packet_size=8 * 300)


def test_a_radio_file_can_say_what_the_named_hardware_does(tmp_path):
    (tmp_path / "tsch.toml").write_text("""
        sense_per_packet = 150e-6
        receive_per_packet = 97.8e-6
        idle = 70.0099e-6
        [[power_level]]
        reach = 46
        transmit_per_packet = 163.5e-6""")
    ours, named = (mplc.read_radio(source, 400) for source in (tmp_path / "tsch.toml", "tsch"))
    for cost in (lambda r: (r.sense, r.receive, r.idle, r.packet_size), lambda r: r.transmit([46])):
        assert cost(ours) == pytest.approx(cost(named))
    with pytest.raises(mplc.InputError, match="packets of 400 bits"):
        mplc.Problem(mplc.Network([1], 1, 0, ours), [mplc.Level(1, [1], 0)], time_unit=1)


@pytest.mark.parametrize("method", ["exact", "paper-lp"])
def test_the_two_slope_radio(method):
    radio = mplc.read_radio("two-slope")
    assert radio.transmit([50, 100]) == pytest.approx([50e-9 + 25e-9, 50e-9 + 130e-9])
    curve = mplc.solve(
        mplc.Problem(mplc.Network([200], 2.18, 0, radio), [mplc.Level(1, [200], 0)]), method
    )
    assert curve.lifetime == pytest.approx(1000) and mplc.verify(curve)


FARM = [
    "farm.csv",
    "--precision=4",
    "--tolerance=0.6",
    "--energy=2500mAh",
    "--voltage=3",
    "--every=15min",
]


@pytest.fixture
def farm(mplc_command):
    places = 25 * np.mgrid[0:8, 0:8].reshape(2, -1).T
    Path("farm.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in places))
    return lambda *flags: mplc_command("solve", *FARM, "--sink=88,88", *flags)


@pytest.mark.parametrize(
    ("flag", "milliamps", "words"),
    [("--idle=16uA", 0.016, "17.8 years"), ("--radio=802.15.4", 0.017 + 0.197, "486 days")],
)
def test_the_farm_agrees_with_arithmetic_by_hand(farm, flag, milliamps, words):
    hours = farm("--packet-size=50B", flag, "--json")[1]["lifetime"] / 4
    assert 0.99 * 2500 / milliamps < hours < 2500 / milliamps
    printed = farm("--packet-size=50B", flag)[1]
    assert f"Lifetime (exact): {words}" in printed and "little to change" in printed
    assert "Warning" not in printed


def test_a_physical_network_without_idle_drain_is_warned_of_and_every_default_is_listed(farm):
    printed = farm()[1]
    assert "time units)\nWarning: no idle drain" in printed
    assert all(
        default in printed for default in ("packets of 1 bit", "no idle drain", "radio micaz")
    )


@pytest.mark.parametrize(
    ("flag", "words"),
    [
        ("--idle=16", "needs a unit"),
        ("--idle=-1uW", "zero or more"),
        ("--rate=2", "--every takes the place"),
        ("--last=2years", "must be in ms, s"),
        ("--packet-size=50kB", "must be in b, bit"),
        ("--radio=tsch", "--packet-size=50B"),
        ("--gateway=g", "no row of farm.csv"),
    ],
)
def test_a_bad_amount_is_named(farm, flag, words):
    code, _, errors = farm(flag)
    assert code == 2 and words in errors


def test_flags_that_name_several_things_add_up(farm):
    flags = ["--sink=0,0", "--gateway=n64", "--failed=n1", "--failed=n2,n3", "--json"]
    problem = farm(*flags)[1]["problem"]
    assert [name for name, _ in problem["gateways"]] == ["sink1", "sink2", "n64"]
    assert problem["energy"][:4] == [0, 0, 0, 27000] and len(problem["ids"]) == 63


def test_columns_for_idle_drain_mains_and_relaying_count_only_when_asked():
    nodes = {"x": [1, 2, 3], "energy": [None, 5, 5], "idle (uA)": [1, None, 3]}
    nodes |= {"mains": ["yes", None, "no"], "relay": [None, 0, 1]}
    given = {"precision": 1, "field": 4}
    network = mplc.read_problem(nodes, **given, idle="2uA", voltage=3, every="1h").network
    assert network.idle == pytest.approx([3e-6, 6e-6, 9e-6])
    assert (network.mains.tolist(), network.relays.tolist()) == ([1, 0, 0], [1, 0, 1])
    plain = mplc.read_problem(nodes | {"energy": [5] * 3}, **given)
    assert plain.network.idle is plain.network.mains is None
    assert "--columns=mains=mains" in " ".join(plain.notes)


def test_measured_links_are_averaged_and_mirrored_with_a_note(tmp_path):
    (tmp_path / "links.txt").write_text("a g 0.4\na g 0.6\nb a 1\na b 0\nb g\n")
    nodes = {"id": ["a", "b"], "x": [1, 2], "energy": [1, 1]}
    given = {"links": tmp_path / "links.txt", "points": [[1, 1, 0]], "rate": 1}
    problem = mplc.read_problem(nodes, gateway="g", **given)
    radio = problem.network.radio
    assert mplc.solve(problem).lifetime == pytest.approx(1 / (radio.sense + 4 * radio.transmit(46)))
    assert all(words in " ".join(problem.notes) for words in ("averaged", "symmetric", "line 5"))
    assert "charged at the radio's longest reach" in " ".join(problem.notes)
    with pytest.raises(mplc.InputError, match="--gateway=g"):
        mplc.read_problem(nodes, gateway="h", **given)


def test_each_node_gets_its_next_hops_and_the_time_when_it_is_empty(tmp_path):
    curve = mplc.solve(case_problem("lossy-links"))
    mplc.save_plan(curve, tmp_path / "nodes.csv", by_node=True)
    rows = list(csv.DictReader((tmp_path / "nodes.csv").read_text().splitlines()))
    assert [(row["node"], row["next_hop"]) for row in rows] == [
        ("s", "base"),
        ("s", "r"),
        ("r", "base"),
    ]
    assert float(rows[1]["share"]) == pytest.approx(90 / 4.125 / curve.lifetime)
    empty = (
        mplc.solve(case_problem("idle-early-death")).node_frame().set_index("node")["empty_on_day"]
    )
    assert (86_400 * empty).to_dict() == pytest.approx(
        {"a": 32, "b": 10, "c": 32, "d": 74}, rel=1e-5
    )


def test_a_nodes_row_names_its_points_and_no_trace_of_a_route():
    curve = mplc.solve(unit_problem([1, 1], [30, 60], {2: ([1, 1], 0)}))
    routes = (
        mplc.Route(0, ("n1",), 1e-9),
        mplc.Route(0, ("n2",), 1 - 1e-9),
        mplc.Route(1, ("n2",), 1),
    )
    table = replace(curve, periods=(replace(curve.periods[0], routes=routes),)).node_frame()
    assert table["points"].fillna("").tolist() == ["", "0; 1"]
    assert table["senses"].tolist() == [0, pytest.approx(2)]


@pytest.mark.parametrize("name", ["idle-early-death", "lossy-links", "must-last", "two-gateways"])
def test_a_result_that_uses_the_new_options_has_format_2(tmp_path, name):
    curve = mplc.solve(case_problem(name))
    mplc.save(curve, tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text())["format"] == 2
    assert mplc.load(tmp_path / "result.json") == curve
    stored = mplc.load(Path(__file__).parent / "saved" / f"format2_{name}.json")
    assert mplc.verify(stored) and stored.durations == pytest.approx(curve.durations)
