import re
from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_lib.show.places import ROOT
from mplc_planner.model.problem import idle_drain
from testbed.cases import case_problem
from testbed.sites import site_problem
from tests.lib.yardsticks import best_by_arcs
from tests.planner.problems import small_problem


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
    with pytest.raises(mplc.InfeasibleError, match=f"{most // 0.1 / 10:,.1f} time units at most"):
        mplc.solve(replace(free, last=1.01 * most))


def test_a_required_life_says_what_is_to_spare_or_what_stops_it():
    problem = case_problem("idle-relay")
    assert "with 5 seconds to spare" in str(mplc.solve(replace(problem, last=10)))
    with pytest.raises(mplc.InfeasibleError, match=r"lasts 15 seconds.* batteries of n1\."):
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


CELLS = {"radio": "lorawan", "packet_size": "20B", "energy": "2400mAh"}
SQUARE = {"x": [10, 0, 7, 5], "y": [0, 10, 7, 5]}


@pytest.mark.usefixtures("ideal_cells")
@pytest.mark.parametrize("turns", [False, True])
def test_the_longest_life_in_a_refusal_can_be_asked_for(turns):
    def solved(last):
        site = {"zones": [1], "sink": (0, 0), "every": "5min", "voltage": 3, "turns": turns}
        return mplc.solve(mplc.read_problem(SQUARE, last=last, **CELLS, **site))

    with pytest.raises(mplc.InfeasibleError) as refusal:
        solved("30y")
    most = re.findall(r"([\d.]+) years", str(refusal.value))[1]
    assert mplc.verify(solved(f"{most}y")) and (turns or most == "11.8")
    with pytest.raises(mplc.InfeasibleError):
        solved(f"{float(most) + 0.1}y")


@pytest.mark.usefixtures("ideal_cells")
def test_a_level_that_gave_way_to_a_finer_one_says_so():
    nodes = {"x": [10, 50, 90] * 2, "y": [10] * 3 + [50] * 3}
    problem = mplc.read_problem(
        nodes, zones=[6, 3, 1], sink=(0, 0), every="15min", voltage=3.6, last="12y", **CELLS
    )
    (skipped,) = mplc.solve(problem).skipped
    assert "finer levels take the energy" in skipped.reason
    assert "(precision=3), it can run for the whole required life" in skipped.reason
    assert mplc.solve(problem.starting_at(3)).durations == {3: problem.last}


def time_at_or_above(curve, precision):
    return max((p.end for p in curve.periods if p.precision >= precision), default=0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [25, 108, 135, 177, 247, 316, 342])
def test_a_required_life_gives_no_less_than_the_free_curve_or_a_longer_life(seed):
    problem = replace(site_problem(seed), last=None)
    free = mplc.solve(problem)
    assert len(free.periods) > 1 and idle_drain(problem).any()
    rivals = []
    for part in (1.5, 1.1, 1, 0.8):
        life = part * free.lifetime
        rivals += [free] * (part == 1)
        try:
            curve = mplc.solve(replace(problem, last=life))
        except mplc.InfeasibleError:
            assert not rivals
            continue
        assert mplc.verify(curve)
        for rival in rivals:
            finest = rival.periods[0].precision
            least = min(life, rival.periods[0].duration) * (1 - 1e-5)
            assert time_at_or_above(curve, finest) >= least
        rivals.append(curve)


def test_a_stored_result_whose_proof_kept_every_node_alive_is_feasible_and_no_more():
    verdict = mplc.verify(mplc.load(ROOT / "tests" / "saved" / "format4_all_alive.json"))
    assert verdict and verdict.gap is None
