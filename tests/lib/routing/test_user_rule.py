"""`solve` with a routing rule that is a Python function."""

import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.routing import tree_rule
from mplc_lib.show.example import running_example
from testbed.cases import case_problem
from testbed.rules import flow_augmentation, paper_heuristic
from tests.curves import time_on_paths
from tests.problems import small_problem, unit_problem, with_network


def pair():
    """Nodes n1 and n2, of 60 J and 30 J, at one point. A reading costs either of them 3 J."""
    return unit_problem([1, 1], [60, 30], {1: ([1], 0)})


def chain():
    """n3 and n4 can sense, and reach the sink only through n1 or n2. Every hop costs 3 J."""
    return unit_problem([1, 1, 2, 2], [30, 60, 300, 300], {1: ([2], 0)})


@pytest.mark.parametrize("name", ["line-100", "square-multihop", "lossy-links", "two-gateways"])
def test_the_papers_rule_as_a_function_makes_the_same_choices_as_the_heuristic(name):
    problem = case_problem(name)
    as_a_function = mplc.solve(problem, paper_heuristic)
    compiled = mplc.solve(problem, "paper-heuristic")
    assert compiled.periods
    assert time_on_paths(as_a_function) == pytest.approx(time_on_paths(compiled), rel=1e-9)
    assert mplc.verify(as_a_function)


def test_a_rules_curve_is_an_ordinary_curve(tmp_path):
    with warnings.catch_warnings(action="error"):
        curve = mplc.solve(small_problem(0), flow_augmentation, update_interval=15)
    assert len(curve.periods) > 1
    assert "Lifetime (rule:flow_augmentation)" in str(curve)
    mplc.save(curve, tmp_path / "curve.json")
    loaded = mplc.load(tmp_path / "curve.json")
    assert loaded == curve
    assert mplc.verify(loaded) and not mplc.verify(loaded).optimal
    assert plots.curves(loaded).lines[0].get_xdata()[-1] == curve.lifetime


@pytest.mark.parametrize("ids", [["a", "b", "c", "d"], [7, 5, 3, 9], [2, 0, 3, 1]])
@pytest.mark.parametrize("order", [pd.Series.sort_values, pd.Series.sort_index])
def test_a_series_is_read_by_node_id_in_any_order(ids, order):
    def as_a_series(state):
        return order(pd.Series(1 / state.energy, ids)[state.energy > 0])

    problem = with_network(chain(), ids=list(map(str, ids)))
    expected = mplc.solve(problem, lambda state: 1 / state.energy, update_interval=1).periods
    assert mplc.solve(problem, as_a_series, update_interval=1).periods == expected
    with_no_labels = mplc.solve(problem, lambda s: pd.Series(1 / s.energy), update_interval=1)
    assert with_no_labels.periods == expected


def test_a_rule_is_called_at_each_start_update_and_death():
    calls = []

    def smallest_first(state):
        calls.append((state.time, state.precision, state.event, state.energy.tolist()))
        assert state.initial_energy.tolist() == (
            [60, 30, 12] if state.precision == 2 else [0, 0, 12]
        )
        return state.initial_energy

    problem = unit_problem([1, 1, 0.5], [60, 30, 12], {2: ([1], 0), 1: ([0.5], 0)})
    assert mplc.solve(problem, smallest_first, update_interval=12).durations == {2: 30, 1: 4}
    assert calls == [
        (0, 2, "start", [60, 30, 12]),
        (10, 2, "death", [60, 0, 12]),
        (12, 2, "update", [54, 0, 12]),
        (24, 2, "update", [18, 0, 12]),
        (30, 1, "start", [0, 0, 12]),
    ]


def test_a_full_pool_costs_a_rule_no_extra_call(monkeypatch):
    def times_of_calls():
        times = []
        mplc.solve(
            small_problem(0), lambda state: times.append(state.time) or paper_heuristic(state)
        )
        return times

    with_room = times_of_calls()
    monkeypatch.setattr(tree_rule, "_FIRST_ROOM", 1)
    assert times_of_calls() == pytest.approx(with_room)


def test_a_rule_cannot_change_the_batteries():
    def vandal(state):
        weights = flow_augmentation(state)
        state.energy[:] = 1e9
        state.initial_energy[:] = 0
        with pytest.raises(ValueError, match="read-only"):
            state.problem.network.energy[0] = 1e9
        return weights

    assert mplc.solve(chain(), vandal).periods == mplc.solve(chain(), flow_augmentation).periods


@pytest.mark.parametrize("weight", [np.inf, 1e308, 0])
def test_a_live_node_is_a_last_resort_whatever_its_weight(weight):
    assert mplc.solve(chain(), lambda state: np.full(4, weight)).lifetime == 30


def test_a_node_whose_weight_overflows_works_last():
    busy = []
    mplc.solve(pair(), lambda state: busy.append(state.busy.tolist()) or [np.inf, 1e200])
    assert busy[:3] == [[False, False], [False, True], [True, False]]


@pytest.mark.parametrize("nonsense", [np.nan, -1, None, 0])
def test_the_weights_of_empty_nodes_are_ignored(nonsense):
    def rule(state):
        return [1 if joules else nonsense for joules in state.energy]

    assert mplc.solve(pair(), rule).lifetime == 30


def test_paths_are_followed_and_charged_as_given():
    def the_long_way(state):
        return [["n3", "n4", "n1"]] if state.energy[0] else [("n4", "n2")]

    curve = mplc.solve(chain(), the_long_way)
    assert time_on_paths(curve) == {(1, 0, ("n3", "n4", "n1")): 10, (1, 0, ("n4", "n2")): 20}
    assert curve.remaining_energy() == pytest.approx([0, 0, 270, 210])
    assert mplc.verify(curve)


def test_two_points_may_leave_one_relay_by_different_links():
    problem = unit_problem([1, 1, 2], [30, 60, 600], {2: ([2, 2], 0)})

    def split(state):
        return [["n3", "n1"] if state.energy[0] else None, ["n3", "n2"]]

    curve = mplc.solve(problem, split)
    assert curve.lifetime == 10
    assert curve.remaining_energy() == pytest.approx([0, 30, 540])


def test_a_relay_on_mains_pays_nothing_on_a_given_path():
    problem = with_network(chain(), mains=[True, False, False, False])
    curve = mplc.solve(problem, lambda state: [["n3" if state.energy[2] else "n4", "n1"]])
    assert curve.lifetime == 200
    assert mplc.verify(curve)


def test_a_level_that_the_rule_gives_up_is_not_blamed_on_the_batteries():
    (skipped,) = mplc.solve(chain(), lambda state: [None]).skipped
    assert skipped.reason == "the rule gave no path for point 0"


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (None, "as if `return` were missing"),
        (1.0, "it returned a float"),
        ({"n1": 1}, "it returned a dict"),
        (pd.Series(1.0, [3, 2, 1, 0]), "a Series with the label '3', which is not a node's id"),
        (pd.Series(1.0, ["n4", "n3", "n1"]), "the weight nan to node n2"),
        (pd.Series(1.0, ["n1", "n1", "n2", "n3"]), "the label 'n1' more than once"),
        ([1, 1, 1], "3 weights for 4 nodes"),
        (np.ones((4, 4)), r"an array of shape \(4, 4\) for 4 nodes"),
        ([1, -2, 1, 1], "the weight -2 to node n2, which still has 60 J"),
        ([1, 1, np.nan, 1], "the weight nan to node n3"),
        (["1", "1", "1", "1"], "holds '1', which is neither a weight nor a path"),
        (np.ones(4, complex), "neither a weight nor a path"),
        ([["n3", "n2"], ["n3", "n2"]], "2 paths, but this level has 1 point"),
        ([[np.int32(2), 1]], r"point 0, \[2, 1\], is not a list of node ids"),
        ([[]], "has no nodes"),
        ([["n3", "n9"]], "names n9, which is not a node"),
        ([["n3", "n2", "sink"]], "names the sink"),
        ([["n3", "n4", "n3", "n2"]], "visits a node twice"),
        ([["n2"]], "starts at node n2, which is not a candidate"),
        ([["n3"]], "from node n3 to the sink, out of reach"),
        ([["n3", "n1"]], "uses node n1, which is empty"),
    ],
)
def test_a_mistake_is_named_with_its_time(answer, complaint):
    def late_mistake(state):
        return answer if state.time >= 15 else [["n3", "n1" if state.energy[0] else "n2"]]

    problem = chain().with_energy({"n1": 45})
    where = "the rule late_mistake, at time 15 and precision 1: "
    with pytest.raises(mplc.InputError, match=f"^{where}.*{complaint}"):
        mplc.solve(problem, late_mistake)


def test_a_path_may_not_use_a_node_that_does_not_relay():
    problem = with_network(chain(), relays=[False, True, True, True])
    with pytest.raises(mplc.InputError, match="node n1, which does not relay"):
        mplc.solve(problem, lambda state: [["n3", "n1"]])


def faulty(state):
    return state.enrgy


def test_an_exception_in_a_rule_keeps_its_type_and_traceback():
    with pytest.raises(AttributeError) as caught:
        mplc.solve(pair(), faulty)
    assert caught.traceback[-1].name == "faulty"
    where, hint = caught.value.__notes__
    assert where == "This was raised in the rule faulty, at time 0 and precision 1."
    assert "time, energy, initial_energy" in hint


def test_what_a_rule_cannot_take_is_refused():
    with pytest.raises(mplc.InputError, match="delta does not apply to a routing rule"):
        mplc.solve(pair(), paper_heuristic, delta=0.5)
    with pytest.raises(mplc.InputError, match="unknown method"):
        mplc.solve(pair(), [1, 1])


def test_the_calls_that_solve_again_take_a_rule():
    problem = running_example()
    curves = mplc.compare_starts(problem, partial(paper_heuristic)).curves
    assert {curve.method for curve in curves.values()} == {"rule:paper_heuristic"}
    again = mplc.replan(problem, 2, problem.network.energy, method=paper_heuristic)
    assert again.periods == curves[2].periods


def lifetime(rule):
    return {"lifetime": mplc.solve(running_example(), rule, update_interval=5).lifetime}


@pytest.mark.slow
def test_a_rule_runs_in_a_sweep_and_its_traceback_comes_back():
    cases = [{"rule": flow_augmentation}, {"rule": faulty}]
    with pytest.raises(mplc.SweepError, match="in the rule faulty, at time 0") as caught:
        mplc.sweep(lifetime, cases, workers=1)
    assert caught.value.rows.to_dict("records") == [lifetime(flow_augmentation)]
    assert "return state.enrgy" in "".join(traceback.format_exception(caught.value))


def test_a_checkpoint_notices_a_changed_rule(tmp_path):
    def swept(power):
        def rule(state):
            return state.energy**power

        with ThreadPoolExecutor(1) as pool:
            rows = mplc.sweep(lifetime, [{"rule": rule}], executor=pool, checkpoint=tmp_path / "c")
        assert rows.to_dict("records") == [lifetime(rule)]
        return rows["lifetime"][0]

    assert swept(power=-1) != swept(power=1)
