import pytest

import mplc_planner as mplc
from testbed.cases import case_problem


def test_replanning_keeps_the_idle_drain():
    problem = case_problem("idle-relay")
    assert mplc.replan(
        problem, 1, mplc.solve(problem).remaining_energy(5)
    ).lifetime == pytest.approx(10)


@pytest.mark.slow
@pytest.mark.usefixtures("ideal_cells")
@pytest.mark.parametrize("turns", [False, True])
def test_replanning_on_course_takes_the_life_that_is_left(turns):
    nodes = {"x": [10, 0, 7, 5], "y": [0, 10, 7, 5]}
    cells = {"radio": "lorawan", "packet_size": "20B", "energy": "2400mAh", "voltage": 3}
    problem = mplc.read_problem(
        nodes, zones=[4, 1], sink=(0, 0), every="5min", last="10y", turns=turns, **cells
    )
    plan = mplc.solve(problem)
    elapsed = plan.periods[0].duration / 2
    measured = plan.remaining_energy(elapsed)
    told, guessed = (mplc.replan(problem, 4, measured, elapsed=each) for each in (elapsed, None))
    for rest in (told, guessed):
        assert rest.lifetime == pytest.approx(problem.last - elapsed) and mplc.verify(rest)
        assert rest.durations[4] == pytest.approx(elapsed, rel=0.02)
    assert "give the true time with `elapsed`" in str(guessed) and "elapsed" not in str(told)
    assert mplc.replan(problem, 4, problem.network.energy).lifetime == pytest.approx(problem.last)
    with pytest.raises(mplc.InputError, match="already over"):
        mplc.replan(problem, 4, measured, elapsed=problem.last)
