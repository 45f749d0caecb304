"""Each field that formats 4 and 5 added, edited by itself, is caught or changes no lifetime."""

import json
from copy import deepcopy

import pytest

import mplc_planner as mplc
from mplc_lib.show.places import ROOT

SAVED = ROOT / "tests" / "saved"
VALUES = [None, 0, -1, 0.5, 2, "ghost", [], ["ghost"], True, False]
# These describe the board or go into remarks, and no verified figure depends on them.
HARMLESS = {
    "voltage",
    "airtime",
    "settings",
    "counted",
    "receive_delay",
    "unmeasured",
    "split",
    "adr",
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rows = [("a", "gw", 0.7, 7), ("a", "gw", 0.7, 9)]
    links = [dict(zip(("sender", "receiver", "delivery", "sf"), row, strict=True)) for row in rows]
    site = {"radio": "lorawan", "every": "1h", "packet_size": "11B", "energy": "9Wh", "zones": [1]}
    path = tmp_path_factory.mktemp("saved") / "star.json"
    star = mplc.read_problem({"id": ["a"], "x": [1]}, links=links, gateway="gw", **site)
    mplc.save(mplc.solve(star), path)
    files = {"star": path, "mesh": SAVED / "format4_repairing_mesh.json"}
    return {name: json.loads(file.read_text()) for name, file in files.items()}


def places_in(data, place):
    """The place itself, and those of the first item of each list and every key below it."""
    yield place
    value = at(data, place)
    for key in value if isinstance(value, dict) else [0][: isinstance(value, list) and len(value)]:
        yield from places_in(data, (*place, key))


def at(data, place):
    for key in place:
        data = data[key]
    return data


def passes(data, path):
    path.write_text(json.dumps(data))
    try:
        curve = mplc.load(path)
    except mplc.InputError:
        return False
    assert str(curve)
    return bool(mplc.verify(curve))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "part", "harmless"),
    [
        # A band that is left out is EU868, which this star has.
        ("star", ("problem", "hardware"), {*HARMLESS, "region"}),
        # The caution is counted in the costs already, and says only where the range ends.
        ("mesh", ("problem", "hardware"), {*HARMLESS, "caution"}),
        ("mesh", ("curve", 0, "stretches"), set()),
    ],
)
def test_an_edit_is_caught_or_harmless(results, tmp_path, name, part, harmless):
    original, missed = results[name], []
    assert passes(original, tmp_path / "result.json")
    for place in places_in(original, part):
        for value in (value for value in VALUES if value != at(original, place)):
            edited = deepcopy(original)
            at(edited, place[:-1])[place[-1]] = value
            if passes(edited, tmp_path / "result.json") and harmless.isdisjoint(place):
                missed.append((place, value))
    assert not missed
