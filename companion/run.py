"""Run an experiment with new parameters: `make run NAME=table2 SET="nodes=[60] networks=5"`."""

import argparse
import sys
from pathlib import Path
from typing import Any

from papermill import PapermillExecutionError

from companion.execution import run_notebook
from companion.places import NOTEBOOKS
from companion.results_page import headline_tables, results_page
from mplc_lib import InputError
from mplc_lib.show.experiment import changes, run_folder
from mplc_lib.show.parameters import CONTROLS, EXPERIMENTS, Parameters, checked


def execute(experiment: str, values: Parameters, target: Path) -> Any:
    target.parent.mkdir(parents=True, exist_ok=True)
    # Not every notebook has every control, and papermill warns of one that it lacks.
    given = {name: value for name, value in values.items() if (name, value) not in CONTROLS.items()}
    return run_notebook(NOTEBOOKS / f"{experiment}.ipynb", target, given, stderr_file=sys.stderr)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="make run", description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS, metavar="NAME")
    parser.add_argument("settings", nargs="*", metavar="PARAMETER=VALUE")
    arguments = parser.parse_args(argv)
    try:
        for setting in arguments.settings:
            if "=" not in setting:
                raise InputError(f"expected PARAMETER=VALUE with no spaces, not {setting!r}")
        values = checked(arguments.experiment, dict(s.split("=", 1) for s in arguments.settings))
        folder = run_folder(arguments.experiment, values)
        notebook = folder / f"{arguments.experiment}.ipynb"
        cells = execute(arguments.experiment, values, notebook).cells
    except (InputError, PapermillExecutionError) as error:
        print(f"error: {getattr(error, 'evalue', error)}", file=sys.stderr)
        return 2
    page = notebook.with_suffix(".html")
    page.write_text(results_page(cells, changes(arguments.experiment, values)), "utf-8")
    print("", *headline_tables(cells), sep="\n", end="\n\n")
    print(f"The results, with their figures: {page.as_uri()}")
    print(f"The executed notebook and its rows: {folder}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
