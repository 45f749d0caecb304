"""One run of an experiment's notebook: its parameters, its rows, and where they go."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

import mplc_lib as mplc
from companion import parameters
from companion.parameters import CONTROLS, Parameters
from companion.places import DATA, RESULTS, ROOT, RUNS
from companion.studies import STUDIES
from mplc_lib.files.disk import write_whole
from mplc_lib.sweeps.checkpoints import fingerprint

# Only `make book` and `make studies` set this. No parameter can reach the published results.
PUBLISH = "COMPANION_PUBLISH"


def without_controls(values: Parameters) -> Parameters:
    return {name: value for name, value in values.items() if name not in CONTROLS}


def run_folder(experiment: str, values: Parameters) -> Path:
    """Other parameters get another folder, so no run overwrites another's rows."""
    if not values["output"]:
        return RUNS / f"{experiment}-{fingerprint(without_controls(values))[:8]}"
    folder = (ROOT / Path(values["output"]).expanduser()).resolve()
    if folder.is_relative_to(DATA):
        raise mplc.InputError("the parameter output must not point into data/, which is published")
    return folder


def read_rows(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"levels": str, "lower_levels": str})


def paper_figures(name: str) -> pd.DataFrame:
    """The numbers that Bulbul and Ercetin published for `figure3`, `table1` or `table2`."""
    return read_rows(DATA / "paper" / f"{name}.csv")


def stored_rows(study: str) -> pd.DataFrame:
    return read_rows(RESULTS / f"{study}.csv")


def measurement(name: str) -> Any:
    """What `make bench` or `make soak` last recorded."""
    return json.loads((RESULTS / f"{name}.json").read_text())


class Experiment:
    """Checks the parameters in a notebook's `namespace`, and puts them back with proper types."""

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        self.parameters = parameters.from_notebook(name, namespace)
        namespace.update(self.parameters)
        self._folder = run_folder(name, self.parameters)
        self.as_published = without_controls(self.parameters) == parameters.published(name)

    def rows(self, name: str) -> pd.DataFrame:
        """Run one of the experiment's studies, or read it if it is long and stored as asked."""
        study, values = STUDIES[name], self.parameters
        made_with = RESULTS / f"{name}.parameters.json"
        stamp = json.dumps(without_controls(values)) + "\n"
        publishing = bool(os.environ.get(PUBLISH))
        target = (RESULTS if publishing else self._folder) / f"{name}.csv"
        self._folder.mkdir(parents=True, exist_ok=True)
        if (
            study.long
            and not values["recompute"]
            and made_with.exists()
            and made_with.read_text() == stamp
        ):
            if not publishing:
                write_whole(target, (RESULTS / target.name).read_bytes())
            return read_rows(target)

        checkpoint = self._folder / f"{name}.partial.jsonl"
        try:
            rows = mplc.sweep(
                study.task,
                study.cases(values),
                workers=values["workers"] or None,
                executor=values["cluster"] or None,
                checkpoint=checkpoint,
            )
        except mplc.SweepError as error:
            _write(error.rows, self._folder / f"{name}.incomplete.csv")
            raise
        _write(rows, target)
        if publishing and study.long:
            write_whole(made_with, stamp.encode())
        checkpoint.unlink()
        return read_rows(target)


def _write(rows: pd.DataFrame, path: Path) -> None:
    write_whole(path, rows.to_csv(index=False, float_format="%.7g", lineterminator="\n").encode())
