import re
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

import mplc_lib as mplc
from companion import run
from companion.experiment import Experiment, stored_rows
from companion.studies import STUDIES
from companion.trials.plan_following import PlanFollower
from mplc_lib.show import page
from mplc_lib.show.experiment import run_folder
from mplc_lib.show.parameters import checked
from mplc_lib.show.places import NOTEBOOKS, RESULTS
from mplc_lib.show.published import EXPERIMENTS, published
from mplc_lib.show.tables import beside_paper, cells_caption, mean_gap, plot_cells
from tests.problems import shared_battery

pytestmark = pytest.mark.slow

FEW = {"networks", "reach_networks", "line_networks", "square_networks", "ablation_networks"}


@pytest.mark.extended
@pytest.mark.parametrize("name", STUDIES)
def test_a_sample_of_the_stored_rows_is_recomputed(name):
    study, stored = STUDIES[name], stored_rows(name)
    parameters = {
        key: 1 if key in FEW else value for key, value in published(study.experiment).items()
    }
    cases = study.cases(parameters)
    if study.experiment == "replication":
        cases = [cases[0], cases[3], cases[-1]]
    # One large field takes as long as all the other samples together.
    for case in (
        cases[:1] if name == "large_fields" else cases[:: len(cases) // 2 or 1][:2] + cases[-1:]
    ):
        result = study.task(**case)
        fresh = pd.DataFrame(result if isinstance(result, list) else [result])
        measured = [
            c for c in fresh if c.endswith(("ratio", "share", "score", "lifetime", "skip", "stop"))
        ]
        keys = fresh.drop(columns=measured)
        matched = keys.merge(stored, validate="one_to_one")
        assert matched[measured].to_numpy() == pytest.approx(fresh[measured].to_numpy(), rel=1e-3)


@pytest.mark.parametrize(("name", "runs", "points"), [("table1", 30, 2), ("table2", 90, 6)])
def test_the_tables_have_the_papers_size_and_come_close_to_it(name, runs, points):
    rows = stored_rows(name)
    assert len(rows) == runs
    assert mean_gap(rows, name) < points


def test_papermills_strings_get_their_types():
    values = checked(
        "table2", {"nodes": "[5,6]", "precisions": 7, "delta": "1e-6", "recompute": "false"}
    )
    assert [values[name] for name in ("nodes", "precisions", "delta", "recompute")] == [
        [5, 6],
        [7],
        1e-6,
        False,
    ]


@pytest.mark.parametrize(
    "given",
    [
        {"nodez": 5},
        {"nodes": "many"},
        {"nodes": []},
        {"networks": 2.5},
        {"networks": 0},
        {"delta": True},
        {"radio": 3},
        {"at_a_hole": "jump"},
        {"optimum": "lookahead"},
        {"seed": 2**32},
        {"networks": 50_000},  # In each of nine cells.
        {"networks": 10**400},
        {"nodes": range(1, 10**12)},
        {"nodes": "[" * 1000 + "]" * 1000},
        {"nodes": "2027-13-45"},
        {"delta": 10**400},
    ],
)
def test_a_bad_parameter_is_named(given):
    with pytest.raises(mplc.InputError, match=next(iter(given))):
        checked("table2", given)


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_count_has_a_limit(experiment):
    for name, value in (published(experiment) | {"workers": 0}).items():
        if type(value[0] if isinstance(value, list) else value) is int:
            with pytest.raises(mplc.InputError, match=f"{name} must be at most"):
                checked(experiment, {name: 10**10})


def test_endless_replanning_is_refused():
    with pytest.raises(mplc.InputError, match="raise replan_interval"):
        PlanFollower(shared_battery(), interval=1e-9)


def test_no_parameter_reaches_the_published_results():
    with pytest.raises(mplc.InputError, match="output"):
        Experiment("table2", {"output": "runs/../data/results"})


def test_a_long_study_is_not_reused_for_other_parameters(tmp_path):
    given = {
        "networks": 1,
        "deltas": [0.2],
        "update_intervals": [50],
        "output": str(tmp_path),
        "workers": 1,
    }
    assert Experiment("sensitivity", given).rows("sensitivity")["delta"].tolist() == [0.2]


@pytest.mark.extended
@pytest.mark.parametrize(
    ("name", "settings", "rows"),
    [
        ("figure3", ["rate=20000", "networks=3"], 3),
        ("table1", ["nodes=[60]", "networks=2"], 2),
        ("table2", ["nodes=[60]", "networks=2", "radio=micaz"], 6),
        ("merging", ["nodes=20", "networks=2", "sink=[50,50]"], 2),
        ("race", ["networks=2", "designs=[line]", "update_interval=50"], 12),
        (
            "replication",
            ["networks=2", "reach_networks=1", "reaches=[12]", "further_reaches=[12,50]"],
            None,
        ),
        ("lookahead", ["line_networks=1", "square_networks=1", "ablation_networks=1"], None),
        ("resilience", ["networks=1", "battery_errors=[0.2]", "failure_rates=[0.1]"], 4),
        ("large_fields", ["nodes=[200]", "precisions=[4]", "networks=1", "tolerance=0.5"], 2),
        ("sensitivity", ["networks=1", "deltas=[0.2]", "update_intervals=[50]"], 1),
    ],
)
def test_a_run_with_new_parameters_has_its_own_rows_and_no_old_conclusion(
    tmp_path, caplog, name, settings, rows
):
    def prose(path):
        outputs = (o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", ()))
        return [o.data["text/markdown"] for o in outputs if "text/markdown" in o.get("data", {})]

    before = {path: path.read_bytes() for path in RESULTS.iterdir()}
    assert run.main([name, *settings, "workers=1", f"output={tmp_path}"]) == 0
    assert "unknown parameter" not in caplog.text.lower()
    assert rows is None or len(pd.read_csv(tmp_path / f"{name}.csv")) == rows
    assert before == {path: path.read_bytes() for path in RESULTS.iterdir()}
    assert sum("are left out here" in text for text in prose(tmp_path / f"{name}.ipynb")) == 1
    for file in ("table-1.tex", "table-1.csv", "method.txt"):
        assert (tmp_path / f"{name}-{file}").stat().st_size > 0
    pictures = (tmp_path / f"{name}.html").read_text("utf-8").count("data:image/png")
    examples = {"race": 1, "lookahead": 1}.get(name, 0)
    assert len(list(tmp_path.glob(f"{name}-figure-*.pdf"))) == pictures - examples
    assert not any("are left out here" in text for text in prose(NOTEBOOKS / f"{name}.ipynb"))


@pytest.mark.extended
def test_a_run_prints_its_table_and_writes_a_page(tmp_path, capsys):
    settings = ["radio=micaz-10m", "at_a_hole=skip", "nodes=[75]", "networks=3", "workers=1"]
    assert run.main(["table2", *settings, f"output={tmp_path}"]) == 0
    rows, keys = pd.read_csv(tmp_path / "table2.csv"), ["nodes", "precision", "seed", "method"]
    stored = rows[keys].merge(stored_rows("lookahead_lines"))
    assert rows["ratio"].tolist() == pytest.approx(stored["ratio"].tolist(), rel=1e-3)
    mean = f"{rows.query('precision == 8')['ratio'].mean():.1%}"
    printed, html = capsys.readouterr().out, (tmp_path / "table2.html").read_text("utf-8")
    assert mean in printed and mean in html and "data:image/png" in html
    assert (tmp_path / "table2.html").as_uri() in printed


@pytest.mark.extended
def test_a_run_gives_both_scores_and_describes_the_figure_that_it_drew(tmp_path, capsys):
    settings = ["nodes=[100,200]", "networks=5", "workers=1", f"output={tmp_path}"]
    assert run.main(["table1", *settings]) == 0
    html = (tmp_path / "table1.html").read_text("utf-8")
    assert "33.9% if it stops there, and 100.0% if it skips" in " ".join(html.split())
    assert "min, skipping" in capsys.readouterr().out
    (caption,) = re.findall(r"<figcaption>(.*?)</figcaption>", html)
    assert "<code>at_a_hole=stop</code>" in caption and "paper" not in caption


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({}, "A diamond is the paper's mean."),
        ({250: 60}, "for the cells that the paper has"),
        ({250: 60, 300: 70, 350: 80}, None),
    ],
)
def test_a_caption_mentions_the_papers_mean_only_where_it_is_drawn(sizes, words):
    rows = stored_rows("table1").replace({"nodes": sizes})
    caption = cells_caption(rows, "table1", rule=None, at_a_hole="stop")
    _, labels = plot_cells(rows, "table1").get_legend_handles_labels()
    plt.close("all")
    assert ("diamond" in caption) == ("paper's mean" in labels) == bool(words)
    assert not words or words in caption


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"workers": 1}, "table2-published"),
        ({"networks": 5, "nodes": [60, 80]}, "table2-nodes=60,80-networks=5"),
        ({"radio": "../a b.toml"}, r"table2-radio=\.\._a_b\.toml-\w{8}"),
    ],
)
def test_a_runs_folder_is_named_for_what_it_changes(given, name):
    assert re.fullmatch(name, run_folder("table2", checked("table2", given)).name)


def test_a_table_has_no_blank_column(monkeypatch):
    monkeypatch.setattr(page, "say", (shown := []).append)
    page.table(beside_paper(stored_rows("table2").assign(nodes=60), "table2"), ".1%")
    assert shown[0].startswith("| nodes | precision | mean | min | max |\n")


@pytest.mark.parametrize("name", [name for name in STUDIES if "share" in stored_rows(name)])
def test_no_rule_beats_the_best_score_or_the_longest_first_period(name):
    assert stored_rows(name)[["share", "first_period_ratio"]].max(axis=None) < 1 + 1e-5


@pytest.mark.extended
def test_plain_papermill_rejects_an_unknown_parameter(tmp_path):
    papermill = Path(sys.executable).with_name("papermill")
    command = [papermill, NOTEBOOKS / "table1.ipynb", tmp_path / "out.ipynb", "-p", "netwroks", "2"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert "has no parameter 'netwroks'" in done.stderr
