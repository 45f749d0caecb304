from dataclasses import replace

import pytest

import mplc_lib as mplc
from benchmarks.cases import case_problem
from tests.problems import small_problem
from tests.yardsticks import best_by_arcs


@pytest.mark.parametrize("seed", [0, 1, 4, 5, 9])
@pytest.mark.parametrize("part", [0.3, 0.9, 1])
def test_a_required_life_is_as_fine_as_an_independent_programme_allows(seed, part):
    free = small_problem(seed, nodes=10)
    precisions = [level.precision for level in free.levels]
    most = best_by_arcs(free, dict.fromkeys(precisions, 1), [])
    problem = replace(free, last=part * most * (1 - 1e-6))
    curve = mplc.solve(problem)
    assert mplc.verify(curve).optimal and curve.lifetime == pytest.approx(problem.last)
    for k in precisions:
        earlier = [([higher], q) for higher, q in curve.durations.items() if higher > k]
        left = problem.last - sum(q for _, q in earlier)
        rest = ([lower for lower in precisions if lower <= k], left)
        best = min(left, best_by_arcs(free, {k: 1}, [*earlier, rest]))
        assert curve.durations.get(k, 0) == pytest.approx(best, abs=1 + 1e-4 * most)
    with pytest.raises(mplc.InfeasibleError, match=f"{most:,.1f} time units at most"):
        mplc.solve(replace(free, last=1.01 * most))


def test_a_required_life_says_what_is_to_spare_or_what_stops_it():
    problem = case_problem("idle-relay")
    assert "with 5 seconds to spare" in str(mplc.solve(replace(problem, last=10)))
    with pytest.raises(mplc.InfeasibleError, match=r"15 seconds at most.* n1, .* takes 25\.0%"):
        mplc.solve(replace(problem, last=16))


def test_a_curve_that_misses_or_wastes_its_required_life_is_rejected():
    curve = mplc.solve(case_problem("must-last"))
    first, second = curve.periods
    assert "not the required 15" in str(
        mplc.verify(replace(curve, periods=(first, replace(second, duration=9.0))))
    )
    for proof in (first.certificate, mplc.Certificate((), 4.0)):
        coarser = (
            replace(first, duration=4.0, certificate=proof),
            replace(second, start=4.0, duration=11.0),
        )
        assert not mplc.verify(replace(curve, periods=coarser))
