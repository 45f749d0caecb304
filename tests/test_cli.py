import json
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.cases import CASES
from mplc_lib.output import report

CASE = CASES / "by-hand-replan"
REPLAN = [
    CASE / "nodes.csv",
    f"--radio={CASE}/radio.toml",
    f"--points={CASE}/points.csv",
    "--sink=0",
    "--rate=1",
]
LINE = [CASES / "line-sparse" / "nodes.csv", "--precision=4"]


def test_json_has_the_fixed_shape(mplc_command):
    _, result, _ = mplc_command("solve", *REPLAN, "--json")
    assert (result["format"], result["nodes"], result["lifetime"]) == (1, 3, pytest.approx(30))
    last = result["curve"][1]
    assert (last["precision"], last["end"], last["fragile"]) == (1, pytest.approx(30), False)
    assert last["routes"] == [{"point": 0, "path": ["n2"], "share": 1.0}]


def test_the_table_says_which_defaults_it_took(mplc_command):
    code, text, _ = mplc_command("solve", *LINE, "--time-unit=15min")
    assert code == 0
    for said in (
        "bounding box",
        "tolerance 0.3",
        "sink at the origin",
        "rate 1000",
        "days",
    ):
        assert said in text


def test_failed_nodes_take_no_part(mplc_command):
    _, result, _ = mplc_command("solve", *REPLAN, "--failed=n3", "--json")
    assert result["lifetime"] == pytest.approx(20)


def test_compare_lists_every_start(mplc_command):
    _, result, _ = mplc_command("compare", *REPLAN, "--json")
    assert {row["start"]: row["lifetime"] for row in result["starts"]} == pytest.approx(
        {2: 30, 1: 20}
    )


def test_verify_accepts_a_saved_result_and_rejects_an_edited_one(mplc_command):
    mplc_command("solve", *REPLAN, "--output=result.json", "--plan=plan.csv")
    assert Path("plan.csv").read_text().startswith("precision,start,end,point,sensor,path,share")
    assert mplc_command("verify", "result.json")[0] == 0
    data = json.loads(Path("result.json").read_text())
    data["problem"]["energy"][0] = 29
    Path("result.json").write_text(json.dumps(data))
    code, text, _ = mplc_command("verify", "result.json")
    assert code == 1 and "n1 spends" in text


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--precision=0", "precision"),
        ("--precision=two", "--precision"),
        ("--tolerance=-1", "tolerance"),
        ("--rate=nan", "rate"),
        ("--field=4y3", "40x30"),
        ("--field=4x3", "1-D"),
        ("--sink=1,2", "sink needs 1"),
        ("--radio=zigbee", "micaz"),
        ("--time-unit=soon", "15min"),
        ("--failed=n999", "n999"),
        ("--delta=1", "does not apply"),
        ("--output=result.pdf", ".json"),
        ("--output=missing/result.json", "does not exist"),
        (f"--plan={LINE[0]}", "already an input"),
        ("--prec=3", "unrecognized"),
    ],
)
def test_bad_flags_exit_2_with_the_cause(mplc_command, flag, cause):
    code, text, errors = mplc_command("solve", *LINE, flag)
    assert (code, text) == (2, "")
    assert cause in errors


def test_a_report_stands_alone_and_keeps_text_as_text(mplc_command):
    Path("nodes.csv").write_text(
        "id,x,y,energy\n<script>a,0,0,1\n$\\b{$,10,10,1\n<img src=c>,5,5,1\n"
    )
    code, _, _ = mplc_command("report", "nodes.csv", "--precision=2", "--title=<i>{{body}}")
    page = Path("report.html").read_text()
    assert code == 0
    for said in (
        "Idle drain",
        "would fill the holes",
        "&lt;img src=c&gt;",
        "&lt;i&gt;",
        "proven optimum",
    ):
        assert said in page
    assert page.count("<img") == page.count('src="data:image/png') == 4
    assert "<script" not in page and "://" not in page


def test_an_interrupted_report_leaves_the_earlier_one(mplc_command, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    Path("report.html").write_text("earlier")
    monkeypatch.setattr(report, "compare_starts", interrupt)
    assert mplc_command("report", *REPLAN)[0] == 130
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]


def test_a_report_without_its_extra_names_it(mplc_command, monkeypatch):
    monkeypatch.setitem(sys.modules, "seaborn", None)
    code, _, errors = mplc_command("report", *REPLAN)
    assert code == 2 and "mplc-lib[report]" in errors


def test_ctrl_c_inside_a_compiled_loop_stops_cleanly():
    """The heuristic spends nearly all its time in one kernel, so the signal lands there."""
    code = """
import os, signal, sys, threading
from mplc_lib.output.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
main(sys.argv[1:])
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
sys.exit(main([*sys.argv[1:], "--update-interval=0.01"]))
"""
    command = [sys.executable, "-c", code, "solve", *map(str, LINE), "--method=lookahead"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (130, "mplc: interrupted\n")
