"""The files that `make run` writes for a paper."""

import base64

import pytest

import mplc_lib as mplc
from companion.exports import export
from companion.method_sentence import method_sentence
from companion.result_tables import tables_in
from mplc_lib.show.parameters import checked
from mplc_lib.show.places import ROOT
from mplc_lib.show.published import EXPERIMENTS

MARKDOWN = r"""
| rule | $K_0$ | share | lead δ | interval |
| :-- | --: | --: | --: | :-- |
| `my_rule` | 1,500 | 97.5% | -3.2 | [-4.0, +1.0] |
| =SUM(A1) & [co](x.md) \\ 5% | 8 | **100.0%** | +0.0 | |
"""


@pytest.fixture
def table():
    (found,) = tables_in(["**The title**", MARKDOWN])
    return found


def test_csv_holds_numbers_as_numbers_and_text_as_text(table):
    assert table.as_csv().decode("utf-8-sig").splitlines() == [
        "rule,K_0,share,lead δ,interval",
        'my_rule,1500,0.975,-3.2,"[-4.0, +1.0]"',
        r"'=SUM(A1) & co \ 5%,8,1.0,0.0,",
    ]


def test_csv_gives_a_margin_a_column_of_its_own():
    (table,) = tables_in(["| rule | line |\n|--|--|\n| a | -8.4\N{NO-BREAK SPACE}± 1.1 |"])
    assert table.as_csv().decode().splitlines() == ["rule,line,line margin", "a,-8.4,1.1"]


def test_latex_keeps_mathematics_and_escapes_all_else(table):
    assert table.as_latex().splitlines() == [
        "% The title",
        r"% Needs \usepackage{booktabs}.",
        r"\begin{tabular}{lrrrl}",
        r"\toprule",
        r"rule & $K_0$ & share & lead {$\delta$} & interval \\",
        r"\midrule",
        r"\texttt{my\_rule} & 1,500 & 97.5\% & $-$3.2 & {[}$-$4.0, +1.0] \\",
        r"=SUM(A1) \& co \textbackslash{} 5\% & 8 & \textbf{100.0\%} & +0.0 &  \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_only_a_bold_line_just_before_a_table_is_its_title():
    passages = ["**One**", MARKDOWN, MARKDOWN, "**Bold** and plain.", MARKDOWN]
    assert [table.title for table in tables_in(passages)] == ["One", "", ""]


def cell(source="", tags=(), **data):
    return {
        "source": source,
        "metadata": {"tags": list(tags), "caption": "A plot. Look."},
        "outputs": [{"data": data}],
    }


def figure(content, tags=()):
    return cell(tags=tags, **{"application/pdf": base64.b64encode(content).decode()})


def test_results_come_first_and_an_earlier_runs_files_do_not_linger(tmp_path):
    for name in ("race-figure-3.pdf", "race-table-1.tex", "race-figure-mine.pdf", "t-table-1.tex"):
        (tmp_path / name).write_text("old")
    cells = [
        cell(),
        figure(b"lesson"),
        figure(b"result", ["result"]),
        cell("## Exercises"),
        figure(b"no"),
    ]
    listed = export(cells, "We are 95% sure.", tmp_path, "race")
    assert listed[0] == "race-figure-1.pdf: A plot"
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "race-figure-1.pdf": "result",
        "race-figure-2.pdf": "lesson",
        "race-method.txt": "We are 95% sure.\n",
        "race-method.tex": "We are 95\\% sure.\n",
        "race-figure-mine.pdf": "old",
        "t-table-1.tex": "old",
    }


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_the_method_sentence_is_enough_to_repeat_a_run(experiment):
    changed = {"networks": 7} if experiment == "race" else {"seed": 7}
    values = checked(experiment, changed)
    sentence = method_sentence(experiment, values)
    assert f"mplc-lib {mplc.__version__}, experiment {experiment}" in sentence
    settings = sentence.rpartition(", with ")[2].removesuffix(").").split(", ")
    assert checked(experiment, dict(setting.split("=") for setting in settings)) == values


def test_the_citation_has_todays_version():
    assert f"Version {mplc.__version__}" in (ROOT / "book" / "citing.md").read_text("utf-8")
