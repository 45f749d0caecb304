from companion import intel
from tests.planner.loggers import corridor, weather


def test_the_intel_study_runs_on_a_generated_lab(tmp_path, monkeypatch):
    monkeypatch.setattr(intel, "SIDES", (1, 2))
    nodes = corridor(6)
    nodes.to_csv(tmp_path / "nodes.csv", index=False)
    (tmp_path / "links.txt").write_text("".join(f"{node} 0 0.9\n" for node in nodes["id"]))
    rows = intel.study(tmp_path / "nodes.csv", tmp_path / "links.txt", weather())
    zones = rows[(rows["layout"] == "zones") & (rows["hardware"] == "802.15.4")]
    assert zones["fewest_candidates"].tolist() == [6, 1]
    assert zones["days"].is_monotonic_decreasing and zones["error"].is_monotonic_decreasing
    assert len(rows) == 8 and (rows["days"] > 0).all()
