import sys
from pathlib import Path

from mplc_lib.output import report
from tests.problems import REPLAN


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
