import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import mplc_lib as mplc
from companion import run
from companion.experiment import Experiment, stored_rows
from companion.places import NOTEBOOKS, RESULTS
from companion.studies import STUDIES
from companion.tables import mean_gap
from mplc_lib.show.parameters import checked, published

FEW = {"networks", "reach_networks", "line_networks", "square_networks", "ablation_networks"}


@pytest.mark.parametrize("name", STUDIES)
def test_a_sample_of_the_stored_rows_is_recomputed(name):
    study, stored = STUDIES[name], stored_rows(name)
    parameters = {
        key: 1 if key in FEW else value for key, value in published(study.experiment).items()
    }
    cases = study.cases(parameters)
    # One large field takes as long as all the other samples together.
    for case in cases[:1] if name == "large_fields" else [cases[0], cases[-1]]:
        result = study.task(**case)
        fresh = pd.DataFrame(result if isinstance(result, list) else [result])
        measured = [c for c in fresh if c.endswith(("ratio", "score", "lifetime"))]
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
    ],
)
def test_a_bad_parameter_is_named(given):
    with pytest.raises(mplc.InputError, match=next(iter(given))):
        checked("table2", given)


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


def test_a_run_with_new_parameters_leaves_the_published_rows_alone(tmp_path):
    before = (RESULTS / "table2.csv").read_bytes()
    assert run.main(["table2", "nodes=[60]", "networks=2", "workers=1", f"output={tmp_path}"]) == 0
    assert pd.read_csv(tmp_path / "table2.csv")["nodes"].tolist() == [60] * 6
    assert (tmp_path / "table2.ipynb").exists()
    assert (RESULTS / "table2.csv").read_bytes() == before


def test_plain_papermill_rejects_an_unknown_parameter(tmp_path):
    papermill = Path(sys.executable).with_name("papermill")
    command = [papermill, NOTEBOOKS / "table1.ipynb", tmp_path / "out.ipynb", "-p", "netwroks", "2"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode != 0
    assert "has no parameter 'netwroks'" in done.stderr
