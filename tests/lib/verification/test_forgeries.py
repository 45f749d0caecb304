"""Whatever is done to a saved result, `verify` calls it optimal only if it is."""

import copy
import json
import math
from functools import cache

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import mplc_lib as mplc
import mplc_planner
from mplc_lib.files.results.format import curve_from_dict, curve_to_dict
from mplc_lib.files.results.saving import as_json
from tests.curves import verdict_of_both
from tests.lib.yardsticks import best_by_arcs
from tests.problems import small_problem

pytestmark = pytest.mark.slow

SEEDED = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


ORIGINALS = [(seed, m) for seed in (0, 1, 2, 13) for m in ("exact", "utility", "paper-heuristic")]


EXTREMES = [0, -1, 1e-320, 1e-200, 1e200, 1e307, math.inf, math.nan]


FACTORS = [0, -1, 0.5, 2, 1e-12, 1e12, *(1 + s * e for s in (1, -1) for e in (5e-10, 1e-6, 1e-3))]


JUNK = [None, True, "", "n1", "exact", "utility", [], {}, [[]], [0], 10**400, *EXTREMES]


@cache
def original(seed, method):
    problem = small_problem(seed, nodes=9)
    if method == "utility":
        curve = mplc.solve_utility(problem, lambda k: k + 1, min_durations={1: 10})
    else:
        curve = mplc.solve(problem, method)
    return as_json(curve_to_dict(curve))


def shortfall(curve):
    """The largest part of what was possible that the curve leaves unused."""
    problem, proof = curve.problem, curve.certificate
    if proof:
        utility = dict(proof.utility)
        least = [([k for k in utility if k >= low], time) for low, time in proof.min_durations]
        scale = max(utility.values())
        best = best_by_arcs(problem, {k: v / scale for k, v in utility.items()}, least)
        earned = sum(utility[k] / scale * time for k, time in curve.durations.items())
        return 1 - earned / best if best else 0
    worst = 0
    for k in (level.precision for level in problem.levels):
        earlier = [([higher], time) for higher, time in curve.durations.items() if higher > k]
        best = best_by_arcs(problem, {k: 1}, earlier)
        has = curve.durations.get(k, max(1, 1e-6 * sum(time for _, time in earlier)))
        worst = max(worst, 1 - has / best if best else 0)
    return worst


def somewhere(draw, data):
    """A container anywhere in the result, and a key of it."""
    owner, key = data, draw(st.sampled_from(sorted(data)))
    while isinstance(owner[key], dict | list) and owner[key] and draw(st.integers(0, 7)):
        owner = owner[key]
        key = draw(st.sampled_from(sorted(owner) if isinstance(owner, dict) else range(len(owner))))
    return owner, key


def scaled(value, factor):
    if isinstance(value, list):
        return [scaled(item, factor) for item in value]
    if isinstance(value, dict):
        return {key: scaled(item, factor) for key, item in value.items()}
    return value * factor if isinstance(value, float) else value


def restate_times(data):
    time = 0.0
    for period in data["curve"]:
        period["start"], time = time, time + period["duration"]
        period["end"] = time
    data["lifetime"] = time


@st.composite
def forgeries(draw):
    """Changes of the kind that a careful forger would make, so that most results still load."""
    data = json.loads(original(*draw(st.sampled_from(ORIGINALS))))
    factors, periods = st.sampled_from(FACTORS), data["curve"]
    for move in draw(st.lists(st.integers(0, 7), min_size=1, max_size=3)):
        proofs = [p["certificate"] for p in (*periods, *data["skipped"], data) if p["certificate"]]
        period = draw(st.sampled_from(periods)) if periods else None
        if move == 0 and period:
            period["duration"] *= draw(factors)
            period["slack"] = draw(st.sampled_from([period["slack"], 0.9]))
        elif move == 1 and period:
            periods.remove(period)
            proof = copy.deepcopy(draw(st.sampled_from([*proofs, None])))
            data["skipped"].append(
                {"precision": period["precision"], "reason": "", "certificate": proof}
            )
        elif move == 2 and proofs:
            prices, factor = draw(st.sampled_from(proofs))["prices"], draw(factors)
            at = draw(st.integers(0, len(prices) - 1))
            prices[at] = draw(st.sampled_from([prices[at] * factor, *EXTREMES]))
        elif move == 3:
            data["method"] = draw(st.sampled_from(["exact", "utility", "lookahead"]))
            donor = json.loads(original(*draw(st.sampled_from(ORIGINALS))))
            data["certificate"] = donor["certificate"]
        elif move == 4:
            energy = data["problem"]["energy"]
            energy[draw(st.integers(0, len(energy) - 1))] *= draw(st.sampled_from([0, 1.001, 2]))
        elif move == 5 and period and period["certificate"] and period is not periods[-1]:
            # Overdraw within rounding, and let that debt at a huge price excuse the next level.
            period["duration"] *= draw(st.sampled_from([1 + 5e-10, 1 + 1.5e-9]))
            dropped = periods.pop(periods.index(period) + 1)
            prices = scaled(period["certificate"]["prices"], draw(st.sampled_from([1, 1e12])))
            prices = [price + 1e-9 for price in prices]
            proof = {"prices": prices, "bound": 0.0}
            data["skipped"].append(
                {"precision": dropped["precision"], "reason": "", "certificate": proof}
            )
        elif move == 6:
            values = st.sampled_from([0.0, 1.0, 1e-320, 1e307])
            levels = data["problem"]["levels"][: draw(st.sampled_from([0, 1, None]))]
            data["method"] = draw(st.sampled_from([data["method"], "utility"]))
            data["certificate"] = {
                "utility": [[level["precision"], draw(values)] for level in levels],
                "min_durations": [],
                "prices": [draw(values)] * data["nodes"],
                "premiums": [],
                "bound": draw(st.sampled_from(EXTREMES)),
            }
        else:
            owner, key = somewhere(draw, {k: data[k] for k in ("curve", "skipped", "certificate")})
            if owner[key] is not periods:
                owner[key] = scaled(owner[key], draw(factors))
    restate_times(data)
    return data


@pytest.mark.parametrize(("seed", "method"), ORIGINALS)
def test_the_independent_programme_tells_an_optimum_from_a_heuristic(seed, method):
    curve = curve_from_dict(json.loads(original(seed, method)))
    assert curve.periods
    assert (
        verdict_of_both(curve).optimal == (shortfall(curve) < 2e-5) == (method != "paper-heuristic")
    )


@pytest.mark.extended
@settings(SEEDED, max_examples=1500)
@given(forgeries())
def test_a_changed_result_is_optimal_only_if_no_plan_does_better(data):
    try:
        curve = curve_from_dict(data)
    except mplc.InputError:
        return
    assert not verdict_of_both(curve).optimal or shortfall(curve) < 2e-5


@st.composite
def damaged_files(draw):
    data = json.loads(original(*draw(st.sampled_from(ORIGINALS))))
    for _ in range(draw(st.integers(1, 2))):
        owner, key = somewhere(draw, data)
        if draw(st.integers(0, 5)):
            owner[key] = copy.deepcopy(draw(st.sampled_from(JUNK)))
        else:
            del owner[key]
    content = json.dumps(data).encode()
    if not draw(st.integers(0, 9)):
        at = draw(st.integers(0, len(content)))
        content = content[:at] + draw(st.binary(max_size=3)) + content[at + 1 :]
    return content


@pytest.mark.parametrize("package", [mplc, mplc_planner])
@settings(SEEDED, max_examples=600)
@given(content=damaged_files())
@example(content=b"[" * 100_000)
def test_any_file_gives_a_result_with_a_verdict_or_an_input_error(package, tmp_path, content):
    (tmp_path / "result.json").write_bytes(content)
    try:
        curve = package.load(tmp_path / "result.json")
    except mplc.InputError as error:
        assert "result.json" in str(error)
    else:
        assert "erified" in str(package.verify(curve))
        assert str(curve)
