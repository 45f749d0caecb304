import pytest

import mplc_lib as mplc
from mplc_lib.routing import graph
from tests.problems import small_problem


def test_too_many_links_are_refused(monkeypatch):
    monkeypatch.setattr(graph, "MAX_LINKS", 10)
    with pytest.raises(mplc.InputError, match="useful links"):
        mplc.solve(small_problem(0))
