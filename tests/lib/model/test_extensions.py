import pytest

import mplc_lib as mplc
from mplc_lib import paper_lp
from testbed.cases import case_problem
from tests.problems import METHODS, unit_problem, with_network


def test_a_method_refuses_an_extension_by_name():
    with pytest.raises(mplc.InputError, match="paper-lp cannot handle several"):
        mplc.solve(case_problem("two-gateways"), "paper-lp")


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


@pytest.mark.parametrize("changes", [{"relays": True}, {"mains": False}, {"gateways": {"gate": 0}}])
def test_an_option_with_no_effect_is_never_refused(changes):
    problem = with_network(unit_problem([1, 2], 90, {1: ([2], 0)}), **changes)
    curves = [mplc.solve(problem, method) for method in METHODS]
    curves.append(mplc.solve_utility(problem, {1: 1}))
    assert [curve.lifetime for curve in curves] == pytest.approx([30] * 5)
    model = paper_lp.ttp_lp(problem, 1)
    paper_lp.glpk().solve(model)
    assert model.duration.value == pytest.approx(30)
