import pytest

import mplc_planner as mplc
from benchmarks.cases import case_problem
from mplc_lib import paper_lp
from tests.problems import METHODS, unit_problem, with_network


@pytest.mark.parametrize(
    ("name", "call", "words"),
    [
        ("two-gateways", lambda p: mplc.solve(p, "paper-lp"), "paper-lp cannot handle several"),
        ("must-last", lambda p: mplc.solve(p, "lookahead"), "lookahead cannot handle a required"),
        ("idle-relay", lambda p: mplc.solve_utility(p, lambda k: k), "cannot handle idle drain"),
        ("idle-relay", lambda p: mplc.place_energy(p, 1), "cannot handle idle drain"),
    ],
)
def test_a_method_refuses_an_option_by_name(name, call, words):
    with pytest.raises(mplc.InputError, match=words):
        call(case_problem(name))


@pytest.mark.parametrize(
    "build", [lambda p: paper_lp.ttp_lp(p, 1), lambda p: paper_lp.mp_ip(p, {})]
)
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"relays": False}, "nodes that do not relay"),
        ({"mains": [1, 0]}, "nodes on mains"),
        ({"gateways": {"a": 0, "b": 3}}, "several gateways"),
        ({"links": [("n2", "sink", 1)]}, "measured links"),
    ],
)
def test_the_papers_models_refuse_what_they_would_ignore(build, changes, words):
    with pytest.raises(mplc.InputError, match=f"cannot handle {words}"):
        build(with_network(unit_problem([1, 2], 90, {1: ([2], 0)}), **changes))


@pytest.mark.parametrize(
    "changes", [{"idle": 0}, {"relays": True}, {"mains": False}, {"gateways": {"gate": 0}}]
)
def test_an_option_with_no_effect_is_never_refused(changes):
    problem = with_network(unit_problem([1, 2], 90, {1: ([2], 0)}), **changes)
    curves = [mplc.solve(problem, method) for method in METHODS]
    curves.append(mplc.solve_utility(problem, {1: 1}))
    assert [curve.lifetime for curve in curves] == pytest.approx([30] * 5)
    model = paper_lp.ttp_lp(problem, 1)
    paper_lp.glpk().solve(model)
    assert model.duration.value == pytest.approx(30)
