"""Whatever is done to a curve in turns, `verify` accepts no more than some rota can do."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mplc_planner as mplc
from mplc_lib.files.results.saving import as_json
from mplc_planner.files.results.format import curve_from_dict, curve_to_dict
from testbed.sites import tiny_mesh
from testbed.turns import best_over_orders
from tests.lib.verification.test_forgeries import EXTREMES, FACTORS, SEEDED, restate_times, scaled
from tests.planner.problems import idle_pair


@cache
def original(seed, turns):
    """A saved result, and the true optimum of its first level."""
    problem = idle_pair() if seed is None else tiny_mesh(seed, 4)
    best = best_over_orders(problem, problem.levels[0].precision)
    return as_json(curve_to_dict(mplc.solve(replace(problem, turns=turns)))), best


@st.composite
def forgeries(draw):
    saved, best = original(draw(st.sampled_from([None, 0, 1, 2, 3])), draw(st.booleans()))
    data = json.loads(saved)
    (period,), factors = data["curve"], st.sampled_from([*FACTORS, 0.9, 1.1])
    for move in draw(st.lists(st.integers(0, 5), min_size=1, max_size=3)):
        bound = period.get("ceiling") or period["certificate"]
        if move == 0:
            period["duration"] *= draw(factors)
        elif move == 1:
            bound["bound"] = draw(
                st.sampled_from([period["duration"], bound["bound"] * 0.95, *EXTREMES])
            )
        elif move == 2:
            at = draw(st.integers(0, data["nodes"] - 1))
            bound["prices"][at] = draw(
                st.sampled_from([bound["prices"][at] * draw(factors), *EXTREMES])
            )
        elif move == 3:
            period["certificate"], period["ceiling"] = period.get("ceiling"), period["certificate"]
        elif move == 4:
            data["problem"]["turns"] = not data["problem"].get("turns")
        else:
            bound["prices"] = scaled(bound["prices"], draw(factors))
    restate_times(data)
    return data, best


@pytest.mark.slow
@settings(SEEDED, max_examples=400)
@given(forgeries())
def test_no_forgery_passes_the_optimum_hides_it_under_a_ceiling_or_is_called_it(forgery):
    data, best = forgery
    curve = curve_from_dict(data)
    if verdict := mplc.verify(curve):
        (period,) = curve.periods
        assert period.duration <= best * (1 + 1e-6)
        assert period.duration * (verdict.ceiling or 1 / (1 - verdict.gap)) >= best * (1 - 2e-5)
        assert not verdict.optimal or period.duration >= best * (1 - 2e-5)
        assert not period.ceiling or period.ceiling.bound >= best * (1 - 2e-5)
    assert "erified" in str(verdict)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda p: {"duration": p.duration * 1.001}, "idle drain has emptied"),
        (lambda p: {"ceiling": None}, "neither a proof of optimality nor an upper bound"),
        (lambda p: {"ceiling": replace(p.ceiling, bound=p.duration)}, "not the stated bound"),
        (lambda p: {"ceiling": replace(p.ceiling, prices=tuple(np.zeros(4)))}, "neither a proof"),
        (lambda p: {"ceiling": None, "certificate": p.ceiling}, "neither a proof"),
    ],
)
def test_a_tampered_ceiling_is_rejected(change, fault):
    curve = curve_from_dict(json.loads(original(0, True)[0]))
    (period,) = curve.periods
    assert mplc.verify(curve)
    assert fault in str(mplc.verify(replace(curve, periods=(replace(period, **change(period)),))))


def test_a_curve_in_turns_does_not_pass_as_steady():
    curve = mplc.solve(idle_pair(turns=True))
    assert "idle drain has emptied" in str(mplc.verify(replace(curve, problem=idle_pair())))
