"""A run gives what the reader asked for: their edit, their seed and their scenario."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import pandas as pd
import pytest

import mplc_lib as mplc
from companion import run, sources
from companion.experiment import stored_rows
from companion.studies import STUDIES
from mplc_lib.show import experiment
from mplc_lib.show.experiment import Experiment, run_folder
from mplc_lib.show.parameters import checked
from mplc_lib.show.places import NOTEBOOKS
from mplc_lib.show.published import EXPERIMENTS, published

PAIR = ("table1.py", "table1.ipynb")


@pytest.fixture
def notebooks(tmp_path, monkeypatch):
    """A copy of Table I's pair, which a test may edit."""
    for name in PAIR:
        shutil.copy(NOTEBOOKS / name, tmp_path)
    monkeypatch.setattr(sources, "NOTEBOOKS", tmp_path)
    monkeypatch.setattr(experiment, "RUNS", tmp_path / "runs")
    return tmp_path


def edit(path, old, new, date=None):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
    if date:
        os.utime(path, (date, date))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_record_is_that_of_the_notebook(name):
    notebook = jupytext.read(NOTEBOOKS / f"{name}.py")
    assert not sources.edit_of(name, notebook)
    assert checked(name, {}, sources.parameters_in(notebook)) == checked(name, {})


@pytest.mark.parametrize("file", PAIR)
@pytest.mark.parametrize("date", [1e9, 4e9])
def test_an_edit_is_found_in_either_file_whatever_its_date(notebooks, file, date, capsys):
    edit(notebooks / file, "networks = 10", "networks = 3", date)
    assert sources.parameters_in(sources.latest_edit("table1"))["networks"] == 3
    assert f"your edit in {file}" in capsys.readouterr().err


@pytest.mark.parametrize("files", [PAIR, PAIR[::-1]])
def test_of_two_edits_the_later_one_runs(notebooks, files):
    for number, file in enumerate(files, 1):
        edit(notebooks / file, "networks = 10", f"networks = {number}", number * 1e9)
    assert sources.parameters_in(sources.latest_edit("table1"))["networks"] == 2


def test_a_mistake_in_the_parameters_cell_is_named(notebooks, capsys):
    edit(notebooks / "table1.py", "networks = 10", "networks = ten")
    assert run.main(["table1"]) == 2
    assert "parameters cell cannot be run: name 'ten'" in capsys.readouterr().err


@pytest.mark.extended
def test_a_run_executes_the_edit_and_says_so(notebooks):
    script = notebooks / "table1.py"
    edit(script, "nodes = [250, 300, 350]", "nodes = [100]\nbattery = 2.0")
    edit(script, "networks = 10", "networks = 3")
    draw = "radio=mote, seed=seed)\n"
    edit(
        script,
        draw,
        f"{draw}    network = mplc.Network(network.positions, battery, (50, 175), mote)\n",
    )
    settings = "precisions=[4] field=[100,100] radio=two-slope tolerance=0.7 rate=4000 workers=1"
    assert run.main(["table1", *settings.split(), "update_interval=1", "battery=0.5"]) == 0

    (folder,) = (notebooks / "runs").iterdir()
    rows, field = pd.read_csv(folder / "table1.csv"), mplc.Field((100, 100))
    assert rows["seed"].tolist() == [100_000, 100_001, 100_002]
    radio, levels = mplc.read_radio("two-slope"), mplc.grid_levels(field, 4, tolerance=0.7)
    for row in rows.itertuples():
        drawn = mplc.random_network(
            100, field, radio, seed=row.seed, energy=(0.5, 0.5), sink=(50, 175)
        )
        best = mplc.solve(mplc.Problem(drawn, levels, rate=4000))
        assert row.optimum_score == pytest.approx(best.score, rel=1e-6)
    method = (folder / "table1-method.txt").read_text("utf-8")
    assert "a notebook that we edited" in method and "battery=0.5" in method


def test_a_folder_changes_with_the_notebook_the_rule_and_the_radio(tmp_path):
    files = {"mine.py": "", "radio.toml": ""}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    given = {"rule": f"{tmp_path / 'mine.py'}:mine", "radio": str(tmp_path / "radio.toml")}
    values = checked("table1", given)
    folders = [run_folder("table1", values), run_folder("table1", values, edit=["a cell"])]
    assert run_folder("table1", values) == folders[0]
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n# Edited.")
        folders.append(run_folder("table1", values))
    assert len(set(folders)) == 4


def test_a_folder_changes_with_the_positions(tmp_path):
    values, folders = checked("merging", {"positions": str(tmp_path / "nodes.csv")}), set()
    for x in (1, 2):
        (tmp_path / "nodes.csv").write_text(f"x,y\n{x},0\n")
        folders.add(run_folder("merging", values))
    assert len(folders) == 2


def test_other_rows_in_the_same_folder_keep_the_earlier_ones(tmp_path):
    trial = Experiment("table1", {"output": str(tmp_path)})
    (tmp_path / "table1-figure-1.pdf").write_text("first")
    for ratio in (0.5, 0.5, 0.75):
        trial._store("table1", pd.DataFrame({"ratio": [ratio]}))
    (earlier,) = tmp_path.glob("earlier-*")
    assert pd.read_csv(earlier / "table1.csv")["ratio"].tolist() == [0.5]
    assert (earlier / "table1-figure-1.pdf").read_text() == "first"


@pytest.mark.slow
def test_a_kernel_that_ran_other_code_leaves_out_the_books_conclusions(notebooks):
    def one_row(nodes, seed):
        return {"nodes": nodes, "seed": seed}

    cells = [
        c.source for c in jupytext.read(notebooks / "table1.py").cells if c.cell_type == "code"
    ]
    for more, as_published in (([], True), (["rate = ("], False)):
        trial = Experiment("table1", {"In": ["", *cells, *more], "workers": 1})
        trial.run(one_row, [{"nodes": 5, "seed": trial.seeds(5, lambda *_: True)[0]}])
        assert trial.as_published == as_published
    assert len(list((notebooks / "runs").iterdir())) == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["figure3", "table2", "confirmation", "readings", "resilience"])
def test_two_seeds_share_no_network(name):
    study = STUDIES[name]
    few = published(study.experiment) | {"networks": 3, "reach_networks": 2, "reaches": [30.0]}
    one, other = ({case["seed"] for case in study.cases(few | {"seed": s})} for s in (0, 1))
    assert one and other and one.isdisjoint(other)


@pytest.mark.extended
def test_a_random_rule_gives_the_same_rows_on_any_number_of_workers(tmp_path):
    (tmp_path / "noisy.py").write_text(
        "import random\nimport numpy as np\noffset = np.random.rand()\n"
        "def noisy(state):\n"
        "    noise = np.random.lognormal(0, 2, len(state.energy))\n"
        "    return (offset + noise + random.random()) / state.energy\n"
    )
    papermill, found = Path(sys.executable).with_name("papermill"), []
    for workers in (1, 2):
        given = {"nodes": "[60]", "precisions": "[6]", "networks": 4, "update_interval": 50}
        given |= {"rule": f"{tmp_path / 'noisy.py'}:noisy", "workers": workers, "output": tmp_path}
        flags = [text for name, value in given.items() for text in ("-p", name, str(value))]
        notebooks = NOTEBOOKS / "table2.ipynb", tmp_path / "out.ipynb"
        subprocess.run([papermill, *notebooks, "--inject-paths", *flags], check=True)
        found.append(pd.read_csv(tmp_path / "table2.csv"))
    assert found[0].equals(found[1]) and found[0]["rule_ratio"].nunique() == 4


@pytest.mark.extended
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("figure3", "nodes=40 precision=4 lower_precision=3 min_precision=2"),
        ("table1", "nodes=[30] precisions=[2]"),
    ],
)
def test_the_papers_route_to_the_optimum_gives_the_same_rows(tmp_path, name, settings):
    found = {}
    for optimum in ("exact", "paper-lp"):
        given = [*settings.split(), "networks=2", "workers=1", f"optimum={optimum}"]
        assert run.main([name, *given, f"output={tmp_path}"]) == 0
        found[optimum] = pd.read_csv(tmp_path / f"{name}.csv")
    pd.testing.assert_frame_equal(*found.values(), rtol=1e-4)
    assert "Pyomo" in (tmp_path / f"{name}-method.txt").read_text("utf-8")


@pytest.mark.extended
def test_table_2_imports_the_comparison_that_table_1_shows(tmp_path):
    (tmp_path / "mine.py").write_text("def mine(state):\n    return 1 / state.energy\n")
    settings = "nodes=[75] precisions=[8] min_precision=4 field=[10] tolerance=0.1 networks=3"
    given = [*settings.split(), "delta=0.2", "update_interval=50", "workers=1"]
    given += [f"rule={tmp_path / 'mine.py'}:mine", f"output={tmp_path}"]
    for name in ("table1", "table2"):
        assert run.main([name, *given]) == 0
    shown, imported = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("table1", "table2"))
    assert (shown["stopping_ratio"] < shown["skipping_ratio"]).any()
    pd.testing.assert_frame_equal(shown, imported)


def test_figure_3s_durations_add_up_to_its_lifetimes():
    rows = stored_rows("figure3")
    for prefix in ("", "lower_"):
        durations = rows.filter(regex=f"^{prefix}duration_")
        assert durations.sum(axis=1).tolist() == pytest.approx(rows[f"{prefix}lifetime"].tolist())
