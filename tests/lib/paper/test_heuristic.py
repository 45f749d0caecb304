import os
import subprocess
import sys

import numpy as np
import pytest

import mplc_lib as mplc
from companion.trials import interpretations_of_section_v
from mplc_lib.show.places import ROOT
from tests.problems import small_problem, unit_problem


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


def test_what_follows_a_death():
    """n1 is chosen first, and is empty at time 10. The first update is due at 15."""
    curves = interpretations_of_section_v(unit_problem([1, 1], [30, 21], {1: ([1], 0.1)}))
    lives = {reading: curve.lifetime for reading, curve in curves.items()}
    assert lives == {"route again": 17, "wait for the update": 30, "drop a level": 10}


@pytest.mark.slow
def test_every_kernel_runs_as_python_for_a_debugger_and_gives_the_same_curve():
    code = """
import mplc_lib as mplc
from tests.problems import small_problem
for seed in (0, 1):  # With relays and without.
    for method in ("exact", "paper-heuristic", "lookahead"):
        given = {} if method == "exact" else {"update_interval": 900}
        curve = mplc.solve(small_problem(seed, 9), method, **given)
        print([round(duration) for duration in curve.durations.values()])
"""
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    plain, compiled = (
        subprocess.check_output(command, cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": off})
        for off in "10"
    )
    assert plain == compiled and b"[]" not in plain
