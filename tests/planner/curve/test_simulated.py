"""The planner's tables tell a routing rule's true history, also under idle drain."""

import json

import numpy as np
import pytest

import mplc_planner as mplc
from mplc_lib.show.places import ROOT
from mplc_planner.model.problem import idle_drain
from tests.curves import Log

OLD, NEW = (ROOT / "tests" / "saved" / f"format{n}_rule_with_idle_drain.json" for n in (4, 5))
SECONDS_IN_A_DAY = 86_400


def test_the_node_plan_has_the_deaths_that_the_rule_saw(tmp_path):
    log = Log()
    mplc.save(mplc.solve(mplc.load(OLD).problem, log), tmp_path / "curve.json")
    curve = mplc.load(tmp_path / "curve.json")
    log.check(curve)
    assert mplc.verify(curve)

    rows, deaths = curve.node_frame(), curve.death_times()
    empty_at = rows.groupby("node", sort=False)["empty_on_day"].first() * SECONDS_IN_A_DAY
    idling = curve.lifetime + curve.remaining_energy() / idle_drain(curve.problem)
    assert empty_at.to_numpy() == pytest.approx(np.where(np.isnan(deaths), idling, deaths))
    assert not (rows["end_day"] > rows["empty_on_day"]).any()
    days = rows["end_day"] - rows["start_day"]
    sensed = (rows["senses"] * rows["share"] * days).sum() * SECONDS_IN_A_DAY
    readings = sum(k * duration for k, duration in curve.durations.items()) * curve.problem.rate
    assert sensed == pytest.approx(readings)


def test_an_older_file_opens_whole_and_claims_no_deaths(tmp_path):
    old, new = mplc.load(OLD), mplc.load(NEW)
    assert old.periods == new.periods and mplc.verify(old) and mplc.verify(new)
    assert old.remaining_energy() == pytest.approx(new.remaining_energy(), abs=1e-9)
    assert "has no history" in " ".join(str(old).split()) and "history" not in str(new)
    assert "empty_on_day" in new.node_frame() and "empty_on_day" not in old.node_frame()
    with pytest.raises(mplc.InputError, match="has no history"):
        old.death_times()
    mplc.save(old, tmp_path / "curve.xlsx")
    mplc.save_plan(old, tmp_path / "plan.csv", by_node=True, start="2027-03-01")
    mplc.save_plan(old, tmp_path / "plan.geojson")
    assert len(json.loads((tmp_path / "plan.geojson").read_text())["features"]) > 12
