import math

import pytest

import mplc_lib as mplc
from tests.exports import read

pytestmark = pytest.mark.usefixtures("as_flags")


def test_measured_links_are_averaged_and_mirrored_with_a_note(tmp_path):
    (tmp_path / "links.txt").write_text("a g 0.4\na g 0.6\nb a 1\na b 0\nb g\n")
    nodes = {"id": ["a", "b"], "x": [1, 2], "energy": [1, 1]}
    given = {"links": tmp_path / "links.txt", "points": [[1, 1, 0]], "rate": 1}
    problem = mplc.read_problem(nodes, gateway="g", **given)
    radio = problem.network.radio
    assert mplc.solve(problem).lifetime == pytest.approx(1 / (radio.sense + 4 * radio.transmit(46)))
    assert all(words in " ".join(problem.notes) for words in ("averaged", "symmetric", "line 5"))
    assert "charged at the radio's longest reach" in " ".join(problem.notes)
    with pytest.raises(mplc.InputError, match="--gateway=g"):
        mplc.read_problem(nodes, gateway="h", **given)


def test_a_link_in_the_wrong_case_is_not_offered_as_a_gateway():
    links = [{"sender": "S1", "receiver": "gw", "delivery": 1}]
    with pytest.raises(mplc.InputError, match="spell it 's1'"):
        read("plain.csv", links=links, gateway="gw")


def test_links_that_need_too_many_attempts_are_dropped_and_whom_that_cuts_off_is_named():
    nodes = {"id": ["a", "b", "c"], "x": [1, 2, 3], "energy": [1, 1, 1]}
    links = [["a", "g", 0.5], ["b", "a", 0.4], ["c", "b", 1]]

    def read_with(most):
        return mplc.read_problem(nodes, links=links, gateway="g", zones=[1], max_attempts=most)

    (warning,) = read_with(None).warnings
    assert "1 of 3 links need more than 4 attempts" in warning and "cuts off b, c." in warning
    assert len(read_with(None).network.links) == 2 and warning in str(mplc.solve(read_with(None)))
    assert len(read_with(7).network.links) == len(read_with(math.inf).network.links) == 3
    with pytest.raises(mplc.InputError, match="at least 1"):
        read_with(0.5)
    with pytest.raises(mplc.InputError, match="--max-attempts needs --links"):
        mplc.read_problem(nodes, zones=[1], max_attempts=3)
