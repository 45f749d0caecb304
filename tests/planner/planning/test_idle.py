from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_planner.planning.idle import steady
from testbed.cases import case_problem
from testbed.idle_mip import shortfalls
from testbed.sites import mesh_site
from tests.planner.problems import unit_problem
from tests.problems import with_network

ONLINE = ["paper-heuristic", "lookahead"]


@pytest.mark.extended
@pytest.mark.parametrize("seed", [2, 3, 5, 21, 10097, 10113])
def test_the_search_comes_close_to_the_mip(seed):
    rows = shortfalls(seed)
    assert any(row["earlier"] and row["possible"] for row in rows)
    for row in rows:
        assert -1e-4 < row["short"] < (0.05 if row["earlier"] else 1e-6)


@pytest.mark.extended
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


def test_a_heuristic_may_beat_steady_shares_and_its_plan_is_then_a_rota():
    """Steadily, 2 (60 - T) = 3T gives 24. In turns, one gives 60 / 4 and the other 45 / 4."""
    problem = with_network(unit_problem([1, 1], 60, {1: ([1], 0)}), idle=1)
    turns = mplc.solve(problem, "paper-heuristic", delta=0)
    assert (mplc.solve(problem).lifetime, turns.lifetime) == pytest.approx((24, 26.25))
    assert mplc.verify(turns)
    assert mplc.verify(turns).condition == "with nodes that take turns"
    assert list(turns.node_frame()["end_day"] * 86_400) == pytest.approx([15, 26.25])
    longer = replace(turns.periods[0], duration=26.3)
    assert "idle drain has emptied" in str(mplc.verify(replace(turns, periods=(longer,))))


@pytest.mark.parametrize("last", [None, 26])
@pytest.mark.parametrize("method", ["exact", "paper-lp", "lookahead", "rule:mine"])
def test_a_proof_for_steady_shares_is_checked_with_steady_shares_under_any_name(method, last):
    problem = with_network(unit_problem([1, 1], 60, {1: ([1], 0)}, last=last, turns=True), idle=1)
    in_turns = mplc.solve(problem)
    edited = replace(in_turns, problem=replace(problem, turns=False), method=method)
    assert "idle drain has emptied" in str(mplc.verify(edited))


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


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_large_networks_finds_and_proves_the_same_first_period(seed, monkeypatch):
    problem = mesh_site(seed, 60, (4,))
    problem = replace(problem, rate=0.05)  # So that the weakest nodes are empty before the end.
    usual = mplc.solve(problem)
    monkeypatch.setattr(steady, "_MANY_NODES", 0)
    monkeypatch.delattr(steady._Trials, "descend")
    bracketed = mplc.solve(problem)
    assert bracketed.lifetime == pytest.approx(usual.lifetime, rel=1e-6)
    assert (
        mplc.verify(bracketed).gap <= 1e-5
        and not bracketed.remaining_energy(0.9 * usual.lifetime).all()
    )
