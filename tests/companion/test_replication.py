import numpy as np
import pandas as pd
import pytest

import mplc_lib as mplc
from companion.experiment import stored_rows
from companion.interpretations import CHOSEN, MOTES, allowed_reaches
from companion.joint_test import false_alarms, p_values, replay, surprises, table_pools
from mplc_lib.show.published import published
from mplc_lib.show.scoring import score_if_stopping
from tests.problems import unit_problem


def made_up_table(networks=200):
    """Three sizes whose three starts nearly repeat each other, as on the paper's lines."""
    random = np.random.default_rng(0)
    shared = {(n, seed): random.beta(17, 3) for n in (50, 75, 100) for seed in range(networks)}
    return pd.DataFrame(
        {"nodes": n, "seed": seed, "precision": k, "ratio": ratio - 0.01 * random.random()}
        for (n, seed), ratio in shared.items()
        for k in (6, 7, 8)
    )


@pytest.mark.slow
def test_the_joint_test_seldom_rejects_a_true_interpretation_and_notices_a_false_one():
    rows = made_up_table()
    assert false_alarms(rows, "ratio") < 0.07
    pools = table_pools(rows, "ratio")
    worse = replay([pool - 0.08 for pool in pools], 10, 100, np.random.default_rng(1))
    assert (p_values(*surprises(worse, pools, 10)) < 0.05).mean() > 0.8


def test_the_three_experiments_are_published_with_the_chosen_interpretation():
    for name in ("figure3", "table1", "table2"):
        assert mplc.read_radio(published(name)["radio"]) == mplc.Radio.mica2(CHOSEN["reach"])
        assert published(name).get("at_a_hole", CHOSEN["at a hole"]) == CHOSEN["at a hole"]


def test_a_heuristic_that_stops_scores_nothing_after_a_gap():
    levels = {5: ([9], 0), 4: ([0.4], 0), 3: ([0.6], 0), 2: ([9], 0), 1: ([0.8], 0)}
    curve = mplc.solve(unit_problem([0.4, 0.6, 0.8], 3, levels), "paper-heuristic")
    assert (curve.score, score_if_stopping(curve)) == (16 + 8 + 2, 16 + 8)


def test_the_joint_test_notices_lifetimes_of_the_wrong_size():
    lives = np.random.default_rng(0).lognormal(9.6, 0.25, (60, 2))
    typical = np.median(lives, axis=0)
    papers = np.array([typical, 5 * typical, typical / 5])
    assert (p_values(*surprises(papers, [lives], 1)) < 0.01).tolist() == [False, True, True]


@pytest.mark.parametrize("mote", MOTES)
def test_an_allowed_reach_has_one_cost_on_the_square_and_several_on_the_line(mote):
    def agrees_with_the_paper(reach):
        nearest, across_the_square, along_the_line = MOTES[mote][0](reach).transmit([0, 2**0.5, 10])
        return nearest == across_the_square < along_the_line

    shortest, longest = allowed_reaches(mote)
    reaches = [0.99 * shortest, 1.01 * shortest, 0.99 * longest, 1.01 * longest]
    assert list(map(agrees_with_the_paper, reaches)) == [False, True, True, False]


def test_every_reach_is_tested_on_the_same_networks():
    rows = pd.concat([stored_rows("readings"), stored_rows("further_reaches")])
    figure3 = rows[rows["experiment"] == "figure3"]
    samples = figure3.groupby(["mote", "reach"])["seed"].agg(frozenset)
    assert len(samples) == 27 and samples.nunique() == 1
