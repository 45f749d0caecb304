import numpy as np
import pytest
from numba import njit

import mplc_lib as mplc
from benchmarks.cases import case_problem
from mplc_lib.solvers.lookahead import Growth, paper_weights
from tests.problems import UNIT_RADIO, small_problem, unit_problem


def shares(period):
    return {(route.point, route.path): route.share for route in period.routes}


def test_a_trace_worked_out_by_hand():
    """n1 (60 J) and n2 (45 J) share point 0 at 3 J a time unit. n3 (66 J) ends the period at 22.

    With δ = 1 and t_upd = 5, b starts at 1/60 and 1/45:

    t = 0   n1 is cheaper    E1 = 45   b1 = e^(15/60)/60 = 0.02140
    t = 5   n1 (b2 = .02222) E1 = 30   b1 = 0.02140·e^(30/60) = 0.03528
    t = 10  n2               E2 = 30   b2 = 0.02222·e^(15/45) = 0.03101
    t = 15  n2               E2 = 15   b2 = 0.03101·e^(30/45) = 0.06041
    t = 20  n1, until 22     E1 = 24

    At the drop, b is reset to 1/24 and 1/15, and n4 (21 J) ends precision 1 at 22 + 7:

    t = 22  n1               E1 = 9    b1 = e^(15/24)/24 = 0.07784
    t = 27  n2 (b2 = .06667), until 29
    """
    levels = {2: ([0.25, 1], 0.1), 1: ([0.25, 1.4], 0.1)}
    problem = unit_problem([0.2, 0.3, 1, 1.4], [60, 45, 66, 21], levels)
    curve = mplc.solve(problem, "paper-heuristic", delta=1, update_interval=5)
    assert curve.durations == pytest.approx({2: 22, 1: 7})
    first, second = map(shares, curve.periods)
    assert first == pytest.approx({(0, ("n1",)): 12 / 22, (0, ("n2",)): 10 / 22, (1, ("n3",)): 1})
    assert second == pytest.approx({(0, ("n1",)): 5 / 7, (0, ("n2",)): 2 / 7, (1, ("n4",)): 1})
    assert curve.remaining_energy() == pytest.approx([9, 9, 0, 0])


def test_a_death_between_updates_reroutes_at_once():
    problem = unit_problem([1, 1.1, 2.2], [12, 9, 90], {1: ([2.2], 0)})
    curve = mplc.solve(problem, "paper-heuristic", update_interval=100)
    assert shares(curve.periods[0]) == pytest.approx(
        {(0, ("n3", "n1")): 4 / 7, (0, ("n3", "n2")): 3 / 7}
    )


def plain_heuristic(problem, delta, interval):
    """Section V as directly as possible, with Bellman-Ford and no logarithms."""
    network, radio = problem.network, problem.network.radio
    places = np.vstack([network.positions, network.sink])
    send = radio.transmit(np.linalg.norm(network.positions[:, None] - places, axis=2))
    energy, durations = network.energy.copy(), {}
    for level in problem.levels:
        initial, time, due = np.maximum(energy, 1e-99), 0, interval
        weight, sets = 1 / initial, problem.candidates(level.precision)
        while True:
            length = send * weight[:, None] + radio.receive * np.append(weight, 0)
            length[energy == 0] = np.inf
            cost = np.append(length[:, -1], 0)
            for _ in energy:
                cost[:-1] = (length + cost).min(axis=1)
            hop, offer = (length + cost).argmin(axis=1), cost[:-1] + radio.sense * weight
            if any(np.isinf(offer[nodes]).all() for nodes in sets):
                break
            draw = np.zeros(len(energy))
            for nodes in sets:
                node, intake = nodes[offer[nodes].argmin()], radio.sense
                while node < len(energy):
                    draw[node] += problem.flow * (intake + send[node, hop[node]])
                    node, intake = hop[node], radio.receive
            step = min(due, (energy[draw > 0] / draw[draw > 0]).min())
            energy = np.where(energy - draw * step > 1e-12, energy - draw * step, 0)
            time, due = time + step, due - step
            if due == 0:
                weight, due = weight * np.exp(delta * (1 - energy / initial) * (draw > 0)), interval
        durations |= {level.precision: time} if time else {}
    return durations


@pytest.mark.parametrize("seed", [2, 6, 10, 14])
def test_the_compiled_rule_matches_a_plain_one(seed):
    problem = small_problem(seed)
    curve = mplc.solve(problem, "paper-heuristic", update_interval=400)
    assert curve.durations == pytest.approx(plain_heuristic(problem, 0.1, 400))


def test_weights_keep_their_order_and_close_ratios_beyond_a_doubles_range():
    growth = Growth(0.1, np.array([0, 1, 5000, 5002, 90_000.0, 7]), np.arange(6)[::-1].copy())
    weights = np.empty(6)
    njit(paper_weights.py_func)(weights, growth, np.array([1, 1, 1, 1, 1, 0.0]))
    assert np.isfinite(weights[:5]).all() and weights[5] == np.inf
    assert (np.diff(weights) > 0).all()
    assert np.log(weights[[1, 3]] / weights[[0, 2]]) == pytest.approx([1, 2])


def test_an_endless_run_is_refused_with_the_flag_that_helps():
    with pytest.raises(mplc.InputError, match="--update-interval"):
        mplc.solve(unit_problem([1], [1e12], {1: ([1], 0)}), "paper-heuristic")


def test_lookahead_spares_the_node_that_the_next_level_needs():
    problem = case_problem("by-hand-replan")
    assert problem.network.radio == UNIT_RADIO
    paper, ahead = (
        mplc.solve(problem, rule, update_interval=0.1) for rule in ("paper-heuristic", "lookahead")
    )
    assert paper.durations[1] < 15
    assert ahead.durations == pytest.approx({2: 10, 1: 20}, abs=1)
