"""What any user would expect of a plan in turns, whatever the method that finds it.

Each property is checked on random stars, meshes, and meshes that repair their tree.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import mplc_planner as mplc
from mplc_planner.model.cells import with_usable_batteries
from mplc_planner.model.radio import GUESSED_TREE
from mplc_planner.planning.hardware.deployment import with_caution
from testbed.sites import SLOTTED_RADIO
from tests.planner.planning.policies import POLICIES, Simulation, weakest_first
from tests.planner.simulated import IDEAL_6TISCH

STAR = "lorawan"
MESH = "slotted"
REPAIRING_MESH = "6tisch"
RADIOS = {STAR: "lorawan", MESH: SLOTTED_RADIO, REPAIRING_MESH: IDEAL_6TISCH}
FIRST_SEED = 70_000
# How far a plan may fall short, as a part of the lifetime. Only a star has an exact method.
FEW_PERCENT = 0.03
TOLERANCE = {STAR: 1e-4, MESH: FEW_PERCENT, REPAIRING_MESH: FEW_PERCENT}


def site_cases():
    """The first few stars are always tested, and the other sites in the extended tests."""
    counts = {STAR: (3, 20), MESH: (0, 4), REPAIRING_MESH: (0, 2)}
    cases = []
    for radio, (always, in_all) in counts.items():
        for number in range(in_all):
            when = pytest.mark.slow if number < always else pytest.mark.extended
            # One worker takes all of a site's tests, so that they can share its curves.
            together = pytest.mark.xdist_group(f"{radio}-{number}")
            cases.append(pytest.param(radio, FIRST_SEED + number, marks=[when, together]))
    return cases


on_every_site = pytest.mark.parametrize(("radio", "seed"), site_cases())


def site(radio, seed, shuffled=False):
    """Fourteen nodes with unequal batteries, in zones that do not always nest.

    The cells and the costs are those that the planner works with, so that a simulation shares them.
    """
    random = np.random.default_rng(seed)
    side, usual_seconds = {STAR: (3000, 300), MESH: (70, 10), REPAIRING_MESH: (70, 20)}[radio]
    nodes = pd.DataFrame(
        {
            "id": [f"n{number}" for number in range(14)],
            "x": random.uniform(0, side, 14),
            "y": random.uniform(0, side, 14),
            "battery (mAh)": random.uniform(800, 2500, 14),
        }
    )
    seconds = usual_seconds * 3 ** random.uniform(-1, 1)
    if shuffled:
        nodes = nodes.sample(frac=1, random_state=0)
    problem = mplc.read_problem(
        nodes,
        zones=[6, 4, 2],
        sink=(side / 4, side / 2),
        voltage=3,
        radio=RADIOS[radio],
        every=seconds,
        packet_size="50B",
        turns=True,
    )
    caution = GUESSED_TREE if radio == REPAIRING_MESH else 1
    return with_caution(with_usable_batteries(problem), caution)


@cache
def free_curve(radio, seed):
    curve = mplc.solve(site(radio, seed))
    assert mplc.verify(curve)
    return curve


@cache
def longest_life(radio, seed):
    """The longest of the curves that start at some level, and run each for as long as they can."""
    return max(curve.lifetime for curve in mplc.compare_starts(site(radio, seed)).curves.values())


@cache
def curve_that_lasts(radio, seed, life):
    curve = mplc.solve(replace(site(radio, seed), last=life))
    assert mplc.verify(curve)
    assert curve.lifetime == pytest.approx(life)
    return curve


def required_lives(radio, seed):
    """From a life that the free curve passes, up to the longest that we know can be reached."""
    free_life = free_curve(radio, seed).lifetime
    longest = longest_life(radio, seed) * (1 - 1e-6)
    return sorted({0.9 * free_life, (free_life + longest) / 2 * (1 - 1e-6), longest})


def is_coarser(durations, other_durations, tolerance):
    """Whether the first is clearly shorter, at the finest level at which the two differ at all."""
    for precision in sorted(durations | other_durations, reverse=True):
        own = durations.get(precision, 0)
        other = other_durations.get(precision, 0)
        if not math.isclose(own, other, rel_tol=1e-6):
            return own < other - tolerance
    return False


def cut_off(curve, life):
    periods = [period for period in curve.periods if period.start < life]
    return {period.precision: min(period.end, life) - period.start for period in periods}


@on_every_site
def test_a_shorter_required_life_never_gives_a_coarser_curve(radio, seed):
    for shorter, longer in pairwise(required_lives(radio, seed)):
        durations = curve_that_lasts(radio, seed, shorter).durations
        rival = cut_off(curve_that_lasts(radio, seed, longer), shorter)
        assert not is_coarser(durations, rival, 1e-4 * shorter)


@on_every_site
def test_the_order_of_the_rows_does_not_matter(radio, seed):
    curve = free_curve(radio, seed)
    shuffled = mplc.solve(site(radio, seed, shuffled=True))
    assert shuffled.durations == pytest.approx(curve.durations, rel=1e-9)


@on_every_site
def test_no_level_ends_while_the_leftovers_could_still_run_it(radio, seed):
    curve = free_curve(radio, seed)
    for precision in (6, 4, 2):
        end = sum(period.duration for period in curve.periods if period.precision >= precision)
        for policy in POLICIES:
            simulation = Simulation(curve.problem, curve.remaining_energy(end))
            assert simulation.run(policy, precision) < 0.01 * curve.lifetime


# On these sites, a policy beats both the slices and the plain rule of thumb by 4% to 11%.
SITES_WITH_A_NODE_TO_SPARE = [
    pytest.param(MESH, 122_679, marks=pytest.mark.extended),
    pytest.param(REPAIRING_MESH, 122_502, marks=pytest.mark.extended),
    pytest.param(REPAIRING_MESH, 122_619, marks=pytest.mark.slow),
    pytest.param(REPAIRING_MESH, 122_667, marks=pytest.mark.extended),
]


@pytest.mark.parametrize(("radio", "seed"), [*site_cases(), *SITES_WITH_A_NODE_TO_SPARE])
def test_no_simple_policy_beats_the_plan(radio, seed):
    curve = free_curve(radio, seed)
    for policy in POLICIES:
        simulation = Simulation(site(radio, seed))
        durations = {precision: simulation.run(policy, precision) for precision in (6, 4, 2)}
        tolerance = TOLERANCE[radio] * curve.lifetime
        assert not is_coarser(curve.durations, durations, tolerance), policy.__name__


@on_every_site
def test_no_simple_policy_reaches_a_required_life_with_more_of_the_finest_level(radio, seed):
    """The policy drops straight to the coarsest level, a few percent later than the plan does.

    A small gain in life can buy much time at the finest level. So to count as beating the plan, the
    policy must also pass the required life by a few percent.
    """
    life = required_lives(radio, seed)[-2]
    margin = TOLERANCE[radio] * life
    later_drop = curve_that_lasts(radio, seed, life).durations.get(6, 0) + margin
    simulation = Simulation(site(radio, seed))
    finest = simulation.run(weakest_first, 6, at_most=later_drop)
    keeps_the_finest_longer = finest >= later_drop * (1 - 1e-9) and later_drop < life
    lives_longer = finest + simulation.run(weakest_first, 2) > life + margin
    assert not (keeps_the_finest_longer and lives_longer)
