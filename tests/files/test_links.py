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
