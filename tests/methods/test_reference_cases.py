"""The reference cases, by the rules of tests/cases/README.md."""

import pytest

import mplc_planner as mplc
from benchmarks.arc_lp import arc_lp_durations
from benchmarks.cases import CASES, case_problem, reference

NAMES = sorted(folder.name for folder in CASES.iterdir() if folder.is_dir())


def assert_matches(durations, name):
    expected = reference(name)["curve"]
    lifetime = sum(period["duration"] for period in expected)
    all_firm = all(period["firm"] for period in expected)
    if expected:
        first = pytest.approx(expected[0]["duration"], rel=1e-6 if all_firm else 2e-5)
        assert next(iter(durations.items())) == (expected[0]["precision"], first)
    others = dict(durations)
    for period in expected:
        if period["firm"]:
            assert others.pop(period["precision"]) == pytest.approx(
                period["duration"], abs=1e-4 * lifetime
            )
    if all_firm:
        assert all(duration <= 1e-4 * lifetime for duration in others.values())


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


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize("name", ["by-hand-relay", "by-hand-replan", "cut-off", "kilojoules"])
def test_the_papers_models_give_the_reference_curve(name, solver):
    curve = mplc.solve(case_problem(name), "paper-lp", solver=solver)
    assert_matches(curve.durations, name)
    assert mplc.verify(curve)


@pytest.mark.parametrize("prune", [False, True])
def test_the_benchmarks_baseline_gives_the_reference_curve(prune):
    assert_matches(arc_lp_durations(case_problem("line-100"), prune=prune), "line-100")
