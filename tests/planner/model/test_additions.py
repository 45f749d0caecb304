"""The library never solves a problem without an addition that it has. It names the planner."""

from dataclasses import fields, replace

import numpy as np
import pytest

import mplc_lib
import mplc_planner as mplc
from mplc_lib import paper_lp
from mplc_lib.show.example import running_example
from mplc_planner.model.problem import Readings
from testbed.cases import case_problem
from tests.planner.problems import idle_pair, unit_problem
from tests.problems import METHODS, UNIT_RADIO, with_network


def chain(**options):
    """n2 senses and n1 relays, for 30 time units."""
    return unit_problem([1, 2], 90, {1: ([2], 0)}, **options)


def in_plain_classes(radio):
    """One of the planner's radios, inside the library's own network and problem."""
    network = mplc_lib.Network([1], 90, 0, radio)
    return mplc_lib.Problem(network, [mplc.Level(1, [1], 0)], packet_size=radio.packet_size or 1)


def on_a_board_that_never_idles():
    radio = mplc.read_radio("lorawan", packet_size=160)
    network = mplc.Network([1], 90, 0, radio, idle=0)
    return mplc.Problem(network, [mplc.Level(1, [1], 0)], rate=1, packet_size=160)


WITH_AN_ADDITION = {
    "idle drain": idle_pair,
    "a required life": lambda: chain(last=10),
    "real hardware": on_a_board_that_never_idles,
    "past readings": lambda: chain(readings=Readings(np.zeros((60, 2)))),
    "idle drain and real hardware": lambda: in_plain_classes(mplc.read_radio("6tisch", 400)),
}
CALLS = [
    *[("solve", lambda p, method=method: mplc_lib.solve(p, method)) for method in METHODS],
    ("solve", lambda p: mplc_lib.solve(p, lambda state: state.energy)),
    ("solve", lambda p: paper_lp.ttp_lp(p, 1)),
    ("solve", lambda p: paper_lp.mp_ip(p, {})),
    ("solve_utility", lambda p: mplc_lib.solve_utility(p, {1: 1})),
    ("compare_starts", mplc_lib.compare_starts),
    ("rank_batteries", mplc_lib.rank_batteries),
    ("place_energy", lambda p: mplc_lib.place_energy(p, 1)),
    ("replan", lambda p: mplc_lib.replan(p, 1, p.network.energy)),
    ("verify", lambda p: mplc_lib.verify(mplc_lib.Curve(p, "exact", (), ()))),
    ("save", lambda p: mplc_lib.save(mplc_lib.Curve(p, "exact", (), ()), "nowhere/a.json")),
    ("Curve", lambda p: mplc_lib.Curve(p, "exact", (), ()).remaining_energy()),
]


@pytest.mark.parametrize("addition", WITH_AN_ADDITION)
def test_the_library_refuses_an_addition_and_names_the_planners_function(addition):
    problem = WITH_AN_ADDITION[addition]()
    for name, call in CALLS:
        with pytest.raises(mplc.InputError, match=rf"has {addition}, .* mplc_planner\.{name}$"):
            call(problem)


def test_a_radios_drain_counts_inside_the_librarys_network():
    problem = in_plain_classes(replace(mplc.Radio.of(UNIT_RADIO), idle=1))
    with pytest.raises(mplc.InputError, match="has idle drain"):
        mplc_lib.solve(problem)
    assert mplc.solve(replace(problem, rate=1, time_unit=1)).lifetime == pytest.approx(90 / 4)


def test_the_library_does_not_save_a_curve_without_its_errors(tmp_path):
    curve = mplc.solve(chain())
    judged = replace(curve, periods=(replace(curve.periods[0], error=0.0),))
    with pytest.raises(mplc.InputError, match=r"past readings.*mplc_planner\.save"):
        mplc_lib.save(judged, tmp_path / "result.json")


@pytest.mark.parametrize("package", [mplc_lib, mplc])
@pytest.mark.parametrize("changes", [{"idle": 0}, {"idle": [5, 0], "mains": [1, 0]}])
def test_a_drain_with_no_effect_is_never_refused(package, changes):
    problem = with_network(chain(turns=True), **changes)
    methods = [name for name in METHODS if name != "paper-lp" or "mains" not in changes]
    curves = [package.solve(problem, method) for method in methods]
    curves.append(package.solve_utility(problem, {1: 1}))
    assert [curve.lifetime for curve in curves] == pytest.approx([30] * len(curves))
    assert all(map(package.verify, curves))


def test_the_papers_model_takes_a_drain_of_zero():
    model = paper_lp.ttp_lp(with_network(chain(), idle=0), 1)
    paper_lp.glpk().solve(model)
    assert model.duration.value == pytest.approx(30)


@pytest.mark.parametrize(
    ("name", "call", "words"),
    [
        ("two-gateways", lambda p: mplc.solve(p, "paper-lp"), "paper-lp cannot handle several"),
        ("idle-relay", lambda p: mplc.solve(p, "paper-lp"), "paper-lp cannot handle idle drain"),
        ("must-last", lambda p: mplc.solve(p, "lookahead"), "lookahead cannot handle a required"),
        ("idle-relay", lambda p: mplc.solve_utility(p, lambda k: k), "cannot handle idle drain"),
        ("idle-relay", lambda p: mplc.place_energy(p, 1), "cannot handle idle drain"),
    ],
)
def test_a_method_refuses_an_option_by_name(name, call, words):
    with pytest.raises(mplc.InputError, match=words):
        call(case_problem(name))


@pytest.mark.parametrize("method", METHODS)
def test_both_packages_give_the_same_curve_for_the_papers_model(method):
    problem = running_example()
    curve, planners = mplc_lib.solve(problem, method), mplc.solve(problem, method)
    assert planners == mplc.Curve.of(curve) != curve
    assert planners.to_frame().equals(curve.to_frame())
    assert planners.plan_frame().equals(curve.plan_frame())
    for time in np.linspace(0, curve.lifetime, 7):
        assert planners.remaining_energy(time) == pytest.approx(curve.remaining_energy(time))
    assert planners.death_times() == pytest.approx(curve.death_times(), nan_ok=True)


def test_the_planners_functions_return_its_own_classes_for_the_librarys_objects():
    problem = running_example()
    curves = [
        mplc.solve_utility(problem, {1: 1}),
        mplc.replan(problem, 2, problem.network.energy),
        *mplc.compare_starts(problem).curves.values(),
    ]
    for curve in curves:
        network = curve.problem.with_energy(1).starting_at(1).network
        assert (curve.problem.last, network.idle, network.radio.hardware) == (None, None, None)
        assert curve.periods[0].error is None
    drawn = mplc.random_network(3, mplc.Field(1), mplc_lib.Radio.micaz(), seed=0)
    assert replace(drawn, idle=1).idle.tolist() == [1, 1, 1]


def test_the_planner_offers_every_name_of_the_library():
    own = {"read_problem", "save_plan", "write_report"}
    assert set(mplc.__all__) == set(mplc_lib.__all__) | own


def test_the_librarys_classes_hold_only_the_papers_model():
    names = ("Radio", "Network", "Problem", "Period", "Verdict")
    held = {field.name for name in names for field in fields(getattr(mplc_lib, name))}
    assert not held & {"idle", "hardware", "last", "turns", "readings", "georeference", "ceiling"}


def test_only_the_librarys_own_class_can_be_converted():
    with pytest.raises(mplc.InputError, match=r"Problem\.of needs a Problem, not a Network"):
        mplc.Problem.of(running_example().network)


def test_a_site_can_be_read_with_the_librarys_radio():
    def read(package):
        return mplc.read_problem({"x": [1, 2]}, zones=[1], energy=1, radio=package.Radio.mica2())

    assert read(mplc_lib) == read(mplc)


def test_the_library_solves_a_problem_in_degrees_but_never_drops_its_georeference(tmp_path):
    nodes = {"latitude": [38.5, 38.5001], "longitude": [27.5, 27.5001]}
    curve = mplc_lib.solve(mplc.read_problem(nodes, zones=[1], energy=1))
    with pytest.raises(mplc.InputError, match=r"has a georeference, .* mplc_planner\.save"):
        mplc_lib.save(curve, tmp_path / "result.json")
    mplc.save(curve, tmp_path / "result.json")
    with pytest.raises(mplc.InputError, match=r"has a georeference, .* mplc_planner\.load"):
        mplc_lib.load(tmp_path / "result.json")
    assert mplc.load(tmp_path / "result.json").problem.georeference == curve.problem.georeference
