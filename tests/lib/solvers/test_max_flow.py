import numpy as np
import pytest

import mplc_lib as mplc
from mplc_lib.solvers import lexicographic
from mplc_lib.solvers.column_generation.programme import PathProgramme
from testbed.large_networks import problem_of


@pytest.mark.parametrize("seed", range(12))
def test_the_maximum_flow_agrees_with_the_programme(seed, monkeypatch):
    problem = problem_of("constant", 300 + 60 * seed, seed).starting_at(7)
    random = np.random.default_rng(seed)
    problem = problem.with_energy(10 ** random.uniform(0, seed % 4, len(problem.network)))
    by_flow = mplc.solve(problem)
    monkeypatch.setattr(lexicographic, "MaxFlow", lambda it: PathProgramme(it, len(it.candidates)))
    by_paths = mplc.solve(problem)
    assert len(by_flow.periods) > 1 and mplc.verify(by_flow).optimal
    assert by_flow.durations == pytest.approx(by_paths.durations, abs=1e-7 * by_paths.lifetime)
