"""The command on the reference cases, by the rules of testbed/cases/README.md."""

import pytest

import mplc_planner as mplc
from testbed.cases import CASES, reference
from tests.curves import assert_matches

NAMES = sorted(case.parent.name for case in CASES.glob("*/case.json"))


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_command_gives_the_reference_curve(name, mplc_command, monkeypatch, tmp_path):
    monkeypatch.chdir(CASES / name)
    saved = tmp_path / "result.json"
    code, result, _ = mplc_command("solve", *reference(name)["args"], "--json", "--output", saved)
    assert code == 0
    assert_matches({period["precision"]: period["duration"] for period in result["curve"]}, name)
    verdict = mplc.verify(mplc.load(saved))
    assert verdict and verdict.gap <= 1e-5
    assert verdict.optimal == (name != "idle-early-death")
