import math
import subprocess
import sys
from dataclasses import replace

import pytest

import mplc_lib as mplc
from testbed.cases import case_problem
from tests.curves import verdict_of_both
from tests.problems import shared_battery, unit_problem


@pytest.fixture(scope="module")
def curve():
    """n2 senses and n1 relays for 20, which starves precision 2. Then n3 alone lasts 10."""
    levels = {4: ([9], 0), 3: ([2], 0), 2: ([1], 0), 1: ([0.1], 0)}
    return mplc.solve(unit_problem([1, 2, 0.1], [60, 90, 30], levels))


def with_first(curve, **changes):
    first = replace(curve.periods[0], **changes)
    return replace(curve, periods=(first, replace(curve.periods[1], start=first.end)))


def routed(*path, point=0, share=1.0):
    return {"routes": (mplc.Route(point, path, share),)}


def test_an_honest_curve_is_proven(curve):
    assert curve.durations == pytest.approx({3: 20, 1: 10})
    assert verdict_of_both(curve).optimal


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"duration": 20 * (1 + 3e-9)}, "node n1 spends"),
        ({"duration": 19.99}, "but its bound is 20"),
        ({"duration": 0.5}, "shortest period"),
        ({"duration": float("nan")}, "shortest period"),
        ({"start": 1.0}, "does not start"),
        ({"routes": ()}, "add up to 0"),
        (routed("n2", "n1", share=0.999), "add up to 0.999"),
        (routed("n2", "n1", share=float("nan")), "carries nothing"),
        (routed("n1"), "too far from the point"),
        (routed("n2"), "beyond the radio's reach"),
        (routed("n2", "ghost"), "unknown node"),
        (routed("n2", "n1", point=1), "unknown node or point"),
        ({"certificate": None}, "no shadow prices"),
        ({"certificate": mplc.Certificate((0, 0, 0), 20)}, "no shadow prices"),
        ({"certificate": mplc.Certificate((1, -0.1, 0), 20)}, "no shadow prices"),
        ({"certificate": mplc.Certificate((1, 0), 20)}, "no shadow prices"),
        ({"certificate": mplc.Certificate((0, 1, 0), 20)}, "prices prove a bound of 30"),
        ({"certificate": mplc.Certificate((0, 1, 0), 30)}, "but its bound is 30"),
    ],
)
def test_a_tampered_period_is_rejected(curve, changes, fault):
    verdict = verdict_of_both(with_first(curve, **changes))
    assert not verdict and not verdict.optimal
    assert fault in str(verdict)


def test_a_level_cannot_be_dropped_or_skipped_without_proof(curve):
    shorter = replace(curve, periods=curve.periods[:1])
    assert "each level must appear once" in str(verdict_of_both(shorter))
    for certificate in (None, curve.skipped[1].certificate, curve.periods[1].certificate):
        lying = replace(shorter, skipped=(*curve.skipped, mplc.Skipped(1, "no", certificate)))
        assert "precision 1 is skipped with no proof" in str(verdict_of_both(lying))


def test_a_heuristic_is_feasible_but_cannot_pass_as_exact():
    curve = mplc.solve(case_problem("line-sparse"), "paper-heuristic")
    verdict = verdict_of_both(curve)
    assert (bool(verdict), verdict.optimal, verdict.gap) == (True, False, None)
    assert not verdict_of_both(replace(curve, method="exact"))


@pytest.mark.parametrize(
    "changes",
    [{"bound": 1.0}, {"prices": (0.0,)}, {"premiums": (-1.0,)}, {"min_durations": ((2, 6.0),)}],
)
def test_a_tampered_utility_certificate_is_rejected(changes):
    curve = mplc.solve_utility(shared_battery(), {1: 1, 2: 1}, min_durations={2: 5})
    assert verdict_of_both(curve).optimal
    assert not verdict_of_both(replace(curve, certificate=replace(curve.certificate, **changes)))


def test_a_debt_within_rounding_cannot_pay_for_skipping_a_level(curve):
    """At a huge price for n1, overdrawing it by 5e-10 cancels all that n3 is worth."""
    first = replace(curve.periods[0], duration=20 * (1 + 5e-10))
    for price in (1e6, 1e9, 1e9 / 3, 1e12):
        forged = mplc.Certificate((price, 0, 1 / 3), 0.0)
        skipped = (*curve.skipped, mplc.Skipped(1, "too short", forged))
        verdict = verdict_of_both(replace(curve, periods=(first,), skipped=skipped))
        assert "precision 1 is skipped with no proof" in str(verdict)


def test_shares_that_add_up_to_under_one_save_no_energy(curve):
    stingy = {"duration": 20 * (1 + 1.8e-9), **routed("n2", "n1", share=1 - 9e-10)}
    assert "node n1 spends" in str(verdict_of_both(with_first(curve, **stingy)))


def test_a_dead_node_cannot_relay(curve):
    dead = replace(curve, problem=curve.problem.with_energy({"n1": 0}))
    assert "uses a dead node" in str(verdict_of_both(dead))


@pytest.mark.parametrize("method", ["paper-heuristic", "exact", "utility"])
@pytest.mark.parametrize("bound", [0.0, -1.0, math.inf, math.nan])
@pytest.mark.parametrize("utility", [(), ((2, 0.0), (1, 0.0)), ((2, 1.0), (1, 1.0))])
@pytest.mark.parametrize("price", [0.0, 1.0])
def test_an_empty_utility_or_a_senseless_bound_proves_nothing(method, bound, utility, price):
    certificate = mplc.UtilityCertificate(utility, (), (price,), (), bound)
    heuristic = mplc.solve(shared_battery(), "paper-heuristic")
    assert not verdict_of_both(replace(heuristic, method=method, certificate=certificate))


@pytest.mark.parametrize("bound", [0.0, -20.0, math.inf])
def test_a_senseless_bound_is_no_gap_of_zero(curve, bound):
    forged = with_first(curve, certificate=replace(curve.periods[0].certificate, bound=bound))
    assert forged.periods[0].gap is None
    assert not verdict_of_both(forged)


@pytest.mark.parametrize("price", [1e307, 1e-320])
def test_only_the_ratios_of_the_prices_matter(curve, price):
    assert verdict_of_both(
        with_first(curve, certificate=mplc.Certificate((price, 0, 0), 20))
    ).optimal
    assert not verdict_of_both(with_first(curve, certificate=mplc.Certificate((price,) * 3, 20)))


@pytest.mark.slow
def test_verifying_loads_no_solver(curve, tmp_path):
    mplc.save(curve, tmp_path / "result.json")
    code = (
        "import sys, mplc_lib as m; print(m.verify(m.load('result.json')).optimal,"
        "{'highspy', 'pyomo', 'numba', 'mplc_lib.routing.instance'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
        == "True set()\n"
    )
