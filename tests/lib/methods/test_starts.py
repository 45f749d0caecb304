import mplc_lib as mplc
from testbed.cases import case_problem


def test_comparing_starts_equals_solving_each():
    problem = case_problem("line-sparse")
    comparison = mplc.compare_starts(problem)
    assert comparison.curves == {k: mplc.solve(problem.starting_at(k)) for k in range(8, 0, -1)}
    assert comparison.to_frame()["lifetime"].tolist() == [
        c.lifetime for c in comparison.curves.values()
    ]
